"""Roots, logarithms and the exponential."""

from contribgames.rewards.expression import Expr, apply, const


def sqrt(value: Expr) -> Expr:
    return apply("pow", value, const(0.5))


def exp(value: Expr) -> Expr:
    return apply("exp", value)


def log(value: Expr) -> Expr:
    return apply("log", value)


def log1p(value: Expr) -> Expr:
    return log(apply("add", const(1.0), value))

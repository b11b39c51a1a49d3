"""Brings a formula into a normal form, so that different spellings of one reward become equal.

From the leaves up, constants are folded, sums and products are flattened, like terms and like factors are
collected, and arguments are sorted, with the constant first. Products of sums are not multiplied out, so
equal functions may still have different trees.

Correctness: each rule keeps the value wherever the formula as written is defined. Whether it is defined is
settled on the formula as written. A constant is not moved where it would get an extreme size, at which
it or the rest could leave the range of floating point.
"""

import functools
from collections.abc import Iterable
from typing import Any

import numpy as np

from contribgames.rewards.evaluation import compute
from contribgames.rewards.expression import AGGREGATES, ONE, ZERO, Expr, apply, const
from contribgames.rewards.intervals import ROUNDING
from contribgames.rewards.primitives import PRIMITIVES, operands

_EXTREME = 1e100


def fold_constants(tree: Expr) -> Expr:
    """Compute whatever does not depend on an effort; an undefined value becomes NaN."""
    return tree.rebuilt(_folded)


def simplify(tree: Expr) -> Expr:
    return tree.rebuilt(normal)


def normal(node: Expr) -> Expr:
    """Normalise a node whose arguments are in normal form."""
    node = _folded(node)
    if node.op == "add":
        return _sum(node.args)
    if node.op == "mul":
        return _product(node.args)
    if node.op == "pow":
        return _power(*node.args)
    if node.op in ("min", "max"):
        return _extreme(node.op, node.args)
    if node.op in AGGREGATES:
        return _aggregate(node.op, node.args[0])
    return node


def split_affine(tree: Expr) -> tuple[Any, Any, Expr]:
    """Split a tree into offset + coefficient * core."""
    if tree.op == "const":
        return tree.value, np.float64(1.0), ZERO
    if tree.op not in ("add", "mul"):
        return np.float64(0.0), np.float64(1.0), tree
    constants, rest = _constants_and_rest(tree.op, tree.args)
    if len(rest) == 1:
        offset, coefficient, core = split_affine(rest[0])
    else:
        offset, coefficient, core = np.float64(0.0), np.float64(1.0), apply(tree.op, *rest)
        if tree.op == "add":
            factors, terms = zip(*map(split_coefficient, rest), strict=True)
            if all(_same(factor, factors[0]) for factor in factors[1:]):
                coefficient, core = factors[0].value, apply("add", *terms)
    for constant in constants:
        if tree.op == "add":
            offset = offset + constant
        else:
            offset, coefficient = times(offset, constant), times(coefficient, constant)
    return offset, coefficient, core


def times(first: Any, second: Any) -> Any:
    """Multiply, without a pass over a whole column where a factor is a plain 0 or 1."""
    for plain, other in ((first, second), (second, first)):
        if np.ndim(plain) == 0 and plain in (0, 1):
            return other if plain == 1 else np.float64(0.0)
    return first * second


def split_coefficient(term: Expr) -> tuple[Expr, Expr]:
    if term.op != "mul" or term.args[0].op != "const":
        return ONE, term
    return term.args[0], _joined("mul", term.args[1:])


def split_exponent(factor: Expr) -> tuple[Expr, Expr]:
    if factor.op == "pow" and factor.args[1].op == "const":
        return factor.args[0], factor.args[1]
    return factor, ONE


def _same(first: Expr, second: Expr) -> bool:
    return first.value is second.value or bool(np.array_equal(first.value, second.value))


def _is(node: Expr, number: float) -> bool:
    return node.op == "const" and np.ndim(node.value) == 0 and node.value == number


def _folded(node: Expr) -> Expr:
    if node.op == "pow" and node.args[1].op == "const" and node.args[0].variables:
        # An exponent that is whole up to rounding is whole. The global solver can crash on what is left.
        exponent = node.args[1].value
        whole = np.abs(exponent - np.round(exponent)) <= ROUNDING * np.abs(exponent)
        return apply("pow", node.args[0], const(np.where(whole, np.round(exponent), exponent)))
    if not node.args or node.op in AGGREGATES or any(arg.op != "const" for arg in node.args):
        return node
    values = [arg.value for arg in (operands(node) if node.op in PRIMITIVES else node.args)]
    value = compute(node.op, values)
    defined = functools.reduce(np.logical_and, map(np.isfinite, [value, *values]))
    return const(np.where(defined, value, np.nan))


def _constants_and_rest(op: str, args: Iterable[Expr]) -> tuple[list[Any], list[Expr]]:
    flat = [inner for arg in args for inner in (arg.args if arg.op == op else [arg])]
    return [arg.value for arg in flat if arg.op == "const"], [arg for arg in flat if arg.op != "const"]


def _joined(op: str, args: Iterable[Expr]) -> Expr:
    node = apply(op, *args)
    return node.args[0] if len(node.args) == 1 else node


def _collected(pairs: Iterable[tuple[Expr, Expr]]) -> list[tuple[Expr, Expr]]:
    """Add up the numbers that belong to equal trees, and sort by tree."""
    totals: dict[str, tuple[Expr, Expr]] = {}
    for tree, number in pairs:
        earlier = totals.get(tree.key)
        totals[tree.key] = (tree, _added(earlier[1].value, number.value) if earlier else number)
    return [totals[key] for key in sorted(totals) if not _is(totals[key][1], 0)]


def _added(one: Any, other: Any) -> Expr:
    """Fractions that cancel up to rounding, as in 0.1 + 0.2 - 0.3, make 0."""
    total = one + other
    return const(np.where((np.abs(total) < ROUNDING * np.abs(one)) & (total % 1 != 0), 0.0, total))


def is_moderate(value: Any, source: Any) -> bool:
    """Say whether a constant that is made from `source` has a safe size, or one no worse than it had."""
    size, before = np.abs(np.log(np.abs(value))), np.abs(np.log(np.abs(source)))
    return bool(np.all(size <= np.maximum(np.log(_EXTREME), before)))


def _sum(args: Iterable[Expr]) -> Expr:
    constants, rest = _constants_and_rest("add", args)
    offset = const(sum(constants, 0.0))
    terms = [
        _product([factor, term]) for term, factor in _collected(split_coefficient(t)[::-1] for t in rest)
    ]
    return _joined("add", terms if terms and _is(offset, 0) else [offset, *terms])


def _product(args: Iterable[Expr]) -> Expr:
    constants, rest = _constants_and_rest("mul", args)
    coefficient = const(functools.reduce(times, constants, 1.0))
    factors = [
        base if _is(exponent, 1) else apply("pow", base, exponent)
        for base, exponent in _collected(map(split_exponent, rest))
    ]
    if not factors or _is(coefficient, 0):
        return coefficient
    if _is(coefficient, 1):
        return _joined("mul", factors)
    if len(factors) == 1 and factors[0].op == "add":
        return _sum([_product([coefficient, term]) for term in factors[0].args])
    return apply("mul", coefficient, *factors)


def _power(base: Expr, exponent: Expr) -> Expr:
    if exponent.op != "const":
        if base.op == "const" and np.all(base.value > 0):
            return _folded(apply("exp", _product([const(np.log(base.value)), exponent])))
        return apply("pow", base, exponent)
    if _is(exponent, 0) or _is(exponent, 1):
        return base if _is(exponent, 1) else ONE
    whole = np.all(exponent.value == np.round(exponent.value))
    inner, inner_exponent = split_exponent(base)
    if inner is not base and (whole or nonnegative(inner)):
        return _power(inner, const(inner_exponent.value * exponent.value))
    if base.op == "add" and base.args[0].op != "const":  # (2x + 2y)^p is 2^p (x + y)^p.
        _, common, core = split_affine(base)
        if np.all(common > 0) and np.any(common != 1) and is_moderate(common**exponent.value, common):
            return _product([const(common**exponent.value), _power(simplify(core), exponent)])
    factor = split_coefficient(base)[0].value
    if (
        base.op == "mul"
        and (whole or all(map(nonnegative, base.args)))
        and is_moderate(factor**exponent.value, factor)
    ):
        return _product([normal(apply("pow", factor, exponent)) for factor in base.args])
    return apply("pow", base, exponent)


def _extreme(op: str, args: Iterable[Expr]) -> Expr:
    constants, rest = _constants_and_rest(op, args)
    rest = [arg for _, arg in sorted({arg.key: arg for arg in rest}.items())]
    if not constants:
        return _joined(op, rest)
    bound = const(compute(op, constants))
    factor, term = split_coefficient(rest[0])
    if (
        len(rest) == 1
        and term is not rest[0]
        and np.all(factor.value > 0)
        and is_moderate(bound.value / factor.value, bound.value)
    ):
        return _product([factor, _extreme(op, [const(bound.value / factor.value), term])])
    return apply(op, bound, *rest)


def _aggregate(op: str, body: Expr) -> Expr:
    factor, term = split_coefficient(body)
    if op == "all_sum" and term is not body:
        return _product([factor, apply(op, term)])
    base, exponent = split_exponent(body)
    if op == "all_prod" and base is not body and nonnegative(base):
        return _power(apply(op, base), exponent)
    return apply(op, body)


def with_equal_coefficients(tree: Expr) -> Expr:
    """Give one value to coefficients that differ by rounding alone, as in 0.1*3*x + 0.3*y."""
    seen: list[Any] = []

    def unified(node: Expr) -> Expr:
        factor, term = split_coefficient(node)
        if term is node:
            return node
        for earlier in seen:
            if np.all(np.abs(factor.value - earlier) <= ROUNDING * np.abs(earlier)):
                return apply("mul", const(earlier), *node.args[1:])
        seen.append(factor.value)
        return node

    changed = tree.rebuilt(unified)
    return tree if changed.key == tree.key else simplify(changed)


def nonnegative(node: Expr) -> bool:
    """Say whether the signs of its parts show a tree without columns to be at least 0."""
    if node.op == "const":
        return bool(np.all(node.value >= 0))
    if node.op not in PRIMITIVES:
        return all(map(nonnegative, node.args))
    inside, start = node.args[0], PRIMITIVES[node.op].nonnegative_from
    return start == -np.inf or (nonnegative(inside) and bool(np.all(constant_term(inside).value >= start)))


def constant_term(node: Expr) -> Expr:
    """Return a constant, or the one that a sum starts with; otherwise 0."""
    first = node.args[0] if node.op == "add" else node
    return first if first.is_constant else ZERO

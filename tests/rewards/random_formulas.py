"""Seeded random formulas, and a second reading of their text in decimal arithmetic of many digits."""

import ast
import contextlib
import decimal
import functools
import itertools
import math
import operator
import os
import random
import re
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from contribgames.rewards.compiler import Formulas, compile_rewards

LONG = os.environ.get("CONTRIBGAMES_LONG_TESTS") == "1"

USUAL = ["0.5", "2", "3", "0.1", "1", "w", "0.7"]
AWKWARD = [*USUAL, "0", "1", "1e9", "1e-9", "1e12", "1e-12", "1e300", "1e-300"]
OF_PAIRS = ["(x*y)", "(x+y)", "min(x,y)", "max(x,y)", "(x^2+y^2)", "(sqrt(x)+sqrt(y))", "mean(x,y)"]
OF_EACH = ["efforts", "efforts", "sqrt(efforts)", "efforts^2", "{c}+efforts", "{c}*efforts", "exp(efforts)"]
OF_EACH += ["log(1+efforts)", "min(efforts,{c})", "efforts*sum(efforts)", "efforts^0", "0*efforts+{c}"]
RISING = ["({a}+{b})", "({a}*{b})", "min({a},{b})", "max({a},{b})", "sqrt({a})", "({a})^2", "({a})^0.3"]
RISING += ["log({c}+1+{a})", "log1p({a})", "exp({a})", "(1-exp(-{a}))", "({a}/(1+{a}))", "({c}*{a})"]
RISING += ["({c}+{a})", "min({a},{c})", "max({a},{c})", "(2+{c})^({a})", "(sqrt(1+{a})-1)", "({a})^w"]
RISING += ["mean({a},{b},{c})", "prod({a},{b})", "sum({a},{b})", "(2-1/(1+{a}))", "(1+{a})^({b})"]
HIDDEN = ["({a}+{b}-{b})", "({a}+0*{b})", "({a}*({b})^0)", "min({a},{a})", "log(exp({a}))", "({a}+1^({b}))"]
HIDDEN += ["({a}*(1+{b})/(1+{b}))", "sqrt(({a})^2)", "exp({a}-{a})", "({c}^({a}-{a}))", "(1^({a}))"]
ANY = ["({a}-{b})", "(-{a})", "({a}/{b})", "({a})^(-1)", "({a})^3", "({a})^({b})", "log({a})", "({c})^({a})"]


class Case(NamedTuple):
    text: str
    budgets: tuple[float, ...]
    w: float = 1.5


def random_case(seed, shapes, constants, scales=(1,), lopsided=False):
    rng = random.Random(seed)
    size = rng.choice([2, 2, 2, 2, 3, 3, 1])

    def formula(depth):
        c = rng.choice(constants)
        if depth:
            shape = rng.choice(shapes)
            return shape.format(a=formula(depth - 1), b=formula(rng.randrange(depth)), c=c)
        if size == 2 and rng.random() < 0.75:
            return rng.choice(OF_PAIRS + ["x", "y"] * 3 * lopsided)
        return f"{rng.choice(['min', 'max', 'sum', 'prod', 'mean'])}({rng.choice(OF_EACH).format(c=c)})"

    scale = rng.choice(scales)
    budgets = tuple(scale * rng.choice([1, 1, 1, 2, 0.5, 1.3]) for _ in range(size))
    return Case(formula(rng.randint(1, 3)), budgets, rng.choice([1.0, 0.5, 2.0, 1.5]))


def compiled(*cases):
    """Return the reward table of one project for each case."""
    sizes = np.array([len(case.budgets) for case in cases])
    parameters = {"w": np.array([case.w for case in cases])}
    formulas = Formulas([case.text for case in cases], np.arange(len(cases)), parameters)
    budgets = np.concatenate([case.budgets for case in cases]).astype(float)
    return compile_rewards(formulas, budgets, np.append(0, np.cumsum(sizes)), sizes, str)


def in_other_units(case, scale):
    text = re.sub(r"\b(x|y|efforts)\b", rf"(\1/{scale})", case.text)
    return Case(text, tuple(budget * scale for budget in case.budgets), case.w)


def axes(case):
    fractions = (0, 0.3, 0.55, 1) if len(case.budgets) > 2 else (0, 0.001, 0.3, 0.55, 1)
    return [[fraction * budget for fraction in fractions] for budget in case.budgets]


def grid(case):
    return list(itertools.product(*axes(case)))


def precise(case):
    return decimal.localcontext(prec=360 if "300" in case.text else 100, Emax=9999, Emin=-9999)


def exact(case, efforts, rng=None):
    """Evaluate the text. With `rng`, each step errs as in floating point, to show what that can cost."""
    members = [Decimal(float(effort)) for effort in efforts]

    def value(node, effort):
        result = step(node, effort)
        if not abs(result) < Decimal("1e308"):
            raise OverflowError
        if rng and not isinstance(node, ast.Constant | ast.Name):
            return result * Decimal(1 + rng.uniform(-1e-14, 1e-14)) if abs(result) > 1e-300 else Decimal(0)
        return result

    def step(node, effort):
        match node:
            case ast.Constant(number):
                return Decimal(float(number))
            case ast.Name(name):
                return {"x": members[0], "y": members[-1], "efforts": effort, "w": Decimal(case.w)}[name]
            case ast.UnaryOp(_, operand):
                return -value(operand, effort)
            case ast.BinOp(left, op, right):
                return _OPERATORS[type(op)](value(left, effort), value(right, effort))
            case ast.Call(ast.Name(name), [only]) if name in _FUNCTIONS:
                return _FUNCTIONS[name](value(only, effort))
            case ast.Call(ast.Name(name), [only]):
                return _FOLDS[name]([value(only, member) for member in members])
        return _FOLDS[node.func.id]([value(arg, effort) for arg in node.args])

    with precise(case) if rng is None else decimal.localcontext(prec=30, Emax=9999, Emin=-9999):
        return value(_parsed(case.text), None)


class Table(NamedTuple):
    """The reward at no effort, the net rewards on the grid, and how far floating point may miss them."""

    idle: float
    net: np.ndarray
    rounding: float


def table_of(case):
    """Return None if the formula is undefined somewhere on the grid."""
    rng, points, errors = random.Random(0), grid(case), [0]
    try:
        values = [exact(case, point) for point in points]
    except ArithmeticError:
        return None
    for point, value in 2 * list(zip(points, values, strict=True)):
        with contextlib.suppress(ArithmeticError):  # The error has left the domain of a root.
            errors.append(abs(exact(case, point, rng) - value))
    with precise(case):
        net = np.array([float(value - values[0]) for value in values])
    return Table(float(values[0]), net.reshape([len(axis) for axis in axes(case)]), 10 * float(max(errors)))


@functools.lru_cache(maxsize=8)
def _parsed(text):
    return ast.parse(text.replace("^", "**"), mode="eval").body


def _cached(function):
    known = functools.lru_cache(maxsize=4096)(lambda _, *values: function(*values))
    return lambda *values: known(decimal.getcontext().prec, *values)


_OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}
_OPERATORS[ast.Pow] = _cached(lambda base, exponent: (+base) ** exponent if exponent else Decimal(1))
_FUNCTIONS = {"sqrt": Decimal.sqrt, "exp": _cached(Decimal.exp), "log": _cached(Decimal.ln)}
_FUNCTIONS["log1p"] = _cached(lambda value: (1 + value).ln())
_FOLDS = {"min": min, "max": max, "sum": sum, "prod": math.prod, "mean": lambda all: sum(all) / len(all)}

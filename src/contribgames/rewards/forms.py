"""The compiled form that formulas share when they differ only in their numbers."""

import enum
from dataclasses import dataclass

import numpy as np

from contribgames.rewards.algebra import simplify, split_coefficient, split_exponent
from contribgames.rewards.expression import EFFORT, GREATEST, LEAST, ONE, Expr, X, Y, apply, const, templates
from contribgames.runtime.arrays import Floats

NO_CAP = const(np.inf)


class Aggregator(enum.IntEnum):
    """The one number through which the efforts act on the reward, if there is one."""

    MINIMUM = 0
    MAXIMUM = 1
    PRODUCT = 2
    SUM = 3
    NONE = 4


class OuterFunction(enum.IntEnum):
    """The function of that number t, where it has a closed form."""

    POWER = 0  # min(t, cap) ** theta
    LOGARITHM = 1  # log(1 + theta * min(t, cap)), plus a constant
    OTHER = 2


@dataclass(frozen=True)
class Form:
    """A reward is `offset + coefficient * (shape - shape at no effort)`.

    The shape of a minimum-effort reward has the single variable "least", and that of a maximum-effort
    reward "greatest". `theta` and `cap` are constants or columns. `structure` is the shape before any
    function in it became a series, from which more can be proven; the two differ by a constant.
    """

    shape: Expr
    aggregator: Aggregator
    outer: OuterFunction
    theta: Expr
    cap: Expr
    structure: Expr


CONSTANT_FORM = Form(LEAST, Aggregator.MINIMUM, OuterFunction.POWER, ONE, NO_CAP, LEAST)

_AGGREGATOR_BY_KEY = {
    LEAST.key: Aggregator.MINIMUM,
    GREATEST.key: Aggregator.MAXIMUM,
    apply("mul", X, Y).key: Aggregator.PRODUCT,
    apply("all_prod", EFFORT).key: Aggregator.PRODUCT,
    apply("add", X, Y).key: Aggregator.SUM,
    apply("all_sum", EFFORT).key: Aggregator.SUM,
}


def form_of(shape: Expr, accurate: Expr | None = None) -> tuple[Form, list[Floats]]:
    """Recognise the closed forms in a normalised shape, and lift its per-project numbers into columns.

    `accurate` is the tree to evaluate in its place.
    """
    outer, core, theta = _outer(shape)
    cap = NO_CAP
    if core.op == "min" and len(core.args) == 2 and core.args[0].op == "const" and core.args[1].op == "least":
        cap, core = core.args
    aggregator = _AGGREGATOR_BY_KEY.get(core.key)
    if aggregator is None or not (np.all(theta.value > 0) and np.all(cap.value >= 0)):
        extremes = {frozenset(["least"]): Aggregator.MINIMUM, frozenset(["greatest"]): Aggregator.MAXIMUM}
        aggregator = extremes.get(shape.variables, Aggregator.NONE)
        outer, theta, cap = OuterFunction.OTHER, ONE, NO_CAP
    (structure, theta, cap, shape), columns = templates(shape, theta, cap, accurate or shape)
    return Form(shape, aggregator, outer, theta, cap, structure), columns


def _outer(shape: Expr) -> tuple[OuterFunction, Expr, Expr]:
    if shape.op == "log" and shape.args[0].op == "add":
        start, *terms = shape.args[0].args
        rates, cores = zip(*map(split_coefficient, terms), strict=True)
        if start.op == "const" and all(rate.key == rates[0].key for rate in rates):
            theta = const(rates[0].value / start.value)
            return OuterFunction.LOGARITHM, simplify(apply("add", *cores)), theta
    if shape.op == "mul":
        bases, exponents = zip(*map(split_exponent, shape.args), strict=True)
        if all(exponent.key == exponents[0].key for exponent in exponents):
            return OuterFunction.POWER, apply("mul", *bases), exponents[0]
    return OuterFunction.POWER, *split_exponent(shape)

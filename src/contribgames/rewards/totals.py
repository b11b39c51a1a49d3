"""Rewards that are a function h of the total effort: their recognition, and the slopes of a concave h.

Correctness: a formula is recognised only if every effort in it is part of a multiple of the total. Slopes
come from forward differentiation in one direction, which is exact at the kinks of minima and maxima.

Cost: one pass over the tree for a slope, and some ten to sixty for the total at which h has a given slope.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from contribgames.rewards.algebra import simplify
from contribgames.rewards.analysis import without_saturation
from contribgames.rewards.expression import Expr, X, apply, const
from contribgames.rewards.forms import Form
from contribgames.rewards.intervals import ROUNDING
from contribgames.rewards.primitives import PRIMITIVES, as_exponential, operands

TOTAL = Expr("greatest")  # No formula in the efforts themselves has this variable.
PRECISION = 4e-11  # Of the slope at the total that `Curve.total_at` returns.
_LEAST_TOTAL = 1e-100  # Of the reach. It stands for 0, where a slope may be infinite.

# From a total and a side, 1 or -1, to the value and its rate of change towards that side.
_Function: TypeAlias = Callable[[float, float], tuple[float, float]]


def in_terms_of_total(form: Form, alone: bool = False) -> Expr | None:
    """Return a form's structure as a tree in `TOTAL` alone, if it is one. A project of one is `alone`."""
    if alone:
        return form.structure.substituted({"least": TOTAL})
    if "greatest" in form.structure.variables:
        return None
    tree = form.structure.rebuilt(_with_total)
    return tree if tree.variables == TOTAL.variables and not tree.aggregate_depth else None


def _with_total(node: Expr) -> Expr:
    if node.op == "all_sum" and node.args[0].op == "effort":
        return TOTAL
    if node.op != "add":
        return node
    terms = {arg.key: arg for arg in node.args}
    for term in node.args:
        factors = term.args if term.op == "mul" else (term,)
        if [factor.op for factor in factors if factor.variables] == ["y"]:
            twin = term.substituted({"y": X})
            if twin.key in terms:
                rest = [arg for arg in node.args if arg is not term and arg is not terms[twin.key]]
                return _with_total(apply("add", *rest, term.substituted({"y": TOTAL})))
    return node.args[0] if len(node.args) == 1 else node


@dataclass(frozen=True)
class Shape:
    """A tree in `TOTAL` with its numbers filled in, ready to be differentiated."""

    function: _Function
    has_kinks: bool
    is_piecewise_linear: bool

    @classmethod
    def of(cls, template: Expr, numbers: list[float]) -> "Shape":
        tree = template.rebuilt(lambda node: const(numbers[int(node.value)]) if node.op == "column" else node)
        if not (linear := _is_piecewise_linear(tree)):  # The slope of t / (1 + t) would lose its digits.
            with np.errstate(all="ignore"):
                tree = simplify(tree).rebuilt(without_saturation)
        return cls(_compiled(tree), tree.has_kinks, linear)


@dataclass(frozen=True)
class Curve:
    """The concave, nondecreasing function `coefficient * shape` of a total between 0 and `reach`."""

    shape: Shape
    coefficient: float
    reach: float
    _totals: dict[float, float] = field(default_factory=dict)

    def slope(self, total: float, side: float = 1.0) -> float:
        """Return the right (1) or the left (-1) slope. At either end of the range both are the same."""
        if not self.reach or not self.coefficient:
            return 0.0
        if total >= self.reach:
            total, side = self.reach, -1.0
        elif total <= _LEAST_TOTAL * self.reach:
            total, side = _LEAST_TOTAL * self.reach, 1.0
        if self.shape.is_piecewise_linear:
            return max(0.0, side * self.shape.function(total, side)[1] * self.coefficient)
        with np.errstate(all="ignore"):
            return max(float(side * self.shape.function(total, side)[1] * self.coefficient), 0.0)

    @functools.cached_property
    def is_smooth(self) -> bool:
        """Whether it is differentiable, with a positive slope throughout."""
        return not self.shape.has_kinks and self.slope(self.reach) > 0

    @functools.cached_property
    def top(self) -> float:
        """The total from which it is constant, or infinity."""
        return self.total_at(0.0)

    def total_at(self, slope: float) -> float:
        """Return the least total with a right slope of at most this one, or infinity if there is none."""
        if self.shape.is_piecewise_linear:
            return next((start for start, rate in self._pieces if rate <= slope), math.inf)
        if slope not in self._totals:
            self._totals[slope] = self._search(slope, interpolate=slope > 0)
        return self._totals[slope]

    @functools.cached_property
    def _pieces(self) -> list[tuple[float, float]]:
        """The start and the slope of each linear piece."""
        pieces = [(0.0, self.slope(0.0))]
        while (start := self._search(pieces[-1][1] * (1 - PRECISION), interpolate=False)) < math.inf:
            pieces.append((start, self.slope(start)))
            if not pieces[-1][1]:
                break
        return pieces if pieces[0][1] else pieces[:1]

    def _search(self, wanted: float, interpolate: bool) -> float:
        """Bisect, with two steps of regula falsi on the inverse slope in between."""
        low, high = _LEAST_TOTAL * self.reach, self.reach
        at_low, at_high = self.slope(low), self.slope(high)
        if at_low <= wanted or at_high > wanted:
            return 0.0 if at_low <= wanted else math.inf
        for step in range(1_000):
            middle = (low + high) / 2 if 4 * low > high else max(math.sqrt(low) * math.sqrt(high), high / 64)
            if not low < middle < high:
                break
            if interpolate and step % 3 < 2 and at_high > 0:
                guess = low + (high - low) * (at_low / wanted - 1) / (at_low / at_high - 1)
                middle = guess if low < guess < high else middle
            found = self.slope(middle)
            if interpolate and abs(found - wanted) < PRECISION * wanted:
                return middle
            if found > wanted:
                low, at_low = middle, found
            else:
                high, at_high = middle, found
        return high


def _is_piecewise_linear(node: Expr) -> bool:
    if node.op == "mul" and sum(bool(arg.variables) for arg in node.args) > 1:
        return False
    return node.op not in PRIMITIVES and all(map(_is_piecewise_linear, node.args))


def _compiled(node: Expr) -> _Function:
    if node.op == "const":
        constant = float(node.value), 0.0
        return lambda total, side: constant
    if not node.args:
        return lambda total, side: (total, side)
    if exponential := as_exponential(node):
        return _compiled(exponential)
    if node.op in PRIMITIVES:
        return _chained(node)
    parts = [_compiled(arg) for arg in node.args]
    # Pairs are compared by value and then by rate, so a tie goes to the branch that holds on that side.
    combine = {"add": _plus, "mul": _times, "min": min, "max": max}[node.op]

    def joined(one: _Function, other: _Function) -> _Function:
        return lambda total, side: combine(one(total, side), other(total, side))  # type: ignore[operator]

    return functools.reduce(joined, parts)


def _chained(node: Expr) -> _Function:
    primitive = PRIMITIVES[node.op]
    argument, parameter = primitive.rearranged(*operands(node))
    inner = _compiled(argument)

    def function(total: float, side: float) -> tuple[float, float]:
        inside, rate = inner(total, side)
        value, slope, _ = primitive.scalar(np.float64(inside), parameter.value)
        return value, slope * rate if rate else 0.0

    return function


def _plus(one: tuple[float, float], other: tuple[float, float]) -> tuple[float, float]:
    """Slopes that cancel up to rounding are 0, or 0.1 + 0.2 - 0.3 would make a reward rise for ever."""
    slope = one[1] + other[1]
    return one[0] + other[0], 0.0 if abs(slope) < 16 * ROUNDING * abs(one[1]) else slope


def _times(one: tuple[float, float], other: tuple[float, float]) -> tuple[float, float]:
    return one[0] * other[0], one[1] * other[0] + one[0] * other[1]

"""Encloses a formula's value, slope and curvature in one member's effort, over boxes of efforts.

This is forward automatic differentiation to the second order, in interval arithmetic. It includes the
composition rules of disciplined convex programming.

Hypotheses: the enclosures hold where `Box.defined` is true. An aggregate needs two members or more.

Correctness: the sum, product and chain rules hold at each point, and each interval operation contains all
its pointwise results. Where the branches of a minimum may cross, the slope is that of either, and the kink
counts as a curvature of minus infinity. A maximum is minus the minimum of the negatives.

Cost: a few array operations for each node, for all boxes at once. The body of an aggregate is enclosed
three times, however large the team.
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from contribgames.rewards.expression import AGGREGATES, Expr
from contribgames.rewards.intervals import REAL_LINE, ROUNDING, ZERO_INTERVAL, Interval
from contribgames.rewards.primitives import PRIMITIVES, Primitive, as_exponential, operands


def _total(one: Interval, other: Interval) -> Interval:
    """Add derivatives. What cancels up to rounding is 0, so that a proof does not depend on the units."""
    total = one + other
    low = np.where(np.abs(total.low) < ROUNDING * np.abs(one.low), 0.0, total.low)
    return Interval(low, np.where(np.abs(total.high) < ROUNDING * np.abs(one.high), 0.0, total.high))


@dataclass(frozen=True)
class Enclosure:
    value: Interval
    slope: Interval = ZERO_INTERVAL
    curvature: Interval = ZERO_INTERVAL

    def __add__(self, other: "Enclosure") -> "Enclosure":
        return Enclosure(
            self.value + other.value, _total(self.slope, other.slope), _total(self.curvature, other.curvature)
        )

    def __neg__(self) -> "Enclosure":
        return Enclosure(-self.value, -self.slope, -self.curvature)

    def __mul__(self, other: "Enclosure") -> "Enclosure":
        mixed = self.slope * other.slope
        return Enclosure(
            self.value * other.value,
            self.slope * other.value + self.value * other.slope,
            self.curvature * other.value + mixed + mixed + self.value * other.curvature,
        )

    def chained(self, outer: Primitive, parameter: Any) -> "Enclosure":
        """Apply a primitive, by the chain rule."""
        first, second = outer.derivative_enclosures(self.value, parameter)
        curvature = second * self.slope.power(2.0) + first * self.curvature
        return Enclosure(outer.enclosure(self.value, parameter), first * self.slope, curvature)

    def where(self, condition: Any, otherwise: "Enclosure") -> "Enclosure":
        return Enclosure(
            self.value.where(condition, otherwise.value),
            self.slope.where(condition, otherwise.slope),
            self.curvature.where(condition, otherwise.curvature),
        )


@dataclass
class Box:
    """Ranges for the efforts of projects that share a formula, one array entry per box.

    The variable `moving` ranges over `own`, and any other over `others`. Below an aggregate, one member
    ranges over `own`, one over `second` and the rest over `others`. `whole` says that no other box
    borders this one, so that a kink on its edge does not matter.
    """

    moving: str
    own: Interval
    others: Interval
    second: Interval
    sizes: Any
    columns: Sequence[Any]
    whole: bool
    defined: Any = True
    _aggregates: dict[str, Enclosure] = field(default_factory=dict)

    def enclose(self, template: Expr) -> Enclosure:
        """Enclose the formula. Afterwards `defined` says where every step of it is finite."""
        with np.errstate(all="ignore"):
            return self._checked(template, Enclosure(ZERO_INTERVAL))

    def _checked(self, node: Expr, effort: Enclosure) -> Enclosure:
        enclosure = self._unchecked(node, effort)
        self.defined = self.defined & enclosure.value.finite
        return enclosure

    def _unchecked(self, node: Expr, effort: Enclosure) -> Enclosure:
        if node.is_constant:
            return Enclosure(Interval.at(node.value if node.op == "const" else self.columns[node.value]))
        if node.op == "effort":
            return effort
        if not node.args:
            return self._moving if node.op == self.moving else Enclosure(self.others)
        if node.op in AGGREGATES:
            if node.key not in self._aggregates:
                self._aggregates[node.key] = self._aggregate(AGGREGATES[node.op], node.args[0])
            return self._aggregates[node.key]
        if exponential := as_exponential(node):
            return self._unchecked(exponential, effort)
        if node.op in PRIMITIVES:
            inside, parameter = (self._checked(arg, effort) for arg in operands(node))
            return inside.chained(PRIMITIVES[node.op], parameter.value.low)
        args = node.args
        if node.op == "mul":  # Fixed factors come last, so that their width enters only once.
            args = tuple(sorted(args, key=lambda factor: self.moving not in factor.variables))
        return self._fold(node.op, [self._checked(arg, effort) for arg in args])

    @property
    def _moving(self) -> Enclosure:
        return Enclosure(self.own, Interval.at(np.float64(1.0)))

    def _fold(self, op: str, parts: list[Enclosure]) -> Enclosure:
        if op == "max":
            return -self._fold("min", [-enclosure for enclosure in parts])
        return functools.reduce(
            {"add": Enclosure.__add__, "mul": Enclosure.__mul__, "min": self._lesser}[op], parts
        )

    def _lesser(self, first: Enclosure, second: Enclosure) -> Enclosure:
        both_flat = first.slope.zero & second.slope.zero
        either = Enclosure(
            Interval(
                np.minimum(first.value.low, second.value.low), np.minimum(first.value.high, second.value.high)
            ),
            first.slope.hull(second.slope),
            Interval(np.where(both_flat, 0.0, -np.inf), first.curvature.hull(second.curvature).high),
        )
        either = second.where(self._below(second.value, first.value), either)
        return first.where(self._below(first.value, second.value), either)

    def _below(self, first: Interval, second: Interval) -> Any:
        """Ends that agree up to rounding count only on the edge, and unless it has hidden the widths."""
        gap, rounding = second.low - first.high, ROUNDING * np.abs(first.high)
        if not self.whole:
            return gap > rounding
        wide = (first.high - first.low) + (second.high - second.low) >= 1e12 * rounding
        return (gap > rounding) | (wide & (gap >= -rounding))

    def _aggregate(self, op: str, body: Expr) -> Enclosure:
        own, second, other = (
            self._checked(body, e) for e in (self._moving, Enclosure(self.second), Enclosure(self.others))
        )
        count = self.sizes - 2.0
        if op == "add":
            return own + second + Enclosure(Interval.at(count)) * other
        if op != "mul":
            # A second copy stands for the kinks among the others, where the body has an inner aggregate.
            return self._fold(op, [own, second, other, other])
        reach = np.maximum(-other.value.low, other.value.high) ** count
        value = other.value.power(count).where(other.value.low >= 0, Interval(-reach, reach))
        change = ZERO_INTERVAL.where(other.slope.zero, REAL_LINE)
        return own * second * Enclosure(value, change, change)

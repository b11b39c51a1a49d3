"""Encloses a formula's value, slope and curvature in one member's effort, over boxes of efforts.

These are the chain and product rules in interval arithmetic, which include the composition rules of
disciplined convex programming. A kink counts as infinite curvature of its sign.
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from contribgames.rewards.expression import AGGREGATES, Expr
from contribgames.rewards.intervals import REAL_LINE, ZERO_INTERVAL, Interval


@dataclass(frozen=True)
class Enclosure:
    value: Interval
    slope: Interval = ZERO_INTERVAL
    curvature: Interval = ZERO_INTERVAL

    def __add__(self, other: "Enclosure") -> "Enclosure":
        return Enclosure(self.value + other.value, self.slope + other.slope, self.curvature + other.curvature)

    def __neg__(self) -> "Enclosure":
        return Enclosure(-self.value, -self.slope, -self.curvature)

    def __mul__(self, other: "Enclosure") -> "Enclosure":
        mixed = self.slope * other.slope
        return Enclosure(
            self.value * other.value,
            self.slope * other.value + self.value * other.slope,
            self.curvature * other.value + mixed + mixed + self.value * other.curvature,
        )

    def chained(self, value: Interval, slope: Interval, curvature: Interval) -> "Enclosure":
        """Apply an outer function, given by its enclosures over this jet's values."""
        return Enclosure(
            value, slope * self.slope, curvature * self.slope.power(2.0) + slope * self.curvature
        )

    def power(self, exponent: Any) -> "Enclosure":
        return self.chained(
            self.value.power(exponent),
            Interval.at(exponent) * self.value.power(exponent - 1),
            Interval.at(exponent * (exponent - 1)) * self.value.power(exponent - 2),
        )

    def exp(self) -> "Enclosure":
        value = self.value.exp()
        return self.chained(value, value, value)

    def log(self) -> "Enclosure":
        return self.chained(self.value.log(), self.value.power(-1.0), -self.value.power(-2.0))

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
        if node.op in ("const", "column"):
            return Enclosure(Interval.at(node.value if node.op == "const" else self.columns[node.value]))
        if node.op == "effort":
            return effort
        if not node.args:
            return self._moving if node.op == self.moving else Enclosure(self.others)
        if node.op in AGGREGATES:
            if node.key not in self._aggregates:
                self._aggregates[node.key] = self._aggregate(AGGREGATES[node.op], node.args[0])
            return self._aggregates[node.key]
        operands = node.args
        if node.op == "mul":  # Fixed factors come last, so that their width enters only once.
            operands = tuple(sorted(operands, key=lambda factor: self.moving not in factor.variables))
        args = [self._checked(arg, effort) for arg in operands]
        if node.op == "pow":
            if node.args[1].variables:
                return (args[1] * self._checked(Expr("log", node.args[:1]), effort)).exp()
            return args[0].power(args[1].value.low)
        if node.op in ("exp", "log"):
            return args[0].exp() if node.op == "exp" else args[0].log()
        return self._fold(node.op, args)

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
        below = np.less_equal if self.whole else np.less
        both_flat = first.slope.zero & second.slope.zero
        either = Enclosure(
            Interval(
                np.minimum(first.value.low, second.value.low), np.minimum(first.value.high, second.value.high)
            ),
            first.slope.hull(second.slope),
            Interval(np.where(both_flat, 0.0, -np.inf), first.curvature.hull(second.curvature).high),
        )
        either = second.where(below(second.value.high, first.value.low), either)
        return first.where(below(first.value.high, second.value.low), either)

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

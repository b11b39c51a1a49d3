"""Polynomials in a program's variables, each with bounds on its value."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, eq=False)
class Term:
    """`expression` is a number or a solver's polynomial, and lies between `low` and `high`.

    The bounds are two finite floats and no `Interval`, whose product serves arrays and infinite ends: with
    it, building a program took 1.3 times as long.
    """

    expression: Any
    low: float
    high: float

    @classmethod
    def of(cls, value: "Term | float") -> "Term":
        return value if isinstance(value, Term) else cls(float(value), float(value), float(value))

    @property
    def fixed(self) -> bool:
        return isinstance(self.expression, float)

    @property
    def size(self) -> float:
        return max(abs(self.low), abs(self.high))

    def within(self, low: float, high: float) -> "Term":
        """Add bounds that are known for another reason."""
        return self if self.fixed else Term(self.expression, max(self.low, low), min(self.high, high))

    def __add__(self, other: "Term | float") -> "Term":
        other = Term.of(other)
        return Term(self.expression + other.expression, self.low + other.low, self.high + other.high)

    def __mul__(self, other: "Term | float") -> "Term":
        other = Term.of(other)
        if self.size == 0 or other.size == 0:
            return Term.of(0.0)
        ends = [mine * theirs for mine in (self.low, self.high) for theirs in (other.low, other.high)]
        return Term(self.expression * other.expression, min(ends), max(ends))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Term":
        return self * -1.0

    def __sub__(self, other: "Term | float") -> "Term":
        return self + -Term.of(other)

    def __rsub__(self, other: float) -> "Term":
        return -self + other

    def __truediv__(self, divisor: float) -> "Term":
        return self * (1.0 / divisor)


def total(terms: Iterable[Term | float]) -> Term:
    """Add up terms in linear time."""
    from pyscipopt import quicksum

    parts = [Term.of(term) for term in terms]
    add = sum if all(part.fixed for part in parts) else quicksum
    expression = add([0.0, *[part.expression for part in parts]])
    return Term(expression, sum(part.low for part in parts), sum(part.high for part in parts))

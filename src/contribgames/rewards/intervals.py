"""Interval arithmetic on arrays. An end may be infinite; NaN marks a value that may be undefined.

Ends are rounded to the nearest number and not outwards, so an interval holds up to rounding. Only an
underflow is rounded outwards, since a false 0 would prove any sign.
"""

import contextlib
import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

ROUNDING = 4 * float(np.finfo(float).eps)  # The relative error of a few operations.
_TINY = float(np.finfo(float).tiny)


@contextlib.contextmanager
def noting_underflow() -> Iterator[list[str]]:
    """Yield a list that stays empty unless NumPy's arithmetic underflows."""
    underflows: list[str] = []
    with np.errstate(under="call", call=lambda kind, _: underflows.append(kind)):
        yield underflows


@dataclass(frozen=True)
class Interval:
    low: Any
    high: Any

    @classmethod
    def at(cls, value: Any) -> "Interval":
        return cls(value, value)

    def __add__(self, other: "Interval") -> "Interval":
        return Interval(self.low + other.low, self.high + other.high)

    def __neg__(self) -> "Interval":
        return Interval(-self.high, -self.low)

    def __mul__(self, other: "Interval") -> "Interval":
        with noting_underflow() as underflows:
            # An infinite end is a limit that is never reached, so 0 times it is 0.
            ends = [
                np.where((mine == 0) | (theirs == 0), 0.0, np.multiply(mine, theirs))
                for mine in (self.low, self.high)
                for theirs in (other.low, other.high)
            ]
        product = Interval(functools.reduce(np.minimum, ends), functools.reduce(np.maximum, ends))
        if not underflows:
            return product
        return product.reaching(
            below=((self.low < 0) & (other.high > 0)) | ((self.high > 0) & (other.low < 0)),
            above=((self.high > 0) & (other.high > 0)) | ((self.low < 0) & (other.low < 0)),
        )

    def reaching(self, below: Any, above: Any) -> "Interval":
        """Move an end off 0 where the interval is known to have numbers below it, or above it."""
        low = np.where(below & (self.low == 0), -_TINY, self.low) if np.any(below) else self.low
        return Interval(low, np.where(above & (self.high == 0), _TINY, self.high))

    def power(self, exponent: Any) -> "Interval":
        # Adding 0.0 turns -0.0, whose negative powers have the wrong sign, into 0.0.
        with noting_underflow() as underflows:
            first, last = np.power(self.low + 0.0, exponent), np.power(self.high + 0.0, exponent)
        low, high = np.minimum(first, last), np.maximum(first, last)
        spans_zero = (self.low < 0) & (self.high >= 0)
        low = np.where(spans_zero & (exponent > 0), np.minimum(low, 0.0), low)
        pole = spans_zero & (exponent < 0)
        power = Interval(np.where(pole, -np.inf, low), np.where(pole, np.inf, high))
        if not underflows:
            return power
        negative, odd = self.low < 0, exponent % 2 == 1
        return power.reaching(below=negative & odd, above=(self.high > 0) | (negative & np.logical_not(odd)))

    def image(self, rising: Callable[[Any], Any]) -> "Interval":
        """Apply a nondecreasing function."""
        return Interval(rising(self.low), rising(self.high))

    def hull(self, other: "Interval") -> "Interval":
        return Interval(np.minimum(self.low, other.low), np.maximum(self.high, other.high))

    def where(self, condition: Any, otherwise: "Interval") -> "Interval":
        low = np.where(condition, self.low, otherwise.low)
        return Interval(low, np.where(condition, self.high, otherwise.high))

    @property
    def size(self) -> Any:
        return np.maximum(np.abs(self.low), np.abs(self.high))

    @property
    def finite(self) -> Any:
        return np.isfinite(self.low) & np.isfinite(self.high)

    @property
    def zero(self) -> Any:
        return (self.low == 0) & (self.high == 0)


ZERO_INTERVAL = Interval.at(np.float64(0.0))
REAL_LINE = Interval(np.float64(-np.inf), np.float64(np.inf))

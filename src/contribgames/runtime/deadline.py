"""Deadlines, and the loop that lets a kernel honour them. `limits` says how the time is divided."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING

from contribgames.errors import InputError
from contribgames.runtime import progress
from contribgames.runtime.limits import Allowance

if TYPE_CHECKING:  # The command line's help does without NumPy.
    from contribgames.runtime.arrays import Ints

_compiling_seconds = 0.0


def now() -> float:
    """Return seconds on a clock that stands still while kernels compile.

    Compiling happens once after installing, and must not turn a first answer into "unknown".
    """
    return time.monotonic() - _compiling_seconds


def discount(seconds: float) -> None:
    """Take the time of a finished compilation off the clock."""
    global _compiling_seconds
    _compiling_seconds += seconds


class OutOfTime(Exception):
    """Unwinds work whose deadline has passed. Public calls turn it into "unknown" or "bounded"."""


@dataclass(frozen=True)
class Deadline:
    """The moment at which a piece of work has to stop."""

    end: float

    @classmethod
    def after(cls, time_limit: float | None) -> "Deadline":
        """Start the user's time limit, in seconds; `None` never expires."""
        if time_limit is None:
            return cls(math.inf)
        if isinstance(time_limit, bool) or not isinstance(time_limit, Real) or not float(time_limit) > 0:
            raise InputError(f"the time limit must be a positive number of seconds, not {time_limit!r}")
        return cls(now() + time_limit)

    @property
    def remaining(self) -> float:
        return max(0.0, self.end - now())

    @property
    def expired(self) -> bool:
        return now() >= self.end

    def allot(self, allowance: Allowance) -> "Deadline":
        """Return the deadline of one step, which leaves the rest of the time to later ones."""
        return Deadline(now() + min(self.remaining * allowance.fraction, allowance.most_seconds))

    def split(self, steps: int) -> "Deadline":
        """Return the deadline of the first of so many equal steps."""
        return self.allot(Allowance(1 / steps))

    def time_limit(self, allowance: Allowance) -> float:
        """Return the `time_limit` for a public call. Even when time is up, it says what it knows at once."""
        return max(self.allot(allowance).remaining, 1e-3)

    def enforce(self) -> None:
        if self.expired:
            raise OutOfTime


def in_chunks(step: Callable[["Ints"], int], items: "Ints", deadline: Deadline, activity: str) -> None:
    """Call `step` on the items that are left; it returns how many it did. Raises `OutOfTime`."""
    done = 0
    while done < len(items):
        deadline.enforce()
        if done:
            progress.report(activity, done, len(items))
        done += step(items[done:])

"""Time limits."""

import math
import time
from dataclasses import dataclass
from numbers import Real

from contribgames.errors import InputError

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

    def share(self, fraction: float, at_most: float = math.inf) -> "Deadline":
        """Return an earlier deadline, which leaves the rest of the time to later steps."""
        return Deadline(now() + min(self.remaining * fraction, at_most))

    def enforce(self) -> None:
        if self.expired:
            raise OutOfTime

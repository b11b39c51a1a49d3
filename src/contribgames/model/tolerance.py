"""What counts as equal, and as a gain."""

from numbers import Real

from contribgames.errors import InputError

DEFAULT_TOLERANCE = 1e-6
RESOLUTION = 1e-9  # A budget that is missed or exceeded by less than this fraction is spent exactly.
NOISE = 4e-15  # The relative rounding error of a sum of efforts or payoffs.
ROUNDING = 1e-12  # Rewards and slopes that differ by less than this fraction are tied.


def checked_tolerance(tolerance: float) -> float:
    if isinstance(tolerance, bool) or not isinstance(tolerance, Real) or not 1e-10 <= float(tolerance) < 1:
        raise InputError(f"the tolerance must be at least 1e-10 and below 1, not {tolerance!r}")
    return float(tolerance)

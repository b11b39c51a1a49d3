"""Checks of a generator's settings. Each message starts with the setting's name."""

import math
from numbers import Real
from typing import Any

from contribgames.errors import InputError
from contribgames.runtime.text import figure

MOST_PLAYERS = 50_000_000
MOST_MEMBERSHIPS = 100_000_000


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def whole(name: str, value: Any, least: int, most: float = math.inf) -> int:
    """Return a whole number within the limits; 1e6 counts as one."""
    if not (is_number(value) and least <= value <= most and value % 1 == 0):
        limits = f"of at least {least:,}" if most == math.inf else f"from {least:,} to {most:,}"
        raise InputError(f"{name} must be a whole number {limits}, not {_shown(value)}")
    return int(value)


def number(name: str, value: Any, most: float) -> float:
    if not (is_number(value) and 0 <= value <= most):
        raise InputError(f"{name} must be a number from 0 to {figure(most)}, not {_shown(value)}")
    return float(value)


def even_degree(value: object, players: int) -> int:
    degree = whole("degree", value, 2, players - 1)
    if degree % 2:
        raise InputError(f"degree must be even in this model, not {degree}")
    return degree


def check_size(name: str, memberships: float) -> None:
    """Refuse a network that would exhaust the memory before it was of any use."""
    if memberships > MOST_MEMBERSHIPS:
        raise InputError(
            f"{name} is too large: the projects would have about {memberships:.3g} members in all, "
            f"and the limit is {MOST_MEMBERSHIPS:,}"
        )


def _shown(value: object) -> str:
    return repr(value).removesuffix(".0")

"""The values of a study file's keys, and the combinations that its lists stand for."""

import itertools
import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, TypeAlias

from contribgames.errors import InputError

Settings: TypeAlias = dict[str, Any]

MOST_COMBINATIONS = 100_000


def values_of(key: str, written: object) -> list[Any]:
    """Return the values of a key, which holds one or a list."""
    values = [_plain(key, value) for value in (written if isinstance(written, list) else [written])]
    if not values:
        raise InputError(f"{key} is an empty list, which leaves no game to run")
    seen = set()
    for value in values:
        if value in seen:
            raise InputError(f"{key} lists {value!r} twice; use repeats to run a setting again")
        seen.add(value)
    return values


def combinations(table: Mapping[str, object]) -> list[Settings]:
    """Return every way to pick one value for each key; the last key changes fastest."""
    axes = {key: values_of(key, written) for key, written in table.items()}
    if math.prod(map(len, axes.values())) > MOST_COMBINATIONS:
        longest = max(axes, key=lambda key: len(axes[key]))
        raise InputError(f"{longest} and the other lists make more than {MOST_COMBINATIONS:,} combinations")
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def _plain(key: str, value: object) -> int | float | str:
    """Give each value one spelling, so that 4 and 4.0 are the same study."""
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise InputError(f"{key} must be a number, a text or a list of them, not {value!r}")
    if isinstance(value, str):
        return " ".join(line.strip() for line in value.splitlines()).strip()
    if abs(value) < 2**53 and value % 1 == 0:
        return int(value)
    return float(Decimal(value))  # Infinite where float() alone would overflow.


def parameters_in(rules: Settings) -> Settings:
    """Return the keys of the table [game] that are parameters of the reward."""
    return {key: value for key, value in rules.items() if key not in ("reward", "budget")}

"""Checks on single values and columns that users hand in."""

import math
import reprlib
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from contribgames.errors import InputError
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.text import listed, names_like, suggestion

_MOST_CELLS_PER_VALUE = 50
_SHORT = reprlib.Repr()
_SHORT.maxstring = _SHORT.maxother = 80


def shown(value: Any) -> str:
    """Quote a value for a message, however long or deep it is."""
    return _SHORT.repr(value.item() if isinstance(value, np.generic) else value)


def number_in(value: Any) -> float | None:
    """Return the value as a float, or `None` if it is no number."""
    if type(value) is float:
        return value
    if isinstance(value, bool) or not isinstance(value, int | Real | Decimal):
        return None
    try:
        return float(value)
    except OverflowError:
        return -math.inf if value < 0 else math.inf


def checked_number(value: Any, what: str) -> float:
    number = number_in(value)
    if number is None:
        raise InputError(f"{what} must be a number, not {shown(value)}")
    return number


def is_masked(values: Any) -> bool:
    """Tell whether this is a masked array or scalar that hides a value."""
    return isinstance(values, np.ndarray) and hasattr(values, "mask") and bool(np.ma.is_masked(values))


def is_missing(value: Any) -> bool:
    """Tell whether a single value is None, NaN, masked, or pandas' NA or NaT."""
    if isinstance(value, np.ndarray):
        return value.ndim == 0 and is_masked(value)
    if isinstance(value, float | np.floating):
        return math.isnan(value)
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def checked_column(values: Any, count: int, what: str) -> Floats:
    """Return a copy of `count` numbers, with NaN for a missing one; a single number stands for all."""
    try:
        column = np.array(_with_nan(values), dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must hold numbers, not {shown(values)}") from None
    if column.ndim == 0:
        return np.full(count, column)
    if column.shape != (count,):
        raise InputError(f"{what} has {column.size:,} values, but {count:,} are needed")
    return column


def _with_nan(values: Any) -> Any:
    if is_masked(values):
        return np.where(values.mask, math.nan, values.data.astype(object))
    if isinstance(values, list | tuple) or getattr(getattr(values, "dtype", None), "kind", "") in ("O", "b"):
        items = values.tolist() if hasattr(values, "tolist") else values
        if isinstance(items, list | tuple) and not set(map(type, items)) <= {int, float, bool}:
            return [math.nan if is_missing(item) else item for item in items]
    return math.nan if is_missing(values) else values


def checked_id(value: object, what: str) -> Hashable:
    """Return a name that can be looked up. JSON writes a tuple as a list, so a list becomes a tuple."""
    if type(value) is str or type(value) is int:
        return value
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, list | tuple):
        return tuple(checked_id(part, what) for part in value)
    # Neither NaN nor pandas' NA equals itself.
    endless = isinstance(value, float) and math.isinf(value)
    if value is not None and isinstance(value, Hashable) and (value == value) is True and not endless:
        return value
    raise InputError(f"{what} must be text or a number, not {shown(value)}")


def positions_of(names: Sequence[Hashable], noun: str) -> dict[Hashable, int]:
    """Return where each name stands, and refuse a name that stands twice."""
    positions = dict(zip(names, range(len(names)), strict=True))
    if len(positions) < len(names):
        repeated = next(name for position, name in enumerate(names) if positions[name] != position)
        raise InputError(f"two {noun}s have the id {shown(repeated)}")
    return positions


def checked_object(
    value: Any, what: str, required: Sequence[str], allowed: frozenset[str]
) -> Mapping[str, Any]:
    """Refuse an unknown key too: a misspelt one would silently change the game."""
    if type(value) is not dict and not isinstance(value, Mapping):
        raise InputError(f"{what} must be an object with the keys {quoted(required)}, not {shown(value)}")
    if not allowed.issuperset(value):
        key = next(key for key in value if key not in allowed)
        hint = suggestion(str(key), allowed)
        raise InputError(
            f"{what} has the unknown key {shown(key)}; it may have {quoted(sorted(allowed))}.{hint}"
        )
    for key in required:
        if key not in value:
            raise InputError(f"{what} has no {key!r}")
    return value


def checked_list(value: Any, what: str) -> Sequence[Any]:
    if type(value) is list:
        return value
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"{what} must be a list, not {shown(value)}")
    return list(value)


def check_spread(cells: int, values: int) -> None:
    """Refuse a few values whose table of rows and columns would fill the memory."""
    if cells > _MOST_CELLS_PER_VALUE * values + 10**7:
        raise InputError(f"{values:,} values are spread over {cells:,} cells, which is past the limit")


def quoted(names: Iterable[Any]) -> str:
    return listed([shown(name) for name in names], most=12)


def find_name(wanted: str, names: Iterable[str]) -> str | None:
    """Return the name as the input spells it; letter case counts only where it tells names apart."""
    alike = names_like(wanted, names)
    return alike[0] if len(set(alike)) == 1 and (alike[0] == wanted or len(alike) == 1) else None


def places(unit: str, numbers: Sequence[int] | Ints) -> Callable[[int], str]:
    """Name the records of an input as in "a.csv, line 7", without holding on to their content."""
    return lambda record: f"{unit} {numbers[record]}"

"""Edges from two arrays of ids."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from contribgames.errors import InputError
from contribgames.model.construction.edges import EdgeRecords
from contribgames.model.construction.numbers import Numbers
from contribgames.model.construction.series import check_same_order
from contribgames.model.construction.values import (
    checked_column,
    checked_id,
    checked_list,
    is_masked,
    positions_of,
    shown,
)
from contribgames.model.ids import Ids
from contribgames.runtime.arrays import Ints


def edges_of_arrays(
    sources: Any, targets: Any, parameters: Mapping[str, Any] | None, players: Iterable[Hashable] | None
) -> EdgeRecords:
    first, second = _ids(sources, "sources"), _ids(targets, "targets")
    if len(first) != len(second):
        raise InputError(f"there are {len(first):,} sources, but {len(second):,} targets")
    if not isinstance(parameters, Mapping | None):
        raise InputError(f"the parameters must map names to numbers, not be {shown(parameters)}")
    whole = np.result_type(first, second).kind in "iu" and len(first) > 0
    if whole and isinstance(players, range) and players == range(len(players)):
        ids, ends = Ids.of(players), _within(first, second, len(players))
    elif whole and players is None:
        ids, ends = number_integers(first, second)
    else:
        ids, ends = _number_objects(first.tolist(), second.tolist(), players)
    columns = {
        str(name): checked_column(values, len(ends), f"the parameter {name!r}")
        for name, values in (parameters or {}).items()
    }
    named = {f"the parameter {name!r}": values for name, values in (parameters or {}).items()}
    check_same_order({"the sources": sources, "the targets": targets, **named}, first, second)
    return EdgeRecords(ids, ends, Numbers(columns))


def players_of_budget(budget: Any) -> range | None:
    """A plain list of budgets numbers its players from 0."""
    listed = isinstance(budget, list | tuple) or getattr(budget, "shape", ()) != ()
    return range(len(budget)) if listed and not hasattr(budget, "items") else None


def _ids(values: Any, what: str) -> NDArray[Any]:
    if not hasattr(values, "__array__"):
        items = checked_list(values, f"the {what}")
        # NumPy would turn a mix of numbers and text into text, and very large numbers into floats.
        plain = set(map(type, items)) == {int} and min(items) >= -(2**63) and max(items) < 2**63
        return np.fromiter(items, np.int64 if plain else object, len(items))
    if is_masked(values):
        raise InputError(f"the {what} lack a player: entry {np.argmax(values.mask) + 1} is masked")
    array = np.asarray(values)
    if array.ndim != 1:
        raise InputError(f"the {what} must be a flat list, not of shape {array.shape}")
    if array.dtype.kind == "f" and (np.abs(array) < 2**53).all() and (array == np.round(array)).all():
        return array.astype(np.int64)
    return array


def _within(first: Ints, second: Ints, count: int) -> Ints:
    for end in (first.min(), first.max(), second.min(), second.max()):
        if not 0 <= end < count:
            raise InputError(f"an edge names player {end}, but the {count:,} players are numbered from 0")
    return np.stack([first, second], axis=1, dtype=np.int32, casting="unsafe")


def number_integers(first: Ints, second: Ints) -> tuple[Ids, Ints]:
    """Number the integers that occur, in rising order."""
    low, high = int(min(first.min(), second.min())), int(max(first.max(), second.max()))
    if low < 0 or high > min(4 * len(first) + 1000, 2**31 - 2):
        names, inverse = np.unique(np.stack([first, second], axis=1), return_inverse=True)
        return Ids(len(names), names.tolist), inverse.reshape(-1, 2).astype(np.int32)
    ends = _within(first, second, high + 1)
    occurs = np.zeros(high + 1, bool)
    occurs[first] = occurs[second] = True
    if occurs.all():
        return Ids.of(range(high + 1)), ends
    names = np.flatnonzero(occurs)
    return Ids(len(names), names.tolist), (np.cumsum(occurs, dtype=np.int32) - 1)[ends]


def _number_objects(
    first: list[Any], second: list[Any], players: Iterable[Hashable] | None
) -> tuple[Ids, Ints]:
    flat = [checked_id(name, "a player's id") for pair in zip(first, second, strict=True) for name in pair]
    if players is None:
        names = list(dict.fromkeys(flat))
    else:
        names = [checked_id(name, "a player's id") for name in checked_list(players, "the players")]
    positions = positions_of(names, "player")
    try:
        ends = np.fromiter(map(positions.__getitem__, flat), np.int32, len(flat))
    except KeyError as error:
        raise InputError(f"an edge names {shown(error.args[0])}, who is not among the players") from None
    return Ids.of(names), ends.reshape(-1, 2)

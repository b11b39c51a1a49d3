"""pandas series, whose index may hold the players' ids, or only the row numbers of a table."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from contribgames.errors import InputError
from contribgames.model.construction.values import checked_column
from contribgames.model.ids import Ids

_BY_ID = "The index of the budgets is read as the players' ids; for the order of `players`, give a list."


def is_series(values: Any) -> bool:
    return hasattr(values, "iloc") and getattr(values, "ndim", 0) == 1


def aligned_budget(budget: Any, given: Any, players: Ids, notes: list[str]) -> Any:
    """Return a series that goes by row as an array in the order of the players, and any other as it is.

    `given` is the argument that listed the players.
    """
    if given is None or not is_series(budget):
        return budget
    index, count = budget.index, len(players)
    labels = given.index if is_series(given) else None
    if labels is not None and index.is_(labels):  # Columns of one table.
        return checked_column(budget, count, "the list of budgets")
    shared = None if labels is None else _shared_rows(index, labels)
    if shared is None and not (len(index) == count and index.name is None and index.dtype.kind in "iu"):
        return budget
    amounts = checked_column(budget, len(index), "the list of budgets")
    by_row = amounts if shared is None else amounts[shared]
    owners = enumerate(map(players.position, index.tolist()))
    row_of = {player: row for row, player in owners if player is not None}
    # A series made of a dictionary has no name, but may have the very index that numbers a table's rows.
    is_column = budget.name is not None or (labels is not None and index.equals(labels))
    if len(row_of) < count:
        # Ids of which one is missing or misspelt must not pass for rows.
        are_rows = shared is not None or (labels is None and index.tolist() == list(range(count)))
        return by_row if are_rows and (is_column or not row_of) else budget
    if np.array_equal(amounts[[row_of[player] for player in range(count)]], by_row, equal_nan=True):
        return budget if index.is_unique else by_row
    if is_column:
        raise InputError(
            "the index of the budgets may hold the players' ids or a table's row numbers; "
            "give budget.to_dict() for ids, or budget.to_list() for the order of the players"
        )
    notes.append(_BY_ID)
    return budget


def _shared_rows(index: Any, labels: Any) -> Any:
    """Return where each of the labels stands in the index, or `None` if they are not of one table."""
    if index.names != labels.names:
        return None
    if index.equals(labels):
        return np.arange(len(index))
    return rows if index.is_unique and ((rows := index.get_indexer(labels)) >= 0).all() else None


def check_same_order(columns: Mapping[str, Any], sources: Iterable[Any], targets: Iterable[Any]) -> None:
    """Columns of edges go by position, so refuse a series whose index pairs them otherwise."""
    series = [(what, values.index) for what, values in columns.items() if is_series(values)]
    for what, index in series:
        first, labels = series[0]
        if not index.equals(labels) and _is_reordered(index.tolist(), labels.tolist()):
            raise InputError(
                f"{what} and {first} have the same index in different orders; "
                "sort them alike, or give .to_list() to pair them by position"
            )
        if index.nlevels == 2 and _is_reordered(index.tolist(), list(zip(sources, targets, strict=True))):
            raise InputError(
                f"the index of {what} lists the edges in another order; "
                "sort them alike, or give .to_list() to pair them by position"
            )


def _is_reordered(labels: list[Hashable], others: list[Hashable]) -> bool:
    return labels != others and set(labels) == set(others)

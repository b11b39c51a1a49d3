"""The record of a run: its first moves in full, and evenly spaced ones after those."""

from typing import Any, NamedTuple

import numpy as np

from contribgames.runtime.kernels import kernel

Rows = Any
ROW = np.dtype(
    [(name, np.int64) for name in ("move", "round", "project", "membership")]
    + [(name, np.float64) for name in ("before", "effort", "welfare")]
)
FIRST_MOVES = 1_000
_FIRST_ROWS, _MOST_ROWS, _MOST_SAMPLES = 20_000, 60_000, 1_000

# Moves up to `head` and multiples of `stride` are kept. `round` is that of the last move.
_TOTALS = np.dtype(
    [(name, np.int64) for name in ("moves", "round", "rows", "head", "stride")] + [("welfare", np.float64)]
)


class Journal(NamedTuple):
    totals: Rows
    rows: Rows


def journal_for(membership_count: int, welfare: float) -> Journal:
    totals = np.zeros(1, _TOTALS)
    totals["head"], totals["stride"], totals["welfare"] = FIRST_MOVES, 1, welfare
    return Journal(
        totals, np.empty(_MOST_ROWS + membership_count, ROW)
    )  # A round changes a membership at most once.


@kernel
def is_kept(totals: Rows, move: int) -> bool:
    return bool(move <= totals.head or move & (totals.stride - 1) == 0)


@kernel
def is_crowded(totals: Rows) -> bool:
    return bool(totals.rows > _MOST_ROWS or totals.moves > _MOST_SAMPLES * totals.stride)


def written(journal: Journal) -> Rows:
    return journal.rows[: journal.totals["rows"][0]]


def drop_unkept(journal: Journal, start: int = 0) -> None:
    """Remove the rows from `start` on that belong to no kept move."""
    totals, rows = journal.totals[0], written(journal)[start:]
    kept = rows[(rows["move"] <= totals["head"]) | (rows["move"] % totals["stride"] == 0)]
    totals["rows"] = start  # Ctrl-C between these lines then loses rows, and garbles none.
    rows[: len(kept)] = kept
    totals["rows"] = start + len(kept)


def thin(journal: Journal) -> None:
    """Keep only every other sample, until there is room again."""
    totals = journal.totals[0]
    while totals["rows"] > _MOST_ROWS or totals["moves"] > _MOST_SAMPLES * totals["stride"]:
        if totals["rows"] > _FIRST_ROWS:
            totals["head"] = min(totals["head"], journal.rows["move"][_FIRST_ROWS] - 1)
        totals["stride"] *= 2
        drop_unkept(journal)

"""The record of a run: its first moves in full, and evenly spaced ones after those."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from contribgames.runtime.kernels import kernel
from contribgames.runtime.records import Record, Records, columns, new_records

_FIRST_MOVES, _FIRST_ROWS, _MOST_ROWS, _MOST_SAMPLES = 1_000, 20_000, 60_000, 1_000


class Row(Record):
    """One changed effort."""

    move: int
    round_number: int
    project: int  # Or -1, for a player who moves alone.
    membership: int
    before: float
    effort: float
    welfare: float  # After the round.


class Totals(Record):
    moves: int
    round_number: int  # Of the last move.
    rows: int
    head: int  # The moves up to this one are kept, and the multiples of `stride`.
    stride: int
    welfare: float


class Trajectory(NamedTuple):
    totals: Records[Totals]
    rows: Records[Row]

    def written(self) -> NDArray[np.void]:
        return columns(self.rows)[: self.totals[0].rows]

    def drop_unkept(self, start: int = 0) -> None:
        """Remove the rows from `start` on that belong to no kept move."""
        totals, rows = self.totals[0], self.written()[start:]
        kept = rows[(rows["move"] <= totals.head) | (rows["move"] % totals.stride == 0)]
        totals.rows = start  # Ctrl-C between these lines then loses rows, and garbles none.
        rows[: len(kept)] = kept
        totals.rows = start + len(kept)

    def thin(self) -> None:
        """Keep only every other sample, until there is room again."""
        totals = self.totals[0]
        while totals.rows > _MOST_ROWS or totals.moves > _MOST_SAMPLES * totals.stride:
            if totals.rows > _FIRST_ROWS:
                totals.head = min(totals.head, self.rows[_FIRST_ROWS].move - 1)
            totals.stride *= 2
            self.drop_unkept()


def trajectory_for(membership_count: int, welfare: float) -> Trajectory:
    totals = new_records(Totals, 1, head=_FIRST_MOVES, stride=1, welfare=welfare)
    return Trajectory(totals, new_records(Row, _MOST_ROWS + membership_count))  # A round changes each once.


def no_trajectory() -> Trajectory:
    """Return one that keeps no move."""
    return Trajectory(new_records(Totals, 1, stride=2**52), new_records(Row, 0))


@kernel
def is_kept(totals: Totals, move: int) -> bool:
    return bool(move <= totals.head or move & (totals.stride - 1) == 0)


@kernel
def is_full(totals: Totals) -> bool:
    return bool(totals.rows > _MOST_ROWS or totals.moves > _MOST_SAMPLES * totals.stride)

"""How a run can end."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from contribgames.dynamics.steps import Rows
from contribgames.stability.moves import Move

Status: TypeAlias = Literal["converged", "stalled", "cycle", "limit"]


@dataclass(frozen=True, eq=False)
class Lap:
    """The rounds after `start` and up to `end` lead back to where they began, in this many `moves`."""

    start: int
    end: int
    moves: int
    rows: Rows


@dataclass(frozen=True, eq=False)
class Ending:
    """`rounds` is given where the run ends later than its last move."""

    status: Status
    reason: str
    deviations: tuple[Move, ...] = ()
    rounds: int | None = None
    lap: Lap | None = None


# After these three, a run can go on.
OUT_OF_TIME = Ending("limit", "the time ran out")
UNCHECKED = Ending("limit", "the players came to rest, but the time ran out before that state was judged")
INTERRUPTED = Ending("limit", "the run was interrupted")

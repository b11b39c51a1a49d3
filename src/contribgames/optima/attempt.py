"""What every method for the optimum is, and returns."""

from collections.abc import Callable
from dataclasses import dataclass

from contribgames.model.components import Components
from contribgames.model.indexed_game import IndexedGame
from contribgames.runtime.arrays import Bools, Floats
from contribgames.runtime.deadline import Deadline

GAP = 1e-6  # A state is optimal if the bound exceeds its gain by at most this share.
AIM = GAP / 4  # What methods aim for, to leave room for rounding.


@dataclass(frozen=True, eq=False)
class Attempt:
    """A state within the budgets, and a bound on every state's welfare above that of no effort.

    If `settled`, not even a player with a negligible part of the welfare is left with a better move.
    `obstacle` tells the user why the bound is not met, if the cause is not the time limit.
    """

    efforts: Floats
    upper_gain: float
    method: str
    settled: bool = False
    obstacle: str | None = None


@dataclass(frozen=True)
class Method:
    """`applies` marks the projects of the components that `run` can take, all in one call.

    No project is constant. `run` returns `None` if it has nothing to show.
    """

    applies: Callable[[Components], Bools]
    run: Callable[[IndexedGame, Deadline], Attempt | None]


def meets(gain: float, upper_gain: float, gap: float = GAP) -> bool:
    return upper_gain - gain <= gap * gain

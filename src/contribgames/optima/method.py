"""What a method for the optimum is, what it maximises, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from contribgames.model.basis import Basis
from contribgames.model.dispatch import Scope
from contribgames.model.indexed_game import IndexedGame
from contribgames.runtime.arrays import Floats
from contribgames.runtime.deadline import Deadline

GAP = 1e-6  # A state is optimal if the bound exceeds its net welfare by at most this fraction.
TARGET_GAP = GAP / 4  # What methods aim for, to leave room for rounding.


@dataclass(frozen=True, eq=False)
class BoundedSolution:
    """A state within the budgets, and a bound on the net welfare of every state.

    If it is `final`, not even a player with a negligible part of the welfare is left with a better move.
    `stop_reason` tells the user why the bound is not met, if the cause is not the time limit.
    """

    efforts: Floats
    bound: float
    method: str
    final: bool = False
    stop_reason: str | None = None
    basis: Basis = "bounds"


@dataclass(frozen=True)
class Method:
    """`run` takes all the components in its `scope` at once, and returns `None` if it has nothing to show.

    It is given no constant project that satisfies `BASE_MODEL`.
    """

    scope: Scope
    run: Callable[[IndexedGame, Deadline], BoundedSolution | None]


def meets(net_welfare: float, bound: float, gap: float = GAP) -> bool:
    return bound - net_welfare <= gap * net_welfare


def welfare_objective(game: IndexedGame) -> IndexedGame:
    """Return the game whose net rewards, each counted once, add up to this game's net welfare."""
    return replace(game, rewards=game.payoffs.welfare_terms())

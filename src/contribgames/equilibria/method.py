"""What a direct method and an exact search are, and what they may return."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

from contribgames.model.basis import Basis
from contribgames.model.dispatch import Scope
from contribgames.model.indexed_game import IndexedGame, Restriction
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.deadline import Deadline
from contribgames.stability.verify import StabilityCriterion


@dataclass(frozen=True)
class Refutation:
    """A proof that in every state, some of these `players` gain by moving effort to these `projects`.

    `reason` has fields for the names and counts of the projects and of all their members.
    """

    reason: str
    players: Ints
    projects: Ints
    basis: Basis = "theorem"

    def in_whole(self, part: Restriction) -> "Refutation":
        """Renumber a refutation that was found in a part."""
        return replace(self, players=part.players[self.players], projects=part.projects[self.projects])


class Method(NamedTuple):
    """`run(game, tolerance, deadline)` gets all the components in the `scope` at once.

    A state that it returns is checked, but a refutation is believed.
    """

    name: str
    scope: Scope
    run: Callable[[IndexedGame, float, Deadline], Floats | Refutation]


class Search(Protocol):
    """An exact search of one game. It keeps what it has learnt from one call to the next."""

    def decide(self, movers: Bools, deadline: Deadline) -> Floats | Refutation | None:
        """Look for a state in which no deviation has only these movers; `None` is no answer.

        Other players may have projects that the game leaves out, so a refutation assumes nothing of them
        but their budgets. If all players are movers, a state that is returned has passed the check.
        """


class Extreme(NamedTuple):
    """The best or worst equilibrium `found`, and the net welfare that no exact equilibrium goes beyond."""

    found: Floats
    basis_of_found: Basis
    limit: float
    basis: Basis


class ExactSearch(NamedTuple):
    """`start(game, criterion)` sets up the search for a game in the `scope`, or for a part of one.

    Local proofs are tried on sets of movers of these `sizes`. `extreme(game, criterion, direction, found,
    deadline)` starts from an equilibrium, and looks for the best (1) or the worst (-1).
    """

    name: str
    scope: Scope
    start: Callable[[IndexedGame, StabilityCriterion], Search]
    sizes: tuple[int, ...]
    extreme: Callable[[IndexedGame, StabilityCriterion, int, Floats, Deadline], Extreme | None] | None = None

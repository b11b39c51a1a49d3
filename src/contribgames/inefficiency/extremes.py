"""The best or worst equilibrium of one component: by its finite search, and then by cutting planes."""

from typing import NamedTuple

from contribgames.equilibria.method import Extreme
from contribgames.equilibria.pipeline import FINITE_SEARCHES
from contribgames.model.components import Components
from contribgames.model.dispatch import dispatch
from contribgames.model.indexed_game import IndexedGame
from contribgames.runtime import limits
from contribgames.runtime.deadline import Deadline
from contribgames.stability.verify import StabilityCriterion

TOO_LARGE = "no theorem gives exact values here, and the game is too large for the exact search"


class Searched(NamedTuple):
    """The `source` of the extreme's limit, and why that is not met, if it is not."""

    extreme: Extreme
    source: str
    unknown_reason: str


def search_extreme(
    game: IndexedGame, criterion: StabilityCriterion, side: int, known: Extreme, deadline: Deadline
) -> Searched:
    """Improve on the `known` equilibrium and limit; `side` is 1 for the best and -1 for the worst."""
    from contribgames.equilibria.cutting_plane import CuttingPlaneSearch

    source, small = "the exact search", len(game.network.members) <= limits.LARGEST_PRICE_SEARCH
    for method, _ in dispatch(FINITE_SEARCHES, Components(game), criterion.concept):
        turn = deadline.allot(limits.EARLIER_SEARCH if small else limits.ALL)
        if method.extreme and (answer := method.extreme(game, criterion, side, known.found, turn)):
            known = known._replace(found=answer.found, basis_of_found=answer.basis_of_found)
            if side * answer.limit < side * known.limit:
                known, source = answer, f"the {method.name}"
    search = CuttingPlaneSearch(game, criterion, side, known.found, side * known.limit)
    if search.is_decided or not small:
        return Searched(known, source, "" if search.is_decided else TOO_LARGE)
    search.run(deadline)
    if search.found is not None and search.found is not known.found:
        known = known._replace(found=search.found, basis_of_found=search.basis_of_found)
    if search.bound < side * known.limit:
        known = known._replace(limit=side * max(search.bound, search.score), basis="solver")
        source = "the exact search"
    return Searched(known, source, search.unknown_reason)

"""The star search, for smooth rewards on a simple graph. `search` has the argument."""

from contribgames.equilibria.method import ExactSearch, Extreme, Search
from contribgames.equilibria.stars.hypotheses import SCOPE
from contribgames.model.indexed_game import IndexedGame
from contribgames.runtime.arrays import Floats
from contribgames.runtime.deadline import Deadline
from contribgames.stability.verify import StabilityCriterion


def _start(game: IndexedGame, criterion: StabilityCriterion) -> Search:
    from contribgames.equilibria.stars.search import StarSearch

    return StarSearch(game, criterion)


def _extreme(
    game: IndexedGame, criterion: StabilityCriterion, direction: int, found: Floats, deadline: Deadline
) -> Extreme | None:
    from contribgames.equilibria.stars.search import StarSearch

    return StarSearch(game, criterion).extreme(direction, found, deadline)


SEARCH = ExactSearch("star search", SCOPE, _start, (30, 30, 30, 30, 100, 30), _extreme)

"""The star search, for smooth rewards on a simple graph. `search` has the argument."""

from contribgames.equilibria.method import ExactSearch, Search
from contribgames.equilibria.stars.hypotheses import SCOPE
from contribgames.model.indexed_game import IndexedGame
from contribgames.stability.verify import StabilityCriterion


def _start(game: IndexedGame, criterion: StabilityCriterion) -> Search:
    from contribgames.equilibria.stars.search import StarSearch

    return StarSearch(game, criterion)


SEARCH = ExactSearch("star search", SCOPE, _start, (40, 160, 640, 2560), lambda *_: None)

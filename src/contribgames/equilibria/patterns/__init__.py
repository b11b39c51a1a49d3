"""The pattern search, for rewards that are concave functions of each project's total effort."""

from contribgames.equilibria.method import ExactSearch, Extreme, Search
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.totals import CONCAVE_OF_TOTAL
from contribgames.runtime.arrays import Floats
from contribgames.runtime.deadline import Deadline
from contribgames.stability.verify import StabilityCriterion


def _start(game: IndexedGame, criterion: StabilityCriterion) -> Search:
    from contribgames.equilibria.patterns.search import PatternSearch

    return PatternSearch(game, criterion)


def _extreme(
    game: IndexedGame, criterion: StabilityCriterion, direction: int, found: Floats, deadline: Deadline
) -> Extreme | None:
    from contribgames.equilibria.patterns.extreme import extreme_equilibrium

    return extreme_equilibrium(game, criterion, direction, found, deadline)


SEARCH = ExactSearch("pattern search", CONCAVE_OF_TOTAL, _start, (12, 25, 50, 100, 200), _extreme)

"""The cutting-plane search as an `ExactSearch`, so that any game gets local proofs and small obstructions."""

import numpy as np

from contribgames.equilibria.cutting_plane import SCOPE, CuttingPlaneSearch
from contribgames.equilibria.method import ExactSearch, Refutation
from contribgames.model.indexed_game import IndexedGame
from contribgames.runtime.arrays import Bools, Floats
from contribgames.runtime.deadline import Deadline
from contribgames.stability.verify import StabilityCriterion

_REFUTED = (
    "an exhaustive search shows that in every state, whatever others do, some of {movers} gain by moving"
)


class _GeneralSearch:
    def __init__(self, game: IndexedGame, criterion: StabilityCriterion) -> None:
        self.game, self.criterion = game, criterion

    def decide(self, movers: Bools, deadline: Deadline) -> Floats | Refutation | None:
        part = self.game.restrict(self.game.network.projects_of(np.flatnonzero(movers)))
        search = CuttingPlaneSearch(part.game, self.criterion, movers=movers[part.players])
        search.run(deadline)
        if search.found is None:
            return refutation_among(self.game, movers) if search.refuted else None
        efforts = self.game.no_effort()
        efforts[part.memberships] = search.found
        return efforts


def refutation_among(game: IndexedGame, movers: Bools) -> Refutation:
    return Refutation(
        _REFUTED, np.flatnonzero(movers), game.network.projects_of(np.flatnonzero(movers)), "solver"
    )


SEARCH = ExactSearch("exact search", SCOPE, _GeneralSearch, (6, 10, 16))

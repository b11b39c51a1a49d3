"""Unilateral best responses, for an h of the maximum effort on a simple graph.

There every Nash equilibrium is pairwise stable: of two movers, the one who ends up giving more to
their edge could have made its move alone.
"""

from contribgames.equilibria.method import Method
from contribgames.model.citations import cite
from contribgames.model.indexed_game import IndexedGame
from contribgames.rewards.properties import Property
from contribgames.runtime import limits
from contribgames.runtime.arrays import Bools, Floats
from contribgames.runtime.deadline import Deadline


def applies(game: IndexedGame) -> Bools:
    marked = game.rewards.have(Property.OF_MAXIMUM)
    return marked & game.network.is_simple if marked.any() else marked


def run(game: IndexedGame, tolerance: float, deadline: Deadline) -> Floats:
    from contribgames.dynamics.best_response_iteration import iterate_best_responses

    return iterate_best_responses(game, game.no_effort(), tolerance, deadline.allot(limits.MAX_EFFORT_METHOD))


METHOD = Method(f"unilateral best responses, by {cite('thm:maxExist')}", applies, run)

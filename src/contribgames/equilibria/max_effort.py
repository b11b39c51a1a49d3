"""An equilibrium for an h of the maximum effort: unilateral best responses, from no effort.

Hypotheses: `SCOPE`.

Correctness: there every Nash equilibrium is pairwise stable. Of two movers, the one who ends up giving more
to their edge could have made its move alone.

Cost: that of `best_response_iteration`.

Source: Lemma 5.1 and Theorem 5.2.
"""

from contribgames.equilibria.method import Method
from contribgames.model.citations import cite
from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL, Hypothesis
from contribgames.model.indexed_game import IndexedGame
from contribgames.runtime import limits
from contribgames.runtime.arrays import Floats
from contribgames.runtime.deadline import Deadline

SCOPE = Scope(BASE_MODEL | Hypothesis.OF_MAXIMUM | Hypothesis.SIMPLE)


def run(game: IndexedGame, tolerance: float, deadline: Deadline) -> Floats:
    from contribgames.dynamics.best_response_iteration import iterate_best_responses

    return iterate_best_responses(game, game.no_effort(), tolerance, deadline.allot(limits.MAX_EFFORT_METHOD))


METHOD = Method(f"unilateral best responses, by {cite('thm:maxExist')}", SCOPE, run)

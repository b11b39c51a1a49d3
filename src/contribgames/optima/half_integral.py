"""The optimum under a convex h of the minimum, from a fractional or an integral matching.

Hypotheses: every reward is h(min(efforts)) with h convex, no project has more than two members, and the
budgets in a component are equal.

Correctness: as fractions of the budget, the common efforts form a fractional matching, and the welfare is
convex in them. So it peaks at a vertex of that polytope: a matching beside odd cycles at one half.

- If h is linear, the fractional matching of greatest weight is the optimum. For any convex h its weight
  is a bound, since h lies below its chord.
- An odd cycle splits into three matchings, one of which has a third of its full rewards. So if half the
  effort earns at most a third on every edge, as under min(x, y)^2, the best matching is optimal.
- Otherwise the best matching is a start for the general search, and both arguments give a bound.

Cost: that of the matchings; see `matching`.

Source: the proof of Theorem 4.1 of Anshelevich and Hoefer has the linear program.
"""

from dataclasses import replace

import numpy as np

from contribgames.model.components import Components
from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL, CONCAVE_OF_MINIMUM, CONVEX_OF_MINIMUM, Hypothesis
from contribgames.model.indexed_game import IndexedGame
from contribgames.optima.matching.reduction import best_matching
from contribgames.optima.method import BoundedSolution, Method
from contribgames.optima.minimum_effort import is_linear_in_minimum
from contribgames.runtime import limits
from contribgames.runtime.arrays import Bools, Floats
from contribgames.runtime.deadline import Deadline

HALF_INTEGRAL = Scope(BASE_MODEL | CONVEX_OF_MINIMUM | Hypothesis.NO_TEAM | Hypothesis.EQUAL_BUDGETS)


def _is_linear_throughout(components: Components) -> Bools:
    game, network = components.game, components.game.network
    return is_linear_in_minimum(game) & (game.rewards.caps >= network.upper_bounds()[network.starts[:-1]])


def _best_assignment(game: IndexedGame, deadline: Deadline) -> BoundedSolution:
    from contribgames.optima.matching.fractional import fractional_matching
    from contribgames.optima.matching.graph import graph_of

    network = game.network
    graph = graph_of(network.members, game.payoffs.welfare_terms().full_reward, network.player_count)
    found = fractional_matching(graph, deadline)
    efforts = np.repeat(found.fractions(network.project_count), 2) * network.upper_bounds()
    return BoundedSolution(efforts, found.bound, "fractional matching", found.finished)


def _cycle_advantage(game: IndexedGame) -> Floats:
    """Bound the factor by which an odd cycle of such edges beats the best matching on it."""
    at_half = game.net_rewards(game.network.upper_bounds() / 2) / game.rewards.full_reward
    return np.where(game.network.sizes == 2, 3 * at_half, 0.0)


def _odd_cycles_lose(components: Components) -> Bools:
    losing = HALF_INTEGRAL.covers(components).copy()
    if len(projects := np.flatnonzero(losing)):
        losing[projects] = _cycle_advantage(components.game.restrict(projects).game) <= 1
    return losing


def _bounded_matching(game: IndexedGame, deadline: Deadline) -> BoundedSolution:
    solution = best_matching(game, deadline.allot(limits.MATCHING_WITHOUT_CYCLES))
    bound = solution.bound * max(1.0, float(_cycle_advantage(game).max()))
    if game.network.all_pairs:
        bound = min(bound, _best_assignment(game, deadline).bound)
    return replace(solution, bound=bound, final=False)


ASSIGNMENT = Method(
    Scope(
        BASE_MODEL | CONCAVE_OF_MINIMUM | Hypothesis.TWO_MEMBERS | Hypothesis.EQUAL_BUDGETS,
        only_if=_is_linear_throughout,
    ),
    _best_assignment,
)
WITHOUT_ODD_CYCLES = Method(replace(HALF_INTEGRAL, only_if=_odd_cycles_lose), best_matching)
BOUNDED_MATCHING = Method(HALF_INTEGRAL, _bounded_matching)

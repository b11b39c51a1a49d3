"""Convex h of the minimum, with equal budgets, on a graph.

Some optimum is a matching beside odd cycles at half effort. A third of an odd cycle's full rewards can
be had from a matching on it. So if no edge pays more than a third for half the effort, as under
min(x, y)^2, the best matching is optimal. Otherwise this gives a start and a bound for the search.
"""

from dataclasses import replace

import numpy as np

from contribgames.model.components import Components
from contribgames.model.indexed_game import IndexedGame
from contribgames.optima.attempt import Attempt, Method
from contribgames.optima.flow import best_assignment
from contribgames.optima.matching import best_matching
from contribgames.rewards.properties import CONVEX_OF_MINIMUM
from contribgames.runtime import limits
from contribgames.runtime.arrays import Bools, Floats
from contribgames.runtime.deadline import Deadline


def is_half_integral(components: Components) -> Bools:
    game = components.game
    convex = components.all_in_component(game.rewards.have(CONVEX_OF_MINIMUM) & (game.network.sizes <= 2))
    return convex & components.with_equal_budgets if convex.any() else convex


def _cycle_advantage(game: IndexedGame) -> Floats:
    """Bound the factor by which an odd cycle of such edges beats the best matching on it."""
    shares = game.net_rewards(game.network.upper_bounds() / 2) / game.rewards.full_reward
    return np.where(game.network.sizes == 2, 3 * shares, 0.0)


def _cycles_lose(components: Components) -> Bools:
    applies = is_half_integral(components)
    if not applies.any():
        return applies
    losing = applies.copy()
    losing[applies] = _cycle_advantage(components.game.restrict(np.flatnonzero(applies)).game) <= 1
    return components.all_in_component(losing)


def _bounded_matching(game: IndexedGame, deadline: Deadline) -> Attempt:
    attempt = best_matching(game, deadline.allot(limits.MATCHING_WITHOUT_CYCLES))
    bound = attempt.upper_gain * max(1.0, float(_cycle_advantage(game).max()))
    if game.network.all_pairs:
        bound = min(bound, best_assignment(game, deadline).upper_gain)
    return replace(attempt, upper_gain=bound, settled=False)


NO_CYCLES = Method(_cycles_lose, best_matching)
HALVES = Method(is_half_integral, _bounded_matching)

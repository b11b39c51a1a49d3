"""Convex h of the minimum, with equal budgets, on a graph.

Some optimum is a matching beside odd cycles at half effort. A third of an odd cycle's full rewards can
be had from a matching on it. So if no edge pays more than a third for half the effort, as under
min(x, y)^2, the best matching is optimal. Otherwise this gives a start and a bound for the search.
"""

from dataclasses import replace

import numpy as np

from contribgames.model.arena import Arena
from contribgames.model.components import Components
from contribgames.optima.attempt import Attempt, Method
from contribgames.optima.flow import best_assignment
from contribgames.optima.matching import best_matching
from contribgames.rewards.traits import CONVEX_OF_MINIMUM
from contribgames.runtime.arrays import Bools, Floats
from contribgames.runtime.clock import Deadline


def is_half_integral(components: Components) -> Bools:
    arena = components.arena
    convex = components.throughout(arena.rewards.have(CONVEX_OF_MINIMUM) & (arena.network.sizes <= 2))
    return convex & components.with_equal_budgets if convex.any() else convex


def _cycle_advantage(arena: Arena) -> Floats:
    """Bound the factor by which an odd cycle of such edges beats the best matching on it."""
    shares = arena.gains(arena.network.seat_budgets() / 2) / arena.rewards.full
    return np.where(arena.network.sizes == 2, 3 * shares, 0.0)


def _cycles_lose(components: Components) -> Bools:
    applies = is_half_integral(components)
    if not applies.any():
        return applies
    losing = applies.copy()
    losing[applies] = _cycle_advantage(components.arena.part(np.flatnonzero(applies)).arena) <= 1
    return components.throughout(losing)


def _bounded_matching(arena: Arena, deadline: Deadline) -> Attempt:
    attempt = best_matching(arena, deadline.share(0.5))
    bound = attempt.upper_gain * max(1.0, float(_cycle_advantage(arena).max()))
    if arena.network.all_pairs:
        bound = min(bound, best_assignment(arena, deadline).upper_gain)
    return replace(attempt, upper_gain=bound, settled=False)


NO_CYCLES = Method(_cycles_lose, best_matching)
HALVES = Method(is_half_integral, _bounded_matching)

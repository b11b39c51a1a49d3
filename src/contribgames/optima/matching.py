"""Coordinate-convex rewards on a graph, and convex maximum effort on teams too: a matching.

Some optimum has every player on one project. So match a player either with its partner, or with a
vertex that stands for serving the project alone. Under maximum effort a second member adds nothing.
"""

import numpy as np

from contribgames.model.arena import Arena
from contribgames.model.components import Components
from contribgames.optima.attempt import Attempt, Method, meets
from contribgames.rewards.traits import Trait
from contribgames.runtime.arrays import Bools, Floats, starts_of
from contribgames.runtime.clock import Deadline


def _applies(components: Components) -> Bools:
    rewards, sizes = components.arena.rewards, components.arena.network.sizes
    return components.throughout(rewards.have(Trait.CONVEX) & ((sizes <= 2) | rewards.have(Trait.OF_MAXIMUM)))


def gains_alone(arena: Arena) -> Floats:
    """Return for each seat the gain from its whole budget and no other effort.

    It is 0 on the teams whose reward is not that of maximum effort.
    """
    network, rewards = arena.network, arena.rewards
    gains = arena.no_effort()
    paying = (network.sizes == 2) & ~rewards.have(Trait.VANISHING) | rewards.have(Trait.OF_MAXIMUM)
    if paying.any():
        seats = np.flatnonzero(paying[network.project_of])
        projects = network.project_of[seats]
        starts = starts_of(np.minimum(network.sizes[projects], 2))  # One idle member stands for all.
        efforts = np.zeros(starts[-1])
        efforts[starts[:-1] + (seats > network.starts[projects])] = network.budgets[network.members[seats]]
        gains[seats] = rewards.take(projects).gains(efforts, starts)
    return gains


def best_matching(arena: Arena, deadline: Deadline) -> Attempt:
    """Find the best state in which each player serves at most one project, with its whole budget."""
    from contribgames.optima.matchings.fractional import fractional_matching
    from contribgames.optima.matchings.graph import graph_of
    from contribgames.optima.matchings.whole import whole_matching

    network, full = arena.network, arena.rewards.full
    alone, efforts = gains_alone(arena), arena.no_effort()
    pairs = np.flatnonzero((network.sizes == 2) & (full > -network.least_by_project(-alone)))
    singles = np.flatnonzero(alone > 0)
    served, stand_ins = np.unique(network.project_of[singles], return_inverse=True)
    seats = np.concatenate([(network.starts[pairs, None] + [0, 1]).ravel(), np.repeat(singles, 2)])
    ends = network.members[seats]
    ends[2 * len(pairs) + 1 :: 2] = network.player_count + stand_ins
    weights = np.concatenate([2 * full[pairs], network.sizes[served[stand_ins]] * alone[singles]])
    if not len(weights):
        return Attempt(efforts, 0.0, "maximum-weight matching", settled=True)
    graph = graph_of(ends, weights, network.player_count + len(served))
    edges, bound = whole_matching(graph, fractional_matching(graph, deadline), deadline)
    funded = seats.reshape(-1, 2)[edges].ravel()
    efforts[funded] = network.budgets[network.members[funded]]
    return Attempt(efforts, bound, "maximum-weight matching", meets(weights[edges].sum(), bound, 1e-12))


MATCHING = Method(_applies, best_matching)

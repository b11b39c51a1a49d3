"""Coordinate-convex rewards on a graph, and convex maximum effort on teams too: a matching.

Some optimum has every player on one project. So match a player either with its partner, or with a
vertex that stands for serving the project alone. Under maximum effort a second member adds nothing.
"""

import numpy as np

from contribgames.model.components import Components
from contribgames.model.indexed_game import IndexedGame
from contribgames.optima.attempt import Attempt, Method, meets
from contribgames.rewards.properties import Property
from contribgames.runtime.arrays import Bools, Floats, starts_of
from contribgames.runtime.deadline import Deadline


def _applies(components: Components) -> Bools:
    rewards, sizes = components.game.rewards, components.game.network.sizes
    return components.all_in_component(
        rewards.have(Property.CONVEX) & ((sizes <= 2) | rewards.have(Property.OF_MAXIMUM))
    )


def gains_alone(game: IndexedGame) -> Floats:
    """Return for each membership the gain from its whole budget and no other effort.

    It is 0 on the teams whose reward is not that of maximum effort.
    """
    network, rewards = game.network, game.rewards
    gains = game.no_effort()
    paying = (network.sizes == 2) & ~rewards.have(Property.VANISHING) | rewards.have(Property.OF_MAXIMUM)
    if paying.any():
        memberships = np.flatnonzero(paying[network.project_of])
        projects = network.project_of[memberships]
        starts = starts_of(np.minimum(network.sizes[projects], 2))  # One idle member stands for all.
        efforts = np.zeros(starts[-1])
        efforts[starts[:-1] + (memberships > network.starts[projects])] = network.budgets[
            network.members[memberships]
        ]
        gains[memberships] = rewards.take(projects).net_rewards(efforts, starts)
    return gains


def best_matching(game: IndexedGame, deadline: Deadline) -> Attempt:
    """Find the best state in which each player serves at most one project, with its whole budget."""
    from contribgames.optima.matchings.fractional import fractional_matching
    from contribgames.optima.matchings.graph import graph_of
    from contribgames.optima.matchings.whole import whole_matching

    network, full = game.network, game.rewards.full_reward
    alone, efforts = gains_alone(game), game.no_effort()
    pairs = np.flatnonzero((network.sizes == 2) & (full > network.max_by_project(alone)))
    singles = np.flatnonzero(alone > 0)
    served, stand_ins = np.unique(network.project_of[singles], return_inverse=True)
    memberships = np.concatenate([(network.starts[pairs, None] + [0, 1]).ravel(), np.repeat(singles, 2)])
    ends = network.members[memberships]
    ends[2 * len(pairs) + 1 :: 2] = network.player_count + stand_ins
    weights = np.concatenate([2 * full[pairs], network.sizes[served[stand_ins]] * alone[singles]])
    if not len(weights):
        return Attempt(efforts, 0.0, "maximum-weight matching", settled=True)
    graph = graph_of(ends, weights, network.player_count + len(served))
    edges, bound = whole_matching(graph, fractional_matching(graph, deadline), deadline)
    funded = memberships.reshape(-1, 2)[edges].ravel()
    efforts[funded] = network.budgets[network.members[funded]]
    return Attempt(efforts, bound, "maximum-weight matching", meets(weights[edges].sum(), bound, 1e-12))


MATCHING = Method(_applies, best_matching)

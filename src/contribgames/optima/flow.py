"""Rewards linear in the minimum, on a graph: a flow on the bipartite double cover.

Each player sends its budget and receives its budget, and an edge's level is the mean of its two flows.
With equal budgets and no caps, the flow is an assignment.
"""

import numpy as np

from contribgames.model.components import Components
from contribgames.model.indexed_game import IndexedGame
from contribgames.optima.attempt import Attempt, Method, meets
from contribgames.optima.profiles import form_numbers, highest_levels, is_linear_in_minimum, matched_efforts
from contribgames.runtime.arrays import Bools
from contribgames.runtime.deadline import Deadline


def _on_graphs(components: Components) -> Bools:
    game = components.game
    return components.all_in_component(is_linear_in_minimum(game.rewards) & (game.network.sizes == 2))


def _assignment_applies(components: Components) -> Bools:
    linear = _on_graphs(components)
    if not linear.any():
        return linear
    network = components.game.network
    uncapped = (
        form_numbers(components.game.rewards, "cap") >= network.budgets[network.members[network.starts[:-1]]]
    )
    return linear & components.with_equal_budgets & components.all_in_component(uncapped)


def best_assignment(game: IndexedGame, deadline: Deadline) -> Attempt:
    """Maximise as if each gain were its chord: exact for linear h, and a bound for convex h."""
    from contribgames.optima.matchings.fractional import fractional_matching
    from contribgames.optima.matchings.graph import graph_of

    network = game.network
    graph = graph_of(network.members, 2 * game.rewards.full_reward, network.player_count)
    found = fractional_matching(graph, deadline)
    efforts = np.repeat(found.shares(network.project_count), 2) * network.upper_bounds()
    return Attempt(efforts, found.bound, "fractional matching", found.finished)


def _best_flow(game: IndexedGame, deadline: Deadline) -> Attempt:
    from contribgames.optima.matchings.graph import graph_of
    from contribgames.optima.matchings.transport import best_transport

    network, highest = game.network, highest_levels(game)
    graph = graph_of(network.members, 2 * game.rewards.full_reward / highest, network.player_count)
    levels, bound, finished = best_transport(graph, network.budgets, highest, deadline)
    efforts = matched_efforts(game, levels)
    return Attempt(
        efforts, bound, "minimum-cost flow", finished and meets(game.payoffs.net_welfare(efforts), bound)
    )


ASSIGNMENT = Method(_assignment_applies, best_assignment)
FLOW = Method(_on_graphs, _best_flow)

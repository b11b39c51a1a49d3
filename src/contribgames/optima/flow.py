"""Rewards linear in the minimum, on a graph: a flow on the bipartite double cover.

Each player sends its budget and receives its budget, and an edge's level is the mean of its two flows.
With equal budgets and no caps, the flow is an assignment.
"""

import numpy as np

from contribgames.model.arena import Arena
from contribgames.model.components import Components
from contribgames.optima.attempt import Attempt, Method, meets
from contribgames.optima.profiles import form_numbers, highest_levels, is_linear_in_minimum, matched_efforts
from contribgames.runtime.arrays import Bools
from contribgames.runtime.clock import Deadline


def _on_graphs(components: Components) -> Bools:
    arena = components.arena
    return components.throughout(is_linear_in_minimum(arena.rewards) & (arena.network.sizes == 2))


def _assignment_applies(components: Components) -> Bools:
    linear = _on_graphs(components)
    if not linear.any():
        return linear
    network = components.arena.network
    uncapped = (
        form_numbers(components.arena.rewards, "cap") >= network.budgets[network.members[network.starts[:-1]]]
    )
    return linear & components.with_equal_budgets & components.throughout(uncapped)


def best_assignment(arena: Arena, deadline: Deadline) -> Attempt:
    """Maximise as if each gain were its chord: exact for linear h, and a bound for convex h."""
    from contribgames.optima.matchings.fractional import fractional_matching
    from contribgames.optima.matchings.graph import graph_of

    network = arena.network
    graph = graph_of(network.members, 2 * arena.rewards.full, network.player_count)
    found = fractional_matching(graph, deadline)
    efforts = np.repeat(found.shares(network.project_count), 2) * network.seat_budgets()
    return Attempt(efforts, found.bound, "fractional matching", found.finished)


def _best_flow(arena: Arena, deadline: Deadline) -> Attempt:
    from contribgames.optima.matchings.graph import graph_of
    from contribgames.optima.matchings.transport import best_transport

    network, highest = arena.network, highest_levels(arena)
    graph = graph_of(network.members, 2 * arena.rewards.full / highest, network.player_count)
    levels, bound, finished = best_transport(graph, network.budgets, highest, deadline)
    efforts = matched_efforts(arena, levels)
    return Attempt(
        efforts, bound, "minimum-cost flow", finished and meets(arena.welfare_gain(efforts), bound)
    )


ASSIGNMENT = Method(_assignment_applies, best_assignment)
FLOW = Method(_on_graphs, _best_flow)

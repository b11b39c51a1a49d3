"""Rewards linear in the minimum, on a graph: a flow on the bipartite double cover.

Each player sends its budget and receives its budget, and an edge's level is the mean of its two flows.
With equal budgets and no caps, the flow is an assignment.
"""

import numpy as np

from contribgames.model.arena import Arena
from contribgames.model.components import Components
from contribgames.optima.attempt import Attempt, Method
from contribgames.optima.profiles import form_numbers, highest_levels, is_linear_in_minimum, matched_efforts
from contribgames.programs.transport import best_transport
from contribgames.runtime.arrays import Bools
from contribgames.runtime.clock import Deadline

_FEWEST_PROJECTS = 2_000  # Below this, the linear program is done before the flow solver has started.
_WORTH_STEPS, _TOTAL_STEPS = 2.0**28, 2.0**58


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


def _flow_applies(components: Components) -> Bools:
    linear = _on_graphs(components)
    return linear & (np.count_nonzero(linear) >= _FEWEST_PROJECTS)


def _best_flow(arena: Arena, deadline: Deadline) -> Attempt | None:
    """Round all numbers up, so that the flow's worth is a bound. Powers of two keep whole budgets exact."""
    network, levels = arena.network, highest_levels(arena)
    budgets = np.minimum(network.budgets, network.total_by_player(np.repeat(levels, 2)))
    slopes = arena.rewards.full / levels
    effort_unit = 2.0 ** np.ceil(np.log2((budgets.sum() + levels.sum()) / _TOTAL_STEPS))
    worth_unit = slopes.max() / _WORTH_STEPS
    limits, worths, amounts = (
        np.ceil(values).astype(np.int64)
        for values in (
            np.repeat(levels / effort_unit, 2),
            np.repeat(slopes / worth_unit, 2),
            budgets / effort_unit,
        )
    )
    partners = network.members.reshape(-1, 2)[:, ::-1].ravel()
    flows = best_transport(network.members, partners, limits, worths, amounts, deadline)
    if flows is None:
        return None
    sent = flows * effort_unit
    bound = float((sent * worths).sum() * worth_unit)
    return Attempt(matched_efforts(arena, (sent[0::2] + sent[1::2]) / 2), bound, "minimum-cost flow")


ASSIGNMENT = Method(_assignment_applies, best_assignment)
FLOW = Method(_flow_applies, _best_flow)

"""Transportation problems in integers, solved as a minimum-cost flow by OR-Tools."""

import numpy as np

from contribgames.programs.isolation import isolated
from contribgames.runtime.arrays import Ints
from contribgames.runtime.clock import Deadline


def best_transport(
    senders: Ints, receivers: Ints, limits: Ints, worths: Ints, amounts: Ints, deadline: Deadline
) -> Ints | None:
    """Return the flows of greatest worth if each node sends at most its amount, and receives at most that.

    Return `None` if the time ran out or the solver gave up.
    """
    # Always apart: it watches no clock, and cannot share a process with some versions of highspy.
    return isolated(_solve, (senders, receivers, limits, worths, amounts), deadline)


def _solve(senders: Ints, receivers: Ints, limits: Ints, worths: Ints, amounts: Ints) -> Ints | None:
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    count, flow = len(amounts), SimpleMinCostFlow()
    nodes, depot, free = np.arange(count), np.full(count, 2 * count), np.zeros(count, np.int64)
    arcs = flow.add_arcs_with_capacity_and_unit_cost(senders, count + receivers, limits, -worths)
    # What is not sent, and what is not received, passes through a depot.
    flow.add_arcs_with_capacity_and_unit_cost(nodes, depot, amounts, free)
    flow.add_arcs_with_capacity_and_unit_cost(depot, count + nodes, amounts, free)
    flow.set_nodes_supplies(np.arange(2 * count), np.concatenate([amounts, -amounts]))
    return np.asarray(flow.flows(arcs)) if flow.solve() == flow.OPTIMAL else None

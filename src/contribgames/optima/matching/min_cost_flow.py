"""A fractional matching with a budget at each vertex and a limit on each edge, as a minimum-cost flow.

On the double cover, node v is a sender and node n + v a receiver. Senders enter one by one, and place
their budgets along shortest paths.
"""

from typing import NamedTuple

import numpy as np

from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL, CONCAVE_OF_MINIMUM, Hypothesis
from contribgames.model.indexed_game import IndexedGame
from contribgames.optima.matching.graph import WORK_A_CALL, Graph, Heap, clear, graph_of, new_heap, pop, push
from contribgames.optima.method import BoundedSolution, Method, meets
from contribgames.optima.minimum_effort import highest_common_efforts, is_linear_in_minimum, matched_efforts
from contribgames.runtime import progress
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.deadline import Deadline
from contribgames.runtime.kernels import kernel

_DUAL, _DISTANCE, _VIA = range(3)
_UNREACHED = 2**62
_MOST_SCANS = 5_000  # Of each arc, on average. A hub with a large budget would make the work quadratic.


class _Residual(NamedTuple):
    """A sender can add `room[0, at]` to the arc at a position, and a receiver return `room[1, at]`."""

    room: Floats
    twins: Ints
    spare: Floats
    nodes: Ints
    reached: Ints
    work: Ints


def best_transport(
    graph: Graph, budgets: Floats, limits: Floats, deadline: Deadline
) -> tuple[Floats, float, bool]:
    """Return each edge's flow, a bound on the total weight, and whether the flow was finished."""
    count, arcs = len(budgets), graph.arcs
    positions = np.empty_like(arcs)
    positions[arcs] = np.arange(len(arcs))
    nodes, room = np.zeros((2 * count, 3), np.int64), np.stack([limits[arcs >> 1], np.zeros(len(arcs))])
    nodes[:, _DISTANCE] = _UNREACHED
    np.maximum.at(nodes[:, _DUAL], graph.ends[arcs], graph.worths)
    scratch = np.zeros(2 * count, np.int32), np.zeros(1, np.int64)
    residual, heap = (
        _Residual(room, positions[arcs ^ 1], np.tile(budgets, 2), nodes, *scratch),
        new_heap(2 * count),
    )
    waiting = np.random.default_rng(0).permutation(count)
    while len(waiting) and not deadline.expired and residual.work[0] < _MOST_SCANS * len(arcs):
        waiting = waiting[_admit(graph, residual, heap, waiting) :]
        progress.report("Sharing budgets by a flow", count - len(waiting), count)
    sending, receiving = nodes[:count, _DUAL], nodes[count:, _DUAL]
    uncovered = np.maximum(graph.worths - sending[graph.ends[arcs]] - receiving[graph.heads], 0)
    bound = ((sending + receiving) * graph.units * budgets).sum()
    bound += (uncovered * graph.units[graph.heads] * limits[arcs >> 1]).sum()
    return np.bincount(arcs >> 1, room[1]) / 2, float(bound / 2), not len(waiting)


@kernel
def _admit(graph: Graph, residual: _Residual, heap: Heap, waiting: Ints) -> int:
    """Serve the waiting senders for a while, and return how many are done."""
    done, last_work = 0, residual.work[0] + WORK_A_CALL
    while done < len(waiting) and residual.work[0] < last_work:
        root = waiting[done]
        if residual.spare[root] > 0 and residual.nodes[root, _DUAL] > 0:
            _push(graph, residual, root, _nearest_outlet(graph, residual, heap, root))
        else:
            done += 1
    return done


@kernel
def _nearest_outlet(graph: Graph, residual: _Residual, heap: Heap, root: int) -> int:
    """Find the nearest receiver with room or sender that gives up, and make the path there tight."""
    nodes, count = residual.nodes, len(graph.units)
    best, outlet, node, found = nodes[root, _DUAL], root, root, 1
    nodes[root, _DISTANCE], residual.reached[0] = 0, root
    while True:
        side = int(node >= count)
        vertex, sign = node - side * count, 1 - 2 * side
        residual.work[0] += graph.first[vertex + 1] - graph.first[vertex]
        for at in range(graph.first[vertex], graph.first[vertex + 1]):
            if residual.room[side, at] <= 0:
                continue
            head = graph.heads[at] + (1 - side) * count
            slack = sign * (nodes[node, _DUAL] + nodes[head, _DUAL] - graph.worths[at])
            distance = nodes[node, _DISTANCE] + slack
            if distance < best and distance < nodes[head, _DISTANCE]:
                if nodes[head, _DISTANCE] == _UNREACHED:
                    residual.reached[found] = head
                    found += 1
                nodes[head, _DISTANCE], nodes[head, _VIA] = distance, at
                push(heap, head, distance)
                if distance + side * nodes[head, _DUAL] < best and (side or residual.spare[head] > 0):
                    best, outlet = distance + side * nodes[head, _DUAL], head
        if heap.items[0] == 0 or heap.keys[1] >= best:
            break
        node = pop(heap)
    clear(heap)
    for node in residual.reached[:found]:
        nodes[node, _DUAL] += max(0, best - nodes[node, _DISTANCE]) * (1 if node >= count else -1)
        nodes[node, _DISTANCE] = _UNREACHED
    return outlet


@kernel
def _push(graph: Graph, residual: _Residual, root: int, outlet: int) -> None:
    """Walk the path twice: for its narrowest place, and to send that much."""
    count, room = len(graph.units), residual.room
    amount = min(residual.spare[root], residual.spare[outlet]) if outlet >= count else residual.spare[root]
    for sending in (False, True):
        node = outlet
        while node != root:
            at, side = residual.nodes[node, _VIA], int(node < count)
            if sending:
                room[side, at] -= amount
                room[1 - side, residual.twins[at]] += amount
            else:
                amount = min(amount, room[side, at])
            node = graph.ends[graph.arcs[at]] + side * count
    residual.spare[root] -= amount
    residual.spare[outlet] += -amount if outlet >= count else amount


def _run(game: IndexedGame, deadline: Deadline) -> BoundedSolution:
    network, highest = game.network, highest_common_efforts(game)
    graph = graph_of(
        network.members, game.payoffs.welfare_terms().full_reward / highest, network.player_count
    )
    common_efforts, bound, finished = best_transport(graph, network.budgets, highest, deadline)
    efforts = matched_efforts(game, common_efforts)
    final = finished and meets(game.payoffs.net_welfare(efforts), bound)
    return BoundedSolution(efforts, bound, "minimum-cost flow", final)


MIN_COST_FLOW = Method(
    Scope(
        BASE_MODEL | CONCAVE_OF_MINIMUM | Hypothesis.TWO_MEMBERS,
        only_if=lambda components: is_linear_in_minimum(components.game),
    ),
    _run,
)

"""A fractional matching of greatest weight, as an assignment on the bipartite double cover.

Every vertex is both a bidder and a good. Bidders enter one by one, each along a shortest augmenting
path, and the goods' prices only rise.
"""

from dataclasses import dataclass

import numpy as np

from contribgames.optima.matchings.graph import WORK_A_CALL, Graph
from contribgames.optima.matchings.heap import Heap, clear, new_heap, offer, take
from contribgames.runtime import progress
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.deadline import Deadline
from contribgames.runtime.kernels import kernel

# The columns of a good's row. An arc is given by its position, and -1 stands for none.
_PRICE, _DISTANCE, _OWNER, _VIA = range(4)


@dataclass(frozen=True)
class Fractional:
    """Vertex v puts a half on the arc `arc_of[v]`, unless that is -1. The duals cover every edge."""

    arc_of: Ints
    duals: Ints
    bound: float
    finished: bool

    def shares(self, edge_count: int) -> Floats:
        return np.bincount(self.arc_of[self.arc_of >= 0] >> 1, minlength=edge_count) / 2


def fractional_matching(graph: Graph, deadline: Deadline) -> Fractional:
    count = len(graph.units)
    goods = np.zeros((count, 4), np.int64)
    goods[:, _OWNER] = -1
    held, reached, heap = np.full(count, -1), np.zeros(count, np.int32), new_heap(count)
    # In the order of the input, rising weights would make each bidder displace all before it.
    waiting = np.random.default_rng(0).permutation(count)
    while True:
        waiting = waiting[_admit(graph, goods, held, reached, heap, waiting) :]
        if not len(waiting) or deadline.expired:
            break
        progress.report("Matching players", count - len(waiting), count)
    duals = np.zeros(count, np.int64)
    _cover(graph, goods, duals)
    arc_of = np.where(held >= 0, graph.arcs[held], -1)
    return Fractional(arc_of, duals, float((duals * graph.units).sum()), not len(waiting))


@kernel
def _cover(graph: Graph, goods: Ints, duals: Ints) -> None:
    """Average each vertex's price and best profit, which bounds the matching whatever the prices are."""
    for vertex in range(len(duals)):
        profit = 0
        for at in range(graph.first[vertex], graph.first[vertex + 1]):
            profit = max(profit, graph.worths[at] - goods[graph.heads[at], _PRICE])
        duals[vertex] = (profit + goods[vertex, _PRICE]) // 2


@kernel
def _admit(graph: Graph, goods: Ints, held: Ints, reached: Ints, heap: Heap, waiting: Ints) -> int:
    """Let in some of the waiting bidders, and return how many."""
    work = done = 0
    while done < len(waiting) and work < WORK_A_CALL:
        work += 1 + _augment(graph, goods, held, reached, heap, waiting[done])
        done += 1
    return done


@kernel
def _augment(graph: Graph, goods: Ints, held: Ints, reached: Ints, heap: Heap, bidder: int) -> int:
    """Run Dijkstra's search until a free good, or a bidder who gives up, ends the path; return the work."""
    best = offset = count = work = 0
    last_good, quitter = -1, bidder
    while True:
        work += graph.first[bidder + 1] - graph.first[bidder]
        for at in range(graph.first[bidder], graph.first[bidder + 1]):
            good = graph.heads[at]
            distance = offset + goods[good, _PRICE] - graph.worths[at]
            if distance < best and distance < goods[good, _DISTANCE]:
                if goods[good, _DISTANCE] == 0:
                    reached[count] = good
                    count += 1
                goods[good, _DISTANCE], goods[good, _VIA] = distance, at
                if goods[good, _OWNER] < 0:
                    best, last_good = distance, good
                else:
                    offer(heap, good, distance)
        if heap.items[0] == 0 or heap.keys[1] >= best:
            break
        good = take(heap)
        bidder = goods[good, _OWNER]
        offset = goods[good, _DISTANCE] + graph.worths[held[bidder]] - goods[good, _PRICE]
        if offset < best:
            best, last_good, quitter = offset, good, bidder
    clear(heap)
    for good in reached[:count]:
        goods[good, _PRICE] += max(0, best - goods[good, _DISTANCE])
        goods[good, _DISTANCE] = 0
    if last_good >= 0 and goods[last_good, _OWNER] >= 0:
        held[quitter] = -1
    _hand_over(graph, goods, held, last_good)
    return int(work)


@kernel
def _hand_over(graph: Graph, goods: Ints, held: Ints, good: int) -> None:
    while good >= 0:
        at = goods[good, _VIA]
        bidder = graph.ends[graph.arcs[at]]
        goods[good, _OWNER] = bidder
        good = graph.heads[held[bidder]] if held[bidder] >= 0 else -1
        held[bidder] = at

"""A fractional matching of greatest weight, as an assignment on the bipartite double cover.

Every vertex is both a row and a column. Rows enter one by one, each along a shortest augmenting path, and
the columns' duals only rise. An edge gets a half for each of its two arcs that is assigned.

Hypotheses: the weights are positive.

Correctness: fractional matchings and assignments turn into each other, at half the weight. A row's dual is
its greatest weight less a column's dual, or 0. So the duals cover every arc and give a bound at any moment;
once all rows have entered, they are tight on the assignment and 0 off it.

Cost: one run of Dijkstra's algorithm for each vertex, which mostly ends near its start.

Source: the Hungarian method, in its form with shortest augmenting paths.
"""

from dataclasses import dataclass

import numpy as np

from contribgames.optima.matching.graph import WORK_A_CALL, Graph, Heap, clear, new_heap, pop, push
from contribgames.runtime import progress
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.deadline import Deadline
from contribgames.runtime.kernels import kernel
from contribgames.runtime.records import Record, Records, new_records


class _Column(Record):
    """`via` is the position of the arc that the search came by. The `owner` is a row, or -1."""

    dual: int
    distance: int
    owner: int
    via: int


@dataclass(frozen=True)
class Fractional:
    """Vertex v puts a half on the arc `arc_of[v]`, unless that is -1. The duals cover every edge."""

    arc_of: Ints
    duals: Ints
    bound: float
    finished: bool

    def fractions(self, edge_count: int) -> Floats:
        return np.bincount(self.arc_of[self.arc_of >= 0] >> 1, minlength=edge_count) / 2


def fractional_matching(graph: Graph, deadline: Deadline) -> Fractional:
    count = len(graph.units)
    columns = new_records(_Column, count, owner=-1)
    held, reached, heap = np.full(count, -1), np.zeros(count, np.int32), new_heap(count)
    # In the order of the input, rising weights would make each row displace all before it.
    waiting = np.random.default_rng(0).permutation(count)
    while True:
        waiting = waiting[_admit(graph, columns, held, reached, heap, waiting) :]
        if not len(waiting) or deadline.expired:
            break
        progress.report("Matching players", count - len(waiting), count)
    duals = np.zeros(count, np.int64)
    _cover(graph, columns, duals)
    arc_of = np.where(held >= 0, graph.arcs[held], -1)
    return Fractional(arc_of, duals, float((duals * graph.units).sum()), not len(waiting))


@kernel
def _cover(graph: Graph, columns: Records[_Column], duals: Ints) -> None:
    """Average each vertex's duals as a row and as a column."""
    for vertex in range(len(duals)):
        own = 0
        for at in range(graph.first[vertex], graph.first[vertex + 1]):
            own = max(own, graph.worths[at] - columns[graph.heads[at]].dual)
        duals[vertex] = (own + columns[vertex].dual) // 2


@kernel
def _admit(
    graph: Graph, columns: Records[_Column], held: Ints, reached: Ints, heap: Heap, waiting: Ints
) -> int:
    """Let in some of the waiting rows, and return how many."""
    work = done = 0
    while done < len(waiting) and work < WORK_A_CALL:
        work += 1 + _augment(graph, columns, held, reached, heap, waiting[done])
        done += 1
    return done


@kernel
def _augment(graph: Graph, columns: Records[_Column], held: Ints, reached: Ints, heap: Heap, row: int) -> int:
    """Run Dijkstra's search until a free column, or a row that gives up, ends the path; return the work."""
    best = offset = count = work = 0
    last_column, quitter = -1, row
    while True:
        work += graph.first[row + 1] - graph.first[row]
        for at in range(graph.first[row], graph.first[row + 1]):
            column = graph.heads[at]
            distance = offset + columns[column].dual - graph.worths[at]
            if distance < best and distance < columns[column].distance:
                if columns[column].distance == 0:
                    reached[count] = column
                    count += 1
                columns[column].distance, columns[column].via = distance, at
                if columns[column].owner < 0:
                    best, last_column = distance, column
                else:
                    push(heap, column, distance)
        if heap.items[0] == 0 or heap.keys[1] >= best:
            break
        column = pop(heap)
        row = columns[column].owner
        offset = columns[column].distance + graph.worths[held[row]] - columns[column].dual
        if offset < best:
            best, last_column, quitter = offset, column, row
    clear(heap)
    for column in reached[:count]:
        columns[column].dual += max(0, best - columns[column].distance)
        columns[column].distance = 0
    if last_column >= 0 and columns[last_column].owner >= 0:
        held[quitter] = -1
    _reassign(graph, columns, held, last_column)
    return int(work)


@kernel
def _reassign(graph: Graph, columns: Records[_Column], held: Ints, column: int) -> None:
    while column >= 0:
        at = columns[column].via
        row = graph.ends[graph.arcs[at]]
        columns[column].owner = row
        column = graph.heads[held[row]] if held[row] >= 0 else -1
        held[row] = at

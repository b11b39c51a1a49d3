"""A matching of greatest weight: the fractional one, with its odd cycles repaired by Edmonds' search."""

import numpy as np

from contribgames.optima.matchings.blossoms import Nodes, new_nodes, open_up, top
from contribgames.optima.matchings.fractional import Fractional
from contribgames.optima.matchings.graph import WORK_A_CALL, Graph
from contribgames.optima.matchings.heap import Heap, new_heap
from contribgames.optima.matchings.trees import WORK, Tree, search
from contribgames.runtime import progress
from contribgames.runtime.arrays import Ints
from contribgames.runtime.deadline import Deadline
from contribgames.runtime.kernels import kernel


def whole_matching(graph: Graph, start: Fractional, deadline: Deadline) -> tuple[Ints, float]:
    """Return the matched edges, and a bound on the weight of every matching."""
    count = len(graph.units)
    mates = -1 - np.arange(count)
    entered = np.zeros(count, bool)
    entered[graph.ends[start.arc_of[start.arc_of >= 0] ^ 1]] = True
    _alternate(graph.ends, start.arc_of, np.argsort(entered, kind="stable"), mates)
    roots = np.flatnonzero((mates < 0) & (start.duals > 0))
    if start.finished and len(roots):
        nodes = new_nodes(start.duals, mates)
        listed, waiting = np.zeros((2, len(nodes)), np.int32)
        tree = Tree(nodes, listed, waiting, np.zeros(WORK + 1, np.int64))
        events, total = new_heap(len(graph.weights) + len(nodes)), len(roots)
        while len(roots) and not deadline.expired:
            roots = roots[_search_from(graph, tree, events, roots) :]
            progress.report("Matching players on odd cycles", total - len(roots), total)
        _open_all(nodes, graph.ends, count)
        mates = nodes["mate"][:count]
    edges = mates[(mates >= 0) & (mates % 2 == 0)] >> 1
    if len(roots) or not start.finished:
        return edges, start.bound
    return edges, float((graph.weights[edges] * graph.units[graph.ends[2 * edges]]).sum())


@kernel
def _alternate(ends: Ints, arc_of: Ints, order: Ints, mates: Ints) -> None:
    """Match every other edge of the paths and cycles of halves; `order` has the paths' starts first."""
    for vertex in order:
        while mates[vertex] < 0 <= arc_of[vertex] and mates[ends[arc_of[vertex] ^ 1]] < 0:
            arc = arc_of[vertex]
            partner = ends[arc ^ 1]
            mates[vertex], mates[partner] = arc, arc ^ 1
            if arc_of[partner] >= 0:
                vertex = ends[arc_of[partner] ^ 1]


@kernel
def _search_from(graph: Graph, tree: Tree, events: Heap, roots: Ints) -> int:
    """Serve some of the roots, and return how many."""
    done = tree.status[WORK] = 0
    while done < len(roots) and tree.status[WORK] < WORK_A_CALL:
        root = roots[done]
        if top(tree.nodes, root) == root and tree.nodes[root].mate < 0:
            search(graph, tree, events, root)
        done += 1
    return done


@kernel
def _open_all(nodes: Nodes, ends: Ints, count: int) -> None:
    for vertex in range(count):
        while top(nodes, vertex) != vertex:
            open_up(nodes, ends, top(nodes, vertex))

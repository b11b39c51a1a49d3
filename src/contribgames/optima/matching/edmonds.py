"""A matching of greatest weight, by Edmonds' blossom algorithm, started from the best fractional matching.

Every other edge of the fractional one is kept, which leaves one vertex unmatched on each odd cycle. From
each of those an alternating tree is grown, with the changes of the duals as events in a heap.

Hypotheses: the weights are positive.

Correctness: the duals of the vertices and blossoms always cover every edge, and are tight on the matching.
A search matches its root, or leaves a vertex of dual 0 unmatched in its place. When no unmatched vertex has
a positive dual, complementary slackness holds. If time runs out before, the bound is the fractional one.

Cost: one search for each odd cycle, which in sparse graphs are few.

Source: Edmonds' primal-dual method for weighted matching.
"""

from typing import NamedTuple

import numpy as np

from contribgames.optima.matching.blossoms import (
    FREE,
    INNER,
    OUTER,
    Nodes,
    dual_of,
    new_nodes,
    open_up,
    set_sign,
    shrink,
    top,
)
from contribgames.optima.matching.fractional import Fractional
from contribgames.optima.matching.graph import WORK_A_CALL, Graph, Heap, clear, new_heap, pop, push
from contribgames.runtime import progress
from contribgames.runtime.arrays import Ints
from contribgames.runtime.deadline import Deadline
from contribgames.runtime.kernels import kernel
from contribgames.runtime.records import Record, Records, columns, new_records


class _Status(Record):
    time: int
    limit: int  # At this time the dual of the outer vertex `weakest` reaches 0.
    weakest: int
    listed: int
    waiting: int
    stamp: int
    work: int


class _Tree(NamedTuple):
    """`listed` holds the nodes that the search has labelled, and `waiting` those still to be scanned.

    An event is an edge that becomes tight or, numbered after the edges, a blossom whose dual runs out.
    """

    nodes: Nodes
    listed: Ints
    waiting: Ints
    status: Records[_Status]


def integral_matching(graph: Graph, start: Fractional, deadline: Deadline) -> tuple[Ints, float]:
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
        tree = _Tree(nodes, listed, waiting, new_records(_Status, 1))
        events, total = new_heap(len(graph.weights) + len(nodes)), len(roots)
        while len(roots) and not deadline.expired:
            roots = roots[_search_from(graph, tree, events, roots) :]
            progress.report("Matching players on odd cycles", total - len(roots), total)
        _open_all(nodes, graph.ends, count)
        mates = columns(nodes)["mate"][:count]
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
def _search_from(graph: Graph, tree: _Tree, events: Heap, roots: Ints) -> int:
    """Serve some of the roots, and return how many."""
    done = tree.status[0].work = 0
    while done < len(roots) and tree.status[0].work < WORK_A_CALL:
        root = roots[done]
        if top(tree.nodes, root) == root and tree.nodes[root].mate < 0:
            _search(graph, tree, events, root)
        done += 1
    return done


@kernel
def _open_all(nodes: Nodes, ends: Ints, count: int) -> None:
    for vertex in range(count):
        while top(nodes, vertex) != vertex:
            open_up(nodes, ends, top(nodes, vertex))


@kernel
def _search(graph: Graph, tree: _Tree, events: Heap, root: int) -> None:
    """Match the root, or leave a vertex of dual 0 unmatched in its place."""
    nodes, status, ends = tree.nodes, tree.status[0], graph.ends
    status.time, status.limit, status.weakest = 0, dual_of(nodes, root, 0), root
    _label(tree, root, OUTER)
    _wait(tree, root)
    while True:
        while status.waiting:
            status.waiting -= 1
            _scan(graph, tree, events, tree.waiting[status.waiting])
        if events.items[0] == 0 or events.keys[1] >= status.limit:
            status.time = status.limit
            _flip(nodes, ends, top(nodes, status.weakest), -1 - status.weakest)
            break
        status.time = events.keys[1]
        event = pop(events)
        node = event - len(graph.weights)
        if node < 0:
            if _follow(graph, tree, events, event):
                break
        elif nodes[node].sign == INNER and nodes[node].dual == 2 * status.time:
            _expand(ends, tree, node)
        elif nodes[node].sign == INNER:
            _wait(tree, node)
    clear(events)
    _release(ends, tree)


@kernel
def _label(tree: _Tree, node: int, sign: int) -> None:
    set_sign(tree.nodes, node, sign, tree.status[0].time)
    if not tree.nodes[node].listed:
        tree.nodes[node].listed = 1
        tree.listed[tree.status[0].listed] = node
        tree.status[0].listed += 1


@kernel
def _wait(tree: _Tree, node: int) -> None:
    tree.waiting[tree.status[0].waiting] = node
    tree.status[0].waiting += 1


@kernel
def _scan(graph: Graph, tree: _Tree, events: Heap, node: int) -> None:
    """Note the events of a node that has a new label."""
    nodes, status, time = tree.nodes, tree.status[0], tree.status[0].time
    vertex = nodes[node].head
    own = top(nodes, vertex)
    if nodes[own].sign == INNER:
        if nodes[own].count > 1:
            push(events, len(graph.weights) + own, nodes[own].dual // 2)
        return
    for _ in range(nodes[node].count):
        dual = dual_of(nodes, vertex, time)
        if nodes[own].sign == OUTER and time + dual < status.limit:
            status.limit, status.weakest = time + dual, vertex
        status.work += graph.first[vertex + 1] - graph.first[vertex]
        for at in range(graph.first[vertex], graph.first[vertex + 1]):
            other = top(nodes, graph.heads[at])
            rate = nodes[own].sign + nodes[other].sign
            if other != own and rate > 0:
                due = time + ((dual + dual_of(nodes, graph.heads[at], time) - graph.worths[at]) >> (rate - 1))
                if due < status.limit:
                    push(events, graph.arcs[at] >> 1, due)
        vertex = nodes[vertex].following


@kernel
def _follow(graph: Graph, tree: _Tree, events: Heap, edge: int) -> bool:
    """Grow, shrink or augment along an edge, if it is still due. Say whether the search is over."""
    nodes, ends, time = tree.nodes, graph.ends, tree.status[0].time
    arc = 2 * edge + (nodes[top(nodes, ends[2 * edge])].sign != OUTER)
    near, far = top(nodes, ends[arc]), top(nodes, ends[arc ^ 1])
    rate = nodes[near].sign + nodes[far].sign
    if near == far or rate <= 0:
        return False
    slack = dual_of(nodes, ends[arc], time) + dual_of(nodes, ends[arc ^ 1], time) - graph.weights[edge]
    if slack > 0:
        push(events, edge, time + (slack >> (rate - 1)))
    elif rate == 2:
        _close_cycle(ends, tree, arc)
    elif nodes[far].mate < 0:
        nodes[far].mate = arc ^ 1
        _flip(nodes, ends, near, arc)
        return True
    else:
        nodes[far].entry = arc ^ 1
        for node, sign in ((far, INNER), (top(nodes, ends[nodes[far].mate ^ 1]), OUTER)):
            _label(tree, node, sign)
            _wait(tree, node)
    return False


@kernel
def _flip(nodes: Nodes, ends: Ints, outer: int, mate: int) -> None:
    """Give an outer node a new mate, and rematch the path from there to the root."""
    while nodes[outer].mate >= 0:
        inner = nodes[top(nodes, ends[nodes[outer].mate ^ 1])]
        nodes[outer].mate, inner.mate = mate, inner.entry
        mate = inner.entry ^ 1
        outer = top(nodes, ends[mate])
    nodes[outer].mate = mate


@kernel
def _upward(nodes: Nodes, node: int) -> int:
    """Return the arc to a node's parent in the tree; it is negative at the root."""
    return nodes[node].entry if nodes[node].sign == INNER else nodes[node].mate


@kernel
def _common_ancestor(ends: Ints, tree: _Tree, one: int, other: int) -> int:
    nodes = tree.nodes
    tree.status[0].stamp += 1
    while one < 0 or nodes[one].mark != tree.status[0].stamp:
        if one >= 0:
            nodes[one].mark = tree.status[0].stamp
            arc = _upward(nodes, one)
            one = top(nodes, ends[arc ^ 1]) if arc >= 0 else -1
        one, other = other, one
    return one


@kernel
def _close_cycle(ends: Ints, tree: _Tree, arc: int) -> None:
    nodes = tree.nodes
    near, far = top(nodes, ends[arc]), top(nodes, ends[arc ^ 1])
    base = _common_ancestor(ends, tree, near, far)
    nodes[near].link, nodes[near].sibling = arc, far
    for node, with_the_cycle in ((near, False), (far, True)):
        while node != base:
            up = _upward(nodes, node)
            parent = top(nodes, ends[up ^ 1])
            if with_the_cycle:
                nodes[node].link, nodes[node].sibling = up, parent
            else:
                nodes[parent].link, nodes[parent].sibling = up ^ 1, node
            if nodes[node].sign == INNER:
                _wait(tree, node)
            _label(tree, node, FREE)
            node = parent
    _label(tree, base, FREE)
    _label(tree, shrink(nodes, base), OUTER)


@kernel
def _expand(ends: Ints, tree: _Tree, blossom: int) -> None:
    """Open an inner blossom. The even path from its entry to its base stays in the tree."""
    nodes, entry = tree.nodes, tree.nodes[blossom].entry
    _label(tree, blossom, FREE)
    base = open_up(nodes, ends, blossom)
    entered = top(nodes, ends[entry])
    forward = nodes[entered].mate == nodes[entered].link
    node, last = (entered, base) if forward else (base, entered)
    while node != last:
        outer = nodes[node].sibling
        _label(tree, node, INNER)
        _label(tree, outer, OUTER)
        if forward:
            nodes[nodes[outer].sibling].entry = nodes[outer].link ^ 1
        else:
            nodes[node].entry = nodes[node].link
        node = nodes[outer].sibling
    _label(tree, last, INNER)
    nodes[entered].entry = entry
    while True:
        _wait(tree, node)
        node = nodes[node].sibling
        if node == last:
            break


@kernel
def _release(ends: Ints, tree: _Tree) -> None:
    """Stop all duals, and open the blossoms that have none: later searches would scan them whole."""
    nodes, listed = tree.nodes, tree.listed[: tree.status[0].listed]
    for node in listed:
        set_sign(nodes, node, FREE, tree.status[0].time)
        nodes[node].listed = 0
    for node in listed:
        outermost = top(nodes, nodes[node].head)
        while nodes[outermost].count > 1 and nodes[outermost].dual == 0:
            open_up(nodes, ends, outermost)
            outermost = top(nodes, nodes[node].head)
    tree.status[0].listed = 0

"""Edmonds' primal-dual search from one unmatched vertex, with events in a heap."""

from typing import NamedTuple

from contribgames.optima.matchings.blossoms import (
    FREE,
    INNER,
    OUTER,
    Nodes,
    dual_of,
    open_up,
    set_sign,
    shrink,
    top,
)
from contribgames.optima.matchings.graph import Graph
from contribgames.optima.matchings.heap import Heap, clear, offer, take
from contribgames.runtime.arrays import Ints
from contribgames.runtime.kernels import kernel

# The entries of `Tree.status`. At the time LIMIT, the dual of the outer vertex WEAKEST reaches 0.
TIME, LIMIT, WEAKEST, LISTED, WAITING, STAMP, WORK = range(7)


class Tree(NamedTuple):
    """`listed` holds the nodes that the search has labelled, and `waiting` those still to be scanned.

    An event is an edge that becomes tight or, numbered after the edges, a blossom whose dual runs out.
    """

    nodes: Nodes
    listed: Ints
    waiting: Ints
    status: Ints


@kernel
def search(graph: Graph, tree: Tree, events: Heap, root: int) -> None:
    """Match the root, or leave a vertex of dual 0 unmatched in its place."""
    nodes, status, ends = tree.nodes, tree.status, graph.ends
    status[TIME], status[LIMIT], status[WEAKEST] = 0, dual_of(nodes, root, 0), root
    _label(tree, root, OUTER)
    _wait(tree, root)
    while True:
        while status[WAITING]:
            status[WAITING] -= 1
            _scan(graph, tree, events, tree.waiting[status[WAITING]])
        if events.items[0] == 0 or events.keys[1] >= status[LIMIT]:
            status[TIME] = status[LIMIT]
            _flip(nodes, ends, top(nodes, status[WEAKEST]), -1 - status[WEAKEST])
            break
        status[TIME] = events.keys[1]
        event = take(events)
        node = event - len(graph.weights)
        if node < 0:
            if _follow(graph, tree, events, event):
                break
        elif nodes[node].sign == INNER and nodes[node].dual == 2 * status[TIME]:
            _expand(ends, tree, node)
        elif nodes[node].sign == INNER:
            _wait(tree, node)
    clear(events)
    _release(ends, tree)


@kernel
def _label(tree: Tree, node: int, sign: int) -> None:
    set_sign(tree.nodes, node, sign, tree.status[TIME])
    if not tree.nodes[node].listed:
        tree.nodes[node].listed = 1
        tree.listed[tree.status[LISTED]] = node
        tree.status[LISTED] += 1


@kernel
def _wait(tree: Tree, node: int) -> None:
    tree.waiting[tree.status[WAITING]] = node
    tree.status[WAITING] += 1


@kernel
def _scan(graph: Graph, tree: Tree, events: Heap, node: int) -> None:
    """Note the events of a node that has a new label."""
    nodes, status, time = tree.nodes, tree.status, tree.status[TIME]
    vertex = nodes[node].head
    own = top(nodes, vertex)
    if nodes[own].sign == INNER:
        if nodes[own].size > 1:
            offer(events, len(graph.weights) + own, nodes[own].dual // 2)
        return
    for _ in range(nodes[node].size):
        dual = dual_of(nodes, vertex, time)
        if nodes[own].sign == OUTER and time + dual < status[LIMIT]:
            status[LIMIT], status[WEAKEST] = time + dual, vertex
        status[WORK] += graph.first[vertex + 1] - graph.first[vertex]
        for at in range(graph.first[vertex], graph.first[vertex + 1]):
            other = top(nodes, graph.heads[at])
            rate = nodes[own].sign + nodes[other].sign
            if other != own and rate > 0:
                due = time + ((dual + dual_of(nodes, graph.heads[at], time) - graph.worths[at]) >> (rate - 1))
                if due < status[LIMIT]:
                    offer(events, graph.arcs[at] >> 1, due)
        vertex = nodes[vertex].following


@kernel
def _follow(graph: Graph, tree: Tree, events: Heap, edge: int) -> bool:
    """Grow, shrink or augment along an edge, if it is still due. Say whether the search is over."""
    nodes, ends, time = tree.nodes, graph.ends, tree.status[TIME]
    arc = 2 * edge + (nodes[top(nodes, ends[2 * edge])].sign != OUTER)
    near, far = top(nodes, ends[arc]), top(nodes, ends[arc ^ 1])
    rate = nodes[near].sign + nodes[far].sign
    if near == far or rate <= 0:
        return False
    slack = dual_of(nodes, ends[arc], time) + dual_of(nodes, ends[arc ^ 1], time) - graph.weights[edge]
    if slack > 0:
        offer(events, edge, time + (slack >> (rate - 1)))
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
    arc: int = nodes[node].entry if nodes[node].sign == INNER else nodes[node].mate
    return arc


@kernel
def _common_ancestor(ends: Ints, tree: Tree, one: int, other: int) -> int:
    nodes = tree.nodes
    tree.status[STAMP] += 1
    while one < 0 or nodes[one].mark != tree.status[STAMP]:
        if one >= 0:
            nodes[one].mark = tree.status[STAMP]
            arc = _upward(nodes, one)
            one = top(nodes, ends[arc ^ 1]) if arc >= 0 else -1
        one, other = other, one
    return one


@kernel
def _close_cycle(ends: Ints, tree: Tree, arc: int) -> None:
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
def _expand(ends: Ints, tree: Tree, blossom: int) -> None:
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
def _release(ends: Ints, tree: Tree) -> None:
    """Stop all duals, and open the blossoms that have none: later searches would scan them whole."""
    nodes, listed = tree.nodes, tree.listed[: tree.status[LISTED]]
    for node in listed:
        set_sign(nodes, node, FREE, tree.status[TIME])
        nodes[node].listed = 0
    for node in listed:
        outermost = top(nodes, nodes[node].head)
        while nodes[outermost].size > 1 and nodes[outermost].dual == 0:
            open_up(nodes, ends, outermost)
            outermost = top(nodes, nodes[node].head)
    tree.status[LISTED] = 0

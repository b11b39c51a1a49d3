"""The nested odd cycles of Edmonds' algorithm, with their duals.

A *node* is a vertex or a blossom. Only outermost nodes know their mates; those inside follow when a
blossom opens. The vertices of an outermost node form a *group*, named after a leader, and the largest
child's group lives on in its blossom. So neither shrinking nor opening visits that child.
"""

from typing import TypeAlias

import numpy as np

from contribgames.runtime.arrays import Ints
from contribgames.runtime.kernels import kernel
from contribgames.runtime.records import Int32, Record, Records, columns, new_records

# NumPy integers, since Numba compiles a function again for each plain constant that it is called with.
OUTER, FREE, INNER = np.array([1, 0, -1])


class Node(Record):
    dual: int
    shift: int  # Of a leader: what is added to the duals of its whole group.
    mark: int
    group: Int32
    owner: Int32  # Of a leader: the outermost node of its group.
    leader: Int32
    sign: Int32
    listed: Int32
    mate: Int32  # An arc; -1 - v says that the vertex v is unmatched.
    entry: Int32  # The arc from an inner node to its parent in the tree.
    child: Int32
    sibling: Int32  # The next on the cycle, which the arc `link` leads to.
    link: Int32
    count: Int32  # Of its vertices, which run from `head` to `tail` along `following`.
    head: Int32
    tail: Int32
    following: Int32


Nodes: TypeAlias = Records[Node]


def new_nodes(duals: Ints, mates: Ints) -> Nodes:
    """Return the vertices, then unused blossoms, then one node whose `sibling` is the first unused."""
    count = len(duals)
    length = count + count // 2 + 2
    nodes = new_records(Node, length, sibling=np.append(np.arange(1, length), count))
    vertices = columns(nodes)[:count]
    vertices["dual"], vertices["mate"], vertices["count"] = duals, mates, 1
    for name in ("group", "owner", "leader", "head", "tail"):
        vertices[name] = np.arange(count)
    return nodes


@kernel
def top(nodes: Nodes, vertex: int) -> int:
    return nodes[nodes[vertex].group].owner


@kernel
def dual_of(nodes: Nodes, vertex: int, time: int) -> int:
    """Return a vertex's dual, which falls with time in an outer node and rises in an inner one."""
    leader = nodes[nodes[vertex].group]
    return nodes[vertex].dual + leader.shift - nodes[leader.owner].sign * time


@kernel
def set_sign(nodes: Nodes, node: int, sign: int, time: int) -> None:
    """Change the rate of an outermost node's duals. A blossom's own is `dual + 2 * sign * time`."""
    change = (sign - nodes[node].sign) * time
    nodes[nodes[node].leader].shift += change
    if nodes[node].count > 1:
        nodes[node].dual -= 2 * change
    nodes[node].sign = sign


@kernel
def _regroup(nodes: Nodes, node: int, leader: int) -> None:
    vertex = nodes[node].head
    change = nodes[nodes[vertex].group].shift - nodes[leader].shift
    for _ in range(nodes[node].count):
        nodes[vertex].dual += change
        nodes[vertex].group = leader
        vertex = nodes[vertex].following


@kernel
def shrink(nodes: Nodes, base: int) -> int:
    """Make a blossom of the cycle of free siblings through `base`, and return it."""
    new = nodes[-1].sibling
    blossom = nodes[new]
    nodes[-1].sibling = blossom.sibling
    blossom.child, blossom.mate, blossom.dual = base, nodes[base].mate, 0
    blossom.head, blossom.tail, blossom.count = nodes[base].head, nodes[base].tail, nodes[base].count
    largest, child = base, nodes[base].sibling
    while child != base:
        nodes[blossom.tail].following = nodes[child].head
        blossom.tail = nodes[child].tail
        blossom.count += nodes[child].count
        largest = child if nodes[child].count > nodes[largest].count else largest
        child = nodes[child].sibling
    blossom.leader, child = nodes[largest].leader, nodes[largest].sibling
    while child != largest:
        _regroup(nodes, child, blossom.leader)
        child = nodes[child].sibling
    nodes[blossom.leader].owner = new
    return int(new)


@kernel
def open_up(nodes: Nodes, ends: Ints, node: int) -> int:
    """Replace a free blossom by its children, matched among themselves; return the one left over."""
    blossom = nodes[node]
    child = blossom.child
    while True:
        if nodes[child].leader != blossom.leader:
            _regroup(nodes, child, nodes[child].leader)
        nodes[nodes[child].leader].owner = child
        child = nodes[child].sibling
        if child == blossom.child:
            break
    base = top(nodes, ends[blossom.mate] if blossom.mate >= 0 else -1 - blossom.mate)
    nodes[base].mate, child = blossom.mate, nodes[base].sibling
    while child != base:
        partner = nodes[nodes[child].sibling]
        nodes[child].mate, partner.mate = nodes[child].link, nodes[child].link ^ 1
        child = partner.sibling
    blossom.count, blossom.sibling = 0, nodes[-1].sibling
    nodes[-1].sibling = node
    return base

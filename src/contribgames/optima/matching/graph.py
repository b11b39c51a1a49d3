"""What the shortest-path searches work on: a graph with integer weights, and a binary heap."""

from typing import NamedTuple

import numpy as np

from contribgames.model.graph_kernels import label_components, sort_memberships
from contribgames.runtime.arrays import Floats, Ints, frozen
from contribgames.runtime.kernels import kernel
from contribgames.runtime.limits import CHUNK

_STEPS = 2.0**52  # To a component's greatest weight.
WORK_A_CALL = 5 * CHUNK  # Scanning an arc takes less time than evaluating a reward.


class Graph(NamedTuple):
    """Edge e has the arcs 2e and 2e + 1, and arc a leads from `ends[a]` to `ends[a ^ 1]`.

    The positions `first[v]:first[v + 1]` of `arcs`, `heads` and `worths` describe the arcs that leave v.
    Weights are multiples of 4, so that duals can be halved twice. One of them is worth `units[v]` at v.
    """

    ends: Ints
    weights: Ints
    first: Ints
    arcs: Ints
    heads: Ints
    worths: Ints
    units: Floats


def graph_of(ends: Ints, weights: Floats, vertex_count: int) -> Graph:
    """Lay out edges of positive weight, rounded up so that bounds stay valid. Parallel ones are allowed."""
    ends = frozen(ends, np.int32)
    starts = frozen(np.arange(0, len(ends) + 1, 2), np.int64)
    labels = label_components(starts, ends, vertex_count, np.ones(len(weights), bool))
    greatest, label_of_edge = np.zeros(vertex_count), labels[ends[0::2]]
    np.maximum.at(greatest, label_of_edge, weights)
    rounded = 4 * np.ceil(weights / greatest[label_of_edge] * _STEPS).astype(np.int64)
    first, arcs = sort_memberships(ends, vertex_count)
    return Graph(
        ends, rounded, first, arcs, ends[arcs ^ 1], rounded[arcs >> 1], greatest[labels] / _STEPS / 4
    )


class Heap(NamedTuple):
    """Numbered items whose keys can be lowered.

    Positions count from 1, and `items[0]` is the size. An absent item has the place 0.
    """

    keys: Ints
    items: Ints
    place: Ints


def new_heap(item_count: int) -> Heap:
    return Heap(np.zeros(item_count + 1, np.int64), *np.zeros((2, item_count + 1), np.int32))


@kernel
def push(heap: Heap, item: int, key: int) -> None:
    """Add an item, or lower its key."""
    keys, items, place = heap
    at = place[item]
    if at == 0:
        items[0] += 1
        at = items[0]
    elif keys[at] <= key:
        return
    while at > 1 and keys[at >> 1] > key:
        keys[at], items[at] = keys[at >> 1], items[at >> 1]
        place[items[at]] = at
        at >>= 1
    keys[at], items[at], place[item] = key, item, at


@kernel
def pop(heap: Heap) -> int:
    """Remove and return the item with the least key, which is `keys[1]`."""
    keys, items, place = heap
    least: int = items[1]
    size = items[0] - 1
    key, item, at = keys[size + 1], items[size + 1], 1
    while 2 * at <= size:
        child = 2 * at + (keys[2 * at + 1] < keys[2 * at])
        if keys[child] >= key:
            break
        keys[at], items[at] = keys[child], items[child]
        place[items[at]] = at
        at = child
    keys[at], items[at], place[item] = key, item, at
    items[0], place[least] = size, 0
    return least


@kernel
def clear(heap: Heap) -> None:
    for at in range(1, heap.items[0] + 1):
        heap.place[heap.items[at]] = 0
    heap.items[0] = 0

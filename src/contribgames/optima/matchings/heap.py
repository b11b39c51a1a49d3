"""A binary heap of numbered items, whose keys can be lowered."""

from typing import NamedTuple

import numpy as np

from contribgames.runtime.arrays import Ints
from contribgames.runtime.kernels import kernel


class Heap(NamedTuple):
    """Positions count from 1, and `items[0]` is the size. An absent item has the place 0."""

    keys: Ints
    items: Ints
    place: Ints


def new_heap(item_count: int) -> Heap:
    return Heap(np.zeros(item_count + 1, np.int64), *np.zeros((2, item_count + 1), np.int32))


@kernel
def offer(heap: Heap, item: int, key: int) -> None:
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
def take(heap: Heap) -> int:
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

"""Orders by priority that are the same on every machine."""

import numpy as np

from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.kernels import kernel


def descending(values: Floats) -> Ints:
    """Return the positions of values that are 0 or more, largest first, and ties in their own order.

    Sorting integers that hold a value's leading bits and its position is several times as fast as a
    stable argsort. A second sort settles the few values that differ only in their last bits.
    """
    low_bits = np.int64((1 << len(values).bit_length()) - 1)
    keys = ~(np.ascontiguousarray(values).view(np.int64) | low_bits)
    keys |= np.arange(len(values))
    keys.sort()
    keys &= low_bits
    ordered = values[keys]
    return keys if (ordered[:-1] >= ordered[1:]).all() else keys[np.argsort(-ordered, kind="stable")]


@kernel
def replace_top(keys: Floats, items: Ints, size: int, key: float, item: int) -> None:
    """Replace the top of a heap that keeps its largest key first. A descending array is such a heap."""
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += (child + 1 < size) & (keys[min(child + 1, size - 1)] > keys[child])
        if keys[child] <= key:
            break
        keys[at], items[at] = keys[child], items[child]
        at = child
    keys[at], items[at] = key, item

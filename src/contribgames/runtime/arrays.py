"""Array types, and the index arithmetic of ragged arrays."""

from collections.abc import Callable
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]

# For a kernel's arguments: each other width of an integer, and each constant, compiles the callee anew.
as_int64 = cast(Callable[[Any], int], np.int64)


def frozen(values: ArrayLike, dtype: DTypeLike) -> NDArray[Any]:
    """Return a contiguous read-only view, so that every kernel is compiled for one array type."""
    array = np.ascontiguousarray(values, dtype=dtype).view()
    array.flags.writeable = False
    return array


def starts_of(sizes: ArrayLike) -> Ints:
    """Return where each run of the given sizes starts, followed by where the last one ends."""
    lengths = np.asarray(sizes, dtype=np.int64)
    starts = np.zeros(len(lengths) + 1, dtype=np.int64)
    np.cumsum(lengths, out=starts[1:])
    return starts


def positions_in(starts: Ints, runs: Ints) -> Ints:
    """Return every position of the chosen runs, run after run."""
    sizes = starts[runs + 1] - starts[runs]
    packed = starts_of(sizes)
    positions: Ints = np.arange(packed[-1]) + np.repeat(starts[runs] - packed[:-1], sizes)
    return positions


def groups_of(labels: Ints) -> list[Ints]:
    """Return the positions that carry each label, in the order of the labels."""
    if not len(labels):
        return []
    order = np.argsort(labels, kind="stable")
    return list(np.split(order, np.flatnonzero(np.diff(labels[order])) + 1))

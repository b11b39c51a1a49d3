"""A graph with its weights rounded up to integers."""

from typing import NamedTuple

import numpy as np

from contribgames.model.graph_kernels import label_components, sort_memberships
from contribgames.runtime.arrays import Floats, Ints, frozen

_STEPS = 2.0**52  # To a component's greatest weight.
WORK_A_CALL = 1_000_000  # Arcs that a kernel scans before Python sees the clock and Ctrl-C again.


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
    """Lay out edges of positive weight. Parallel ones are allowed."""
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

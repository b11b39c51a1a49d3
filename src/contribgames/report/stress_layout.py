"""Places the points of a graph in the plane, so that distances there resemble those in the graph.

It lowers the stress, the sum of (drawn distance ÷ graph distance − 1)² over all pairs, by majorisation with
momentum, and takes the best of a few seeded starts. The result is a local optimum at best. Links of crowded
points are lengthened first, and points that end too close are pushed apart. Each component is laid out
alone, and the components are set in rows.

Cost: O(n²) memory, and O(n²) time for each of a fixed number of rounds, after all shortest paths.

NetworkX's `kamada_kawai_layout` lowers the same stress, and ends with as little or less, since it leaves no
room for discs and labels. It is about as fast on Les Misérables, and several times slower on 300 to 1,000
points. Its `spring_layout` is faster, but puts up to a third of the points almost on another (see
benchmarks/layout.py).
"""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from contribgames.runtime.arrays import Floats, Ints, groups_of

_ROUNDS = 150
_GAP = 0.9  # Between components, where a link is about 1 long.
_LONGEST_STRAIGHT = 9  # A chain of more points is curled up.


def stress_layout(count: int, ends: Ints, lengths: Floats, seed: int, aspect: float) -> Floats:
    """Place `count` points, linked as `ends[0]` to `ends[1]`; components fill a box of about this aspect."""
    points = np.zeros((count, 2))
    if not count:
        return points
    unique = np.unique(ends.min(axis=0) * count + ends.max(axis=0), return_index=True)[1]
    graph = _lengthened(sparse.csr_array((lengths[unique], tuple(ends[:, unique])), shape=(count, count)))
    random = np.random.default_rng(seed)
    groups = sorted(groups_of(csgraph.connected_components(graph)[1]), key=len, reverse=True)
    distances = csgraph.shortest_path(graph)
    pieces = [_component(distances[np.ix_(group, group)], random) for group in groups]
    for group, piece in zip(groups, _packed_in_rows(pieces, aspect), strict=True):
        points[group] = piece
    return points


def _lengthened(graph: sparse.csr_array) -> sparse.csr_array:
    """Lengthen the links of crowded points, so that a star or a clique gets the room that it needs."""
    links = graph.maximum(graph.T).tocoo()
    degrees = np.bincount(links.row, minlength=graph.shape[0])
    linked = (links > 0).toarray()
    unshared = (linked[links.row] != linked[links.col]).sum(axis=1)
    links.data *= np.maximum(1.0, (unshared + np.minimum(degrees[links.row], degrees[links.col])) / 6) ** 0.4
    return links.tocsr()


def _component(distances: Floats, random: np.random.Generator) -> Floats:
    count = len(distances)
    along = distances[np.argmax(distances.max(axis=1).round(9))]
    points = np.column_stack([along, np.zeros(count)])
    if not np.allclose(_euclidean(points), distances):  # Only a chain fits on a line.
        starts = (_first_guess(distances, random) for _ in range(6 if count <= 100 else 2))
        tries = [_majorised(start, distances) for start in starts]
        stresses = [(((_euclidean(tried) - distances) / (distances + 1e-9)) ** 2).sum() for tried in tries]
        points = _aligned(tries[int(np.argmin(np.round(stresses, 6)))])
    width, height = np.ptp(points, axis=0)
    if count > _LONGEST_STRAIGHT and width > 6 * height:
        turn = 1.8 * np.pi * ((points[:, 0] - points[:, 0].min()) / width - 0.5)
        points = (width / (1.8 * np.pi) + points[:, 1:]) * np.column_stack([np.sin(turn), np.cos(turn)])
    return _spread(points, min(0.75, 0.62 * np.ptp(points, axis=0).max() / np.sqrt(count)))


def _first_guess(distances: Floats, random: np.random.Generator) -> Floats:
    """Measure from two pairs of far-apart points, which unfolds paths, grids and rings."""
    pivots = [int(random.integers(len(distances)))]
    for _ in range(4):
        pivots.append(int(np.argmax(distances[pivots[1:] or pivots].min(axis=0))))
    a, b, c, d = distances[pivots[1:]]
    return np.asarray(random.normal(np.column_stack([a - b, c - d]) / 2, 0.3))


def _euclidean(points: Floats) -> Floats:
    x, y = points.T
    return np.asarray(np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2))


def _pushes(points: Floats, strengths: Floats) -> Floats:
    """Return the sum over j of strengths[i, j] * (points[i] - points[j])."""
    # Not a matrix product: its rounding would depend on the number of threads.
    return np.asarray(points * strengths.sum(axis=1)[:, None] - np.einsum("ij,jk->ik", strengths, points))


def _majorised(points: Floats, distances: Floats) -> Floats:
    """Lower the stress by majorisation, with momentum."""
    weights = np.divide(1, distances**2, out=np.zeros_like(distances), where=distances > 0)
    weights /= weights.sum(axis=1)[:, None]
    step = np.zeros_like(points)
    for _ in range(_ROUNDS):
        step = 0.8 * step + 0.8 * _pushes(points, weights * (distances / (_euclidean(points) + 1e-12) - 1))
        points = points + step
    return points


def _spread(points: Floats, least: float) -> Floats:
    """Push apart the points that are closer than `least`."""
    for _ in range(40):
        spans = _euclidean(points) + np.diag(np.full(len(points), np.inf))
        if spans.min() > 0.95 * least:
            break
        points = points + 0.3 * _pushes(points, np.maximum(least / (spans + 1e-12) - 1, 0))
    return points


def _aligned(points: Floats) -> Floats:
    """Turn the points to lie flat, on their broader side, with the first one towards the left."""
    points = points - points.mean(axis=0)
    turns = np.radians(np.arange(0, 360, 0.25))[:, None]
    x = np.cos(turns) * points[:, 0] - np.sin(turns) * points[:, 1]
    y = np.sin(turns) * points[:, 0] + np.cos(turns) * points[:, 1]
    best = np.argmin(np.ptp(y, axis=1) + 0.003 * (x[:, 0] - y.min(axis=1)))
    return np.column_stack([x[best], y[best]])


def _packed_in_rows(pieces: list[Floats], aspect: float) -> list[Floats]:
    """Set the components in rows."""
    sizes = [np.ptp(piece, axis=0) + _GAP for piece in pieces]
    width = max(max(size[0] for size in sizes), np.sqrt(aspect * sum(size.prod() for size in sizes)))
    placed, left, top, row_height = [], 0.0, 0.0, 0.0
    for piece, size in zip(pieces, sizes, strict=True):
        if left + size[0] / 2 > width:
            left, top, row_height = 0.0, top - row_height, 0.0
        placed.append(piece + np.array([left - piece[:, 0].min(), top - piece[:, 1].max()]))
        left, row_height = left + size[0], max(row_height, size[1])
    return placed

"""The layout of pictures against NetworkX's, for processor time and for normalised stress."""

import time
from collections.abc import Callable, Iterator
from functools import partial

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import pdist, squareform

from benchmarks.harness import Row, faster
from contribgames.report.stress_layout import stress_layout


def run(quick: bool) -> Iterator[Row]:
    graphs = [("Les Misérables", nx.les_miserables_graph())]
    for count in () if quick else (300, 1_000):
        graphs.append(("heavy-tailed", nx.barabasi_albert_graph(count, 2, seed=1)))
        graphs.append(("small world", nx.connected_watts_strogatz_graph(count, 4, 0.1, seed=1)))
    for name, weighted in graphs:
        graph = nx.convert_node_labels_to_integers(nx.Graph(list(weighted.edges)))
        distances = squareform(shortest_path(nx.to_numpy_array(graph)))
        ends, repeats = np.array(graph.edges).T, 3 if len(graph) <= 300 else 1
        ours, points = _timed(
            partial(stress_layout, len(graph), ends, np.ones(ends.shape[1]), 0, 1.4), repeats
        )
        for peer in (partial(nx.kamada_kawai_layout, graph), partial(nx.spring_layout, graph, seed=0)):
            theirs, places = _timed(peer, repeats)
            both = points, np.array([places[node] for node in range(len(graph))])
            row = faster(
                "Lay out a network", f"{len(graph):,} players, {name}", ours, peer.func.__name__, theirs, None
            )
            stresses = " against ".join(f"{stress(one, distances):.3f}" for one in both)
            crowded = " against ".join(f"{crowding(one):.0%}" for one in both)
            yield Row(row.job, row.size, f"{row.measured}; stress {stresses}; crowded players {crowded}")


def stress(points: np.ndarray, distances: np.ndarray) -> float:
    """Return the mean of (drawn distance ÷ graph distance − 1)² over all pairs, at the best zoom."""
    ratios = pdist(points) / distances
    return float(1 - ratios.mean() ** 2 / (ratios**2).mean())


def crowding(points: np.ndarray) -> float:
    """Return the fraction of points that have another within a quarter of an even grid's spacing."""
    nearest = np.partition(squareform(pdist(points)), 1, axis=1)[:, 1]
    return float((nearest < 0.25 * np.ptp(points, axis=0).max() / np.sqrt(len(points))).mean())


def _timed(job: Callable[[], object], repeats: int) -> tuple[float, object]:
    best = float("inf")
    for _ in range(repeats):
        began = time.process_time()
        answer = job()
        best = min(best, time.process_time() - began)
    return best, answer

"""What all benchmarks share: inputs, a timer and the row that they report.

A benchmark module has `run(quick: bool) -> Iterator[Row]`. With `quick`, it uses small inputs that
only show that it works.
"""

import gc
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

AVERAGE_DEGREE = 10


@dataclass(frozen=True)
class Row:
    job: str
    size: str
    measured: str
    target: str = ""
    met: bool | None = None


@dataclass(frozen=True)
class Edges:
    """A simple graph on the players 0 to `players - 1`."""

    name: str
    players: int
    sources: np.ndarray
    targets: np.ndarray
    weights: np.ndarray

    @property
    def size(self) -> str:
        return f"{len(self.sources):,} edges, {self.name}"


def timed(job: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """Return the least wall time of several runs, and the last answer."""
    best, answer = float("inf"), None
    for _ in range(repeats):
        answer = None
        gc.collect()
        began = time.perf_counter()
        answer = job()
        best = min(best, time.perf_counter() - began)
    return best, answer


def seconds(duration: float) -> str:
    return f"{duration:.3g} s" if duration >= 1 else f"{1000 * duration:.3g} ms"


def faster(job: str, size: str, ours: float, peer: str, theirs: float, at_least: float | None) -> Row:
    """Report how many times as fast as a peer we are."""
    measured = (
        f"{float(f'{theirs / ours:.3g}'):,g}× as fast as {peer} ({seconds(ours)} against {seconds(theirs)})"
    )
    if at_least is None:
        return Row(job, size, measured)
    return Row(job, size, measured, f"at least {at_least:g}×", theirs / ours >= at_least)


def within(job: str, size: str, ours: float, unit: str, theirs: float, at_most: float | None) -> Row:
    """Report our time as a multiple of a yardstick."""
    measured = f"{ours / theirs:.3g}× {unit} ({seconds(ours)} against {seconds(theirs)})"
    if at_most is None:
        return Row(job, size, measured)
    return Row(job, size, measured, f"at most {at_most:g}×", ours / theirs <= at_most)


def random_graph(edges: int, kind: str = "random") -> Edges:
    """Draw a "random", "unweighted" or "heavy-tailed" graph; weights are uniform on [1, 10]."""
    random = np.random.default_rng(edges)
    players = 2 * edges // AVERAGE_DEGREE
    # Squared uniform draws give degrees with a power-law tail of exponent 3.
    skew = 2 if kind == "heavy-tailed" else 1
    ends = (players * random.random((2, edges + edges // 10 + 100)) ** skew).astype(np.int64)
    ends = ends[:, ends[0] != ends[1]]
    distinct = np.sort(np.unique(ends.min(axis=0) * players + ends.max(axis=0), return_index=True)[1])
    sources, targets = ends[:, distinct[:edges]]
    weights = np.ones(len(sources)) if kind == "unweighted" else random.uniform(1, 10, len(sources))
    return Edges(kind, players, sources.copy(), targets.copy(), weights)


def real_graph() -> Edges:
    import networkx

    graph = networkx.convert_node_labels_to_integers(networkx.les_miserables_graph())
    sources, targets, weights = np.array(list(graph.edges(data="weight"))).T
    return Edges("Les Misérables", len(graph), sources, targets, weights.astype(float))

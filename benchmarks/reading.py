"""Reading files, against the readers of NetworkX, calamine and openpyxl."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx

import contribgames as cg
from benchmarks import workbooks
from benchmarks.harness import Edges, Row, faster, random_graph, seconds, timed

REWARD = "weight*x*y"

_MEMORY = f"""
import resource, sys, contribgames as cg, polars
cg.Game.from_arrays([0], [1], reward="x*y")
before = int(open("/proc/self/statm").read().split()[1]) * resource.getpagesize()
cg.load_game(sys.argv[1], reward={REWARD!r})
print(next(int(line.split()[1]) * 1024 for line in open("/proc/self/status") if "VmHWM" in line) - before)
"""


def _write_node_link(graph: Any, path: Path) -> None:
    path.write_text(json.dumps(nx.node_link_data(graph, edges="edges")))


def _read_node_link(path: Path) -> Any:
    return nx.node_link_graph(json.loads(path.read_text()), edges="edges")


FORMATS: dict[str, tuple[Callable[[Any, Path], None], Callable[[Path], Any]]] = {
    "a list in columns": (nx.write_weighted_edgelist, nx.read_weighted_edgelist),
    "a NetworkX edge list": (nx.write_edgelist, nx.read_edgelist),
    "GML": (nx.write_gml, nx.read_gml),
    "GraphML": (nx.write_graphml, nx.read_graphml),
    "GEXF": (nx.write_gexf, nx.read_gexf),
    "Pajek": (nx.write_pajek, nx.read_pajek),
    "node-link JSON": (_write_node_link, _read_node_link),
}


def run(quick: bool) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        yield from _csv(Path(folder), 2_000 if quick else 10**6)
        yield from _formats(Path(folder), random_graph(500 if quick else 50_000))
        yield from workbooks.rows(Path(folder), quick)


def _rows(edges: Edges) -> Iterator[tuple[str, str, float]]:
    for source, target, weight in zip(edges.sources, edges.targets, edges.weights.tolist(), strict=True):
        yield f"user{source}", f"user{target}", weight


def _race(name: str, edges: Edges, path: Path, peer: Callable[[Path], Any], target: float) -> Row:
    ours, game = timed(partial(cg.load_game, path, reward=REWARD))
    theirs, graph = timed(partial(peer, path), repeats=2)
    assert (len(game.players), len(game.projects)) == (len(graph), graph.number_of_edges())
    return faster(f"Read {name}", edges.size, ours, "NetworkX", theirs, target)


def _csv(folder: Path, size: int) -> Iterator[Row]:
    paths = []
    for count in (size // 10, size):
        edges = random_graph(count)
        paths.append(folder / f"{count}.csv")
        paths[-1].write_text("".join(f"{u},{v},{weight}\n" for u, v, weight in _rows(edges)))
    peer = partial(nx.read_edgelist, delimiter=",", data=[("weight", float)])
    yield _race("a CSV with text ids", edges, paths[1], peer, 5)
    small, large = (timed(partial(cg.load_game, path, reward=REWARD))[0] for path in paths)
    growth = f"{large / small:.3g}× the time ({seconds(large)} against {seconds(small)})"
    if sys.platform == "linux":
        less, more = (int(subprocess.check_output([sys.executable, "-c", _MEMORY, path])) for path in paths)
        growth += f", {more / less:.3g}× the memory ({more >> 20} MB against {less >> 20} MB)"
    yield Row("Read a CSV of ten times the size", edges.size, growth, "about 10×", large / small < 15)


def _formats(folder: Path, edges: Edges) -> Iterator[Row]:
    graph = nx.Graph()
    graph.add_weighted_edges_from(_rows(edges))
    for name, (write, read) in FORMATS.items():
        write(graph, folder / "network")
        yield _race(name, edges, folder / "network", read, 1)

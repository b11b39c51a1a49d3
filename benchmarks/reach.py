"""What `solve` decides within 10 s under everyday formulas on connected graphs. It has no peer."""

import itertools
import statistics
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import networkx as nx
import numpy as np

import contribgames as cg
from benchmarks.harness import Row, seconds, timed

LIMIT = 10
LARGEST = 4_500  # Players. A larger network from a file is solved whole, and its memory is measured.
FORMULAS = (
    "sqrt(x*y)",
    "log(1+x*y)",
    "sqrt(x+y)",
    "log(1+x+y)",
    "x*y/(1+x*y)",
    "(sqrt(x)+sqrt(y))^2",
    "(x*y)^0.75",
    "x^2+y^2",
)
_IN_ITS_OWN_PROCESS = """
import sys, time, contribgames as cg
cg.solve(cg.example("sqrt-triangle"), closest=False)
began = time.perf_counter()
game = cg.load_game(sys.argv[1], reward=sys.argv[2])
read = time.perf_counter()
status = cg.solve(game, time_limit=10, closest=False).status
peak = [line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")][0]
print(status, len(game.projects), read - began, time.perf_counter() - read, peak)
"""


def _classic() -> list[nx.Graph]:
    return [
        nx.florentine_families_graph(),
        nx.karate_club_graph(),
        nx.davis_southern_women_graph(),
        nx.les_miserables_graph(),
    ]


def _random() -> list[nx.Graph]:
    return [
        nx.random_labeled_tree(100, seed=0),
        nx.random_regular_graph(3, 120, seed=0),
        nx.gnm_random_graph(500, 800, seed=0),
        nx.grid_2d_graph(30, 30),
        nx.connected_watts_strogatz_graph(1_000, 4, 0.1, seed=0),
        nx.powerlaw_cluster_graph(4_000, 2, 0.5, seed=0),
    ]


def _graph_in(path: str) -> nx.Graph:
    game = cg.load_game(path, reward="x*y")
    return nx.Graph(game.members(project) for project in game.projects if len(game.members(project)) == 2)


def _games(graph: nx.Graph, formulas: tuple[str, ...]) -> Iterator[cg.Game]:
    """Yield the largest component with unit budgets, and with budgets from 0.5 to 4."""
    part = graph.subgraph(max(nx.connected_components(graph), key=len))
    number = {player: place for place, player in enumerate(player for player in graph if player in part)}
    edges = [(number[u], number[v], w) for u, v, w in graph.edges(data="weight", default=1) if u in number]
    sources, targets, weights = (list(column) for column in zip(*edges, strict=True))
    unequal = dict(enumerate(np.random.default_rng(0).choice([0.5, 1, 1.5, 2, 4], len(number)).tolist()))
    for formula, budget in itertools.product(formulas, (1, unequal)):
        yield cg.Game.from_arrays(
            sources, targets, reward=f"weight*({formula})", parameters={"weight": weights}, budget=budget
        )


def _rows(name: str, graphs: list[nx.Graph], formulas: tuple[str, ...], real: bool) -> Iterator[Row]:
    games = [game for graph in graphs for game in _games(graph, formulas)]
    runs = [timed(lambda game=game: cg.solve(game, time_limit=LIMIT, closest=False), 1) for game in games]
    statuses, median = [solution.status for _, solution in runs], statistics.median(time for time, _ in runs)
    counts = ", ".join(f"{statuses.count(status)} `{status}`" for status in ("found", "none", "unknown"))
    sizes = [len(game.players) for game in games]
    size = f"{len(games)} games of {min(sizes):,} to {max(sizes):,} players"
    met = statuses.count("unknown") <= 0.05 * len(games) and median < 1
    yield Row(f"`solve`, {name}", size, f"{counts}; median {seconds(median)}", "95% decided; under 1 s", met)
    players = [len(solution.obstruction.players) for _, solution in runs if solution.obstruction]
    measured = f"median {statistics.median(players):g} players, at most {max(players)}"
    target = ("a median of at most 12", statistics.median(players) <= 12) if real else ()
    yield Row("Their obstructions", f"{len(players)} games", measured, *target)


def _large(path: str, formula: str) -> Row:
    line = [sys.executable, "-c", _IN_ITS_OWN_PROCESS, path, formula]
    status, edges, reading, solving, peak = subprocess.check_output(line, text=True).split()
    measured = (
        f"`{status}` after {seconds(float(solving))}, and {seconds(float(reading))} to read it; "
        f"{int(peak) / 1000:.0f} MB in all"
    )
    met = status != "unknown" and int(peak) < 1e6
    job = f"`solve`, {Path(path).name} under `{formula}`"
    return Row(job, f"{int(edges):,} edges", measured, "decided in under 1 GB", met)


def run(quick: bool, files: tuple[str, ...] = ()) -> Iterator[Row]:
    """`files` are further networks to try."""
    cg.solve(cg.example("sqrt-triangle"))  # Warms the kernels.
    if quick:
        yield from _rows("a classic network", _classic()[:1], FORMULAS[:1], True)
        return
    graphs = {path: _graph_in(path) for path in files}
    small = [graph for graph in graphs.values() if max(map(len, nx.connected_components(graph))) <= LARGEST]
    yield from _rows("real networks", _classic() + small, FORMULAS, True)
    yield from _rows("random graphs", _random(), FORMULAS, False)
    for path in [path for path, graph in graphs.items() if graph not in small]:
        yield from (_large(path, formula) for formula in FORMULAS[:2])

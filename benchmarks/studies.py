"""Generators at a million edges, and how a study scales with its workers and its games."""

import contextlib
import functools
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import polars as pl
import psutil

import contribgames as cg
from benchmarks.harness import AVERAGE_DEGREE, Row, faster, seconds, timed

COMMAND = [sys.executable, "-c", "import sys, contribgames.cli as cli; sys.exit(cli.main())"]
STUDY = """
repeats = {games}
[network]
model = "erdos-renyi"
players = {players}
degree = {degree}
[game]
reward = "weight*sqrt(min(x,y))"
weight = "uniform(1, 10)"
"""
LEAST_SPEED_UP = 1.7
MOST_GROWTH = 1.1


@dataclass(frozen=True)
class Sweep:
    seconds: float
    seconds_a_game: float
    peak_megabytes: float


def run(quick: bool) -> Iterator[Row]:
    yield from _generators(10**3 if quick else 10**6)
    _sweep(games=1, players=20, workers=1)  # Compiles the kernels, if this is their first use.
    yield _two_workers(*((4, 100) if quick else (80, 70_000)))
    yield _memory(*((10, 100) if quick else (10**3, 10**4)))


def _generators(edges: int) -> Iterator[Row]:
    players, degree = 2 * edges // AVERAGE_DEGREE, AVERAGE_DEGREE
    peers = {
        "erdos-renyi": lambda: nx.fast_gnp_random_graph(players, degree / (players - 1), seed=0),
        "barabasi-albert": lambda: nx.barabasi_albert_graph(players, degree // 2, seed=0),
        "watts-strogatz": lambda: nx.watts_strogatz_graph(players, degree, 0.1, seed=0),
    }
    rules = {"reward": "weight*x*y", "parameters": {"weight": "uniform(1, 10)"}}
    for model, peer in peers.items():
        ours, _ = timed(functools.partial(cg.generate, model, players=players, degree=degree, **rules))
        theirs, _ = timed(peer, repeats=1)
        yield faster(f"Generate a game, {model}", f"{edges:,} edges", ours, "NetworkX", theirs, None)


def _two_workers(games: int, players: int) -> Row:
    one, two = (_sweep(games, players, workers) for workers in (1, 2))
    gain = one.seconds / two.seconds
    return Row(
        "A study on two workers, with their start",
        f"{games} games of {seconds(one.seconds_a_game)}",
        f"{gain:.3g}× the rate of one ({seconds(two.seconds)} against {seconds(one.seconds)})",
        f"at least {LEAST_SPEED_UP:g}×",
        gain >= LEAST_SPEED_UP,
    )


def _memory(few: int, many: int) -> Row:
    small, large = (_sweep(games, players=20, workers=2).peak_megabytes for games in (few, many))
    return Row(
        "Peak memory of a study's client",
        f"{many:,} games against {few:,}",
        f"{large / small:.3g}× ({large:.0f} MB against {small:.0f} MB)",
        f"at most {MOST_GROWTH:g}×",
        large / small <= MOST_GROWTH,
    )


def _sweep(games: int, players: int, workers: int) -> Sweep:
    """Run the whole command, and watch the memory of the client, which holds the scheduler too."""
    with tempfile.TemporaryDirectory() as folder:
        study, results = Path(folder, "study.toml"), Path(folder, "results.csv")
        study.write_text(STUDY.format(games=games, players=players, degree=AVERAGE_DEGREE))
        words = [*COMMAND, "sweep", study, "-o", results, "--workers", str(workers)]
        began, peak = time.perf_counter(), 0
        with psutil.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as client:
            while client.poll() is None:
                with contextlib.suppress(psutil.NoSuchProcess):
                    peak = max(peak, client.memory_info().rss)
                time.sleep(0.02)
            taken = time.perf_counter() - began
            if client.returncode:
                raise RuntimeError(client.stderr.read())
        table = pl.read_csv(results)
    if (table["status"] == "done").sum() != games:
        raise RuntimeError(f"not every game was done: {table['note'].drop_nulls()[0]}")
    return Sweep(taken, table["seconds"].median(), peak / 1e6)

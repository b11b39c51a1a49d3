"""A small warm `solve` on the command line, against a script that calls one cached Numba function."""

import functools
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Row, seconds, timed, within

PEER = """
import numba, numpy

@numba.njit(cache=True)
def total(values):
    result = 0.0
    for value in values:
        result += value
    return result

print(total(numpy.arange(5.0)))
"""

EDGES = "source,target,weight\na,b,2\nb,c,3\nc,d,2\n"
REWARDS = ("weight*x*y", "weight*sqrt(min(x,y))")


def run(quick: bool) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "peer.py").write_text(PEER)
        Path(folder, "edges.csv").write_text(EDGES)
        lines = [["peer.py"], *(["-m", "contribgames", "solve", "edges.csv", "--reward", r] for r in REWARDS)]
        jobs = [
            functools.partial(
                subprocess.run, [sys.executable, *line], cwd=folder, capture_output=True, check=True
            )
            for line in lines
        ]
        # In turns, so that all meet the same load. The first turn fills the caches.
        turns = [[timed(job, repeats=1)[0] for job in jobs] for _ in range(2 if quick else 8)]
    theirs, *ours = map(min, zip(*turns[1:], strict=True))
    for reward, time in zip(REWARDS, ours, strict=True):
        yield within(f"Start-up: `solve`, `{reward}`", "3 edges", time, "one cached Numba call", theirs, 1.5)
    for reward in REWARDS[:1] if quick else (*REWARDS, "weight*(x+y)"):
        yield Row(f"First run after installing, `{reward}`", "3 edges", seconds(_first_run(reward)))


def _first_run(reward: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "edges.csv").write_text(EDGES)
        line = [sys.executable, "-m", "contribgames", "solve", "edges.csv", "--reward", reward]
        cold = os.environ | {"NUMBA_CACHE_DIR": folder}
        return timed(lambda: subprocess.run(line, cwd=folder, env=cold, capture_output=True, check=True), 1)[
            0
        ]

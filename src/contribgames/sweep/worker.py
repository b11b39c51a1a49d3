"""What runs on a worker."""

import functools
import math
import pickle
import threading
import time
from typing import Any

from distributed import WorkerPlugin, get_worker

import contribgames
from contribgames.catalog.generators.generate import generate
from contribgames.errors import ContribGamesError
from contribgames.runtime import deadline, kernels, limits
from contribgames.sweep.evaluate import evaluate
from contribgames.sweep.results_table import Row
from contribgames.sweep.study import Study

SECONDS_A_TASK = 0.25

# Threads of one process would take each other's time, and with it their answers.
_ONE_GAME_AT_A_TIME = threading.Lock()

_end_of_task = math.inf


def packed(study: Study) -> WorkerPlugin:
    """Wrap a study, with its files, so that Dask brings it once to each worker, even one that joins later.

    A killed client leaves it behind on the user's cluster. As plain data, it can harm no worker there.
    """
    plugin = WorkerPlugin()
    plugin.version, plugin.sample, plugin.study = contribgames.__version__, _sample(), pickle.dumps(study)
    return plugin


@functools.lru_cache(maxsize=1)
def unpacked(plugin: WorkerPlugin) -> Study:
    if plugin.version != contribgames.__version__:
        raise ContribGamesError(f"a worker has contribgames {contribgames.__version__}, not {plugin.version}")
    if plugin.sample != _sample():
        raise ContribGamesError("a worker's version of NumPy draws other games from the same seed")
    study: Study = pickle.loads(plugin.study)
    return study


def run_rows(name: str, rows: list[int]) -> list[Row]:
    """Run the first of these rows, and more while the task has time; the client hands out the rest again."""
    global _end_of_task
    with _ONE_GAME_AT_A_TIME:
        study, finished = unpacked(get_worker().plugins[name]), []
        end = time.monotonic() + SECONDS_A_TASK
        allowed = len(study.measures) * study.longest_time_limit + limits.SECONDS_TO_BUILD_A_GAME
        _end_of_task = deadline.now() + allowed
        try:
            for row in rows:
                finished.append(evaluate(study, study.case(row)))
                if time.monotonic() > end:
                    break
        finally:
            _end_of_task = math.inf
    return finished


def is_on_time() -> bool:
    """Say whether this worker's task, if it has one, is within its deadline."""
    return kernels.is_compiling() or deadline.now() < _end_of_task


def _sample() -> dict[str, Any]:
    return generate("erdos-renyi", players=20, degree=3, budget="integers(1, 9)").to_dict()

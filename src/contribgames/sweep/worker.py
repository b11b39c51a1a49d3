"""What runs on a worker."""

import functools
import pickle
import threading
import time
from typing import Any

from distributed import WorkerPlugin, get_worker

import contribgames
from contribgames.catalog.generators.generating import generate
from contribgames.errors import ContribGamesError
from contribgames.sweep.measuring import measured
from contribgames.sweep.study import Study
from contribgames.sweep.table import Row

SECONDS_A_TASK = 0.25

# Threads of one process would take each other's time, and with it their answers.
_ONE_GAME_AT_A_TIME = threading.Lock()


def packed(study: Study) -> WorkerPlugin:
    """Wrap a study, with its files, so that Dask brings it once to each worker, even one that joins later.

    A killed client leaves it behind on the user's cluster. As plain data, it can harm no worker there.
    """
    parcel = WorkerPlugin()
    parcel.version, parcel.sample, parcel.study = contribgames.__version__, _sample(), pickle.dumps(study)
    return parcel


@functools.lru_cache(maxsize=1)
def unpacked(parcel: WorkerPlugin) -> Study:
    if parcel.version != contribgames.__version__:
        raise ContribGamesError(f"a worker has contribgames {contribgames.__version__}, not {parcel.version}")
    if parcel.sample != _sample():
        raise ContribGamesError("a worker's version of NumPy draws other games from the same seed")
    study: Study = pickle.loads(parcel.study)
    return study


def run_rows(parcel: str, rows: list[int]) -> list[Row]:
    """Run the first of these rows, and more while the task is young; the client hands out the rest again."""
    with _ONE_GAME_AT_A_TIME:
        study, finished = unpacked(get_worker().plugins[parcel]), []
        end = time.monotonic() + SECONDS_A_TASK
        for row in rows:
            finished.append(measured(study, study.case(row)))
            if time.monotonic() > end:
                break
    return finished


def _sample() -> dict[str, Any]:
    return generate("erdos-renyi", players=20, degree=3, budget="integers(1, 9)").to_dict()

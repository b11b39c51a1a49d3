"""What runs on a worker."""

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


class Delivery(WorkerPlugin):  # type: ignore[misc]
    """Carries a study, with its files, once to each worker, including those that join later."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.version = contribgames.__version__
        self.sample = _sample()

    def setup(self, worker: Any) -> None:
        if self.version != contribgames.__version__:
            raise ContribGamesError(
                f"a worker has contribgames {contribgames.__version__}, not {self.version}"
            )
        if self.sample != _sample():
            raise ContribGamesError("a worker's version of NumPy draws other games from the same seed")


def run_rows(delivery: str, rows: list[int]) -> list[Row]:
    """Run the first of these rows, and more while the task is young; the client hands out the rest again."""
    study, finished = get_worker().plugins[delivery].study, []
    with _ONE_GAME_AT_A_TIME:
        end = time.monotonic() + SECONDS_A_TASK
        for row in rows:
            finished.append(measured(study, study.case(row)))
            if time.monotonic() > end:
                break
    return finished


def _sample() -> dict[str, Any]:
    return generate("erdos-renyi", players=20, degree=3, budget="integers(1, 9)").to_dict()

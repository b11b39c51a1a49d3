"""Writing a study, and running it without a cluster."""

import csv
import dataclasses
import os
import signal
from pathlib import Path

from contribgames.sweep.checkpoint import open_checkpoint
from contribgames.sweep.config import read_study
from contribgames.sweep.evaluate import evaluate
from contribgames.sweep.study import Study

SAMPLES = Path(__file__).parent / "samples"


def written(folder, top="", network='model = "path"\nplayers = 4', game='reward = "x*y"'):
    path = folder / "study.toml"
    path.write_text(f"{top}\n[network]\n{network}\n[game]\n{game}\n", encoding="utf-8")
    return path


def study_of(folder, **parts):
    return read_study(written(folder, **parts))


def run_here(study, path, rows=None):
    """Add these rows, or all that are missing, to the results; return the table."""
    with open_checkpoint(study, path) as checkpoint:
        checkpoint.add(evaluate(study, study.case(row)) for row in rows or checkpoint.missing())
        return checkpoint.finish()


def untimed(path):
    with open(path, newline="", encoding="utf-8") as file:
        return [row | {"seconds": ""} for row in csv.DictReader(file)]


class Deadly(Study):
    """Game 2 ends the process, as a crash in a solver would. So does game 3, unless it has all the memory.

    Game 1 stops its first worker, and leaves the file `stopped` behind.
    """

    @classmethod
    def like(cls, study, stopped):
        deadly = cls(*[getattr(study, field.name) for field in dataclasses.fields(study)])
        vars(deadly)["stopped"] = stopped
        return deadly

    def game(self, case):
        from distributed import get_worker, system

        if case.row == 1 and not self.stopped.exists():
            self.stopped.touch()
            os.kill(os.getpid(), signal.SIGSTOP)
        if case.row == 2 or (
            case.row == 3 and get_worker().memory_manager.memory_limit < system.MEMORY_LIMIT
        ):
            os._exit(1)
        return super().game(case)

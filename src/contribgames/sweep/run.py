"""Runs the games of a study that its results still lack."""

import contextlib
from collections.abc import Iterator

import polars as pl

from contribgames.runtime import progress
from contribgames.runtime.text import counted
from contribgames.sweep.checkpoint import Checkpoint
from contribgames.sweep.study import Study


def complete(
    study: Study, checkpoint: Checkpoint, workers: int | None, scheduler: str | None
) -> pl.DataFrame:
    """Return the whole table. However the run ends, the rows that arrived are in the results file."""
    try:
        if checkpoint.saved < len(study):
            suspects = _run(study, checkpoint, checkpoint.missing(), workers, scheduler)
            if suspects:  # Local workers share the memory equally, so a single one has all of it.
                _run(study, checkpoint, iter(sorted(suspects)), 1, scheduler, alone=True)
    except BaseException:
        if checkpoint.saved:
            with contextlib.suppress(Exception):  # The rows stay in the checkpoint; the first cause matters.
                checkpoint.finish()
        raise
    return checkpoint.finish()


def _run(
    study: Study,
    checkpoint: Checkpoint,
    wanted: Iterator[int],
    workers: int | None,
    scheduler: str | None,
    alone: bool = False,
) -> list[int]:
    """Return the rows that were lost with a worker."""
    from contribgames.sweep.cluster import local_client, remote_client
    from contribgames.sweep.task_queue import TaskQueue

    games = len(study) - checkpoint.saved
    with local_client(workers, games) if scheduler is None else remote_client(scheduler) as client:
        tasks = TaskQueue(client, study, wanted, alone)
        with contextlib.closing(tasks.batches()) as batches:
            for rows in batches:
                checkpoint.add(rows)
                saved, count = checkpoint.saved, tasks.workers
                activity = f"on {counted(count, 'worker')}" if count else "and waiting for a worker"
                progress.report(f"{saved:,} of {len(study):,} games {activity}", saved, len(study))
    return tasks.suspects

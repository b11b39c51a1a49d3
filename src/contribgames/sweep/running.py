"""Runs the games of a study that its results still lack."""

import contextlib
from typing import TYPE_CHECKING

from contribgames.runtime import progress
from contribgames.runtime.text import counted
from contribgames.sweep.journal import Journal
from contribgames.sweep.study import Study

if TYPE_CHECKING:
    import polars as pl


def complete(study: Study, journal: Journal, workers: int | None, scheduler: str | None) -> "pl.DataFrame":
    """Return the whole table. However the run ends, the rows that arrived are in the results file."""
    try:
        if journal.saved < len(study):
            _run(study, journal, workers, scheduler)
    except BaseException:
        if journal.saved:
            with contextlib.suppress(Exception):  # The rows stay in the journal; the first cause matters.
                journal.finish()
        raise
    return journal.finish()


def _run(study: Study, journal: Journal, workers: int | None, scheduler: str | None) -> None:
    from contribgames.sweep.cluster import local_client, remote_client
    from contribgames.sweep.dispatch import Dispatcher

    games = len(study) - journal.saved
    with local_client(workers, games) if scheduler is None else remote_client(scheduler) as client:
        dispatcher = Dispatcher(client, study, journal.missing())
        with contextlib.closing(dispatcher.batches()) as batches:
            for rows in batches:
                journal.add(rows)
                count = dispatcher.workers
                activity = f"on {counted(count, 'worker')}" if count else "and waiting for a worker"
                progress.report(
                    f"{journal.saved:,} of {len(study):,} games {activity}", journal.saved, len(study)
                )

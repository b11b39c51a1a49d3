"""Parquet."""

from typing import IO

from contribgames.files.tables.names import tidy
from contribgames.files.writers.job import Job
from contribgames.model.construction.documents import STAMP
from contribgames.model.export.frames import are_whole, to_polars


def write(job: Job, stream: IO[bytes]) -> None:
    sides = (job.view.game.players, job.view.game.projects) if job.has_game else ()
    whole = {name for ids in sides if are_whole(list(ids)) for name in ids}
    job.check_ids(lambda name: name if name in whole else tidy(str(name)), may_be_empty=False)
    to_polars(job.columns(job.table)).write_parquet(stream, metadata={"format": STAMP})

"""A table from a Parquet file, which a process of its own decodes."""

import io
from typing import Any

import polars as pl

from contribgames.errors import InputError
from contribgames.files import limits
from contribgames.files.source import Source
from contribgames.files.tables.frames import read_frame, read_lists
from contribgames.files.tables.polars_process import decoded, in_own_process
from contribgames.files.tables.table import Table
from contribgames.runtime.forks import polars_may_hang


def read_parquet(source: Source) -> Table:
    if polars_may_hang():
        return read_lists(parquet_content(source, as_lists=True), source.name)
    return read_frame(pl.read_ipc(io.BytesIO(parquet_content(source, as_lists=False))), source.name)


def parquet_content(source: Source, *, as_lists: bool) -> Any:
    if not source.data.endswith(b"PAR1") or len(source.data) < 12:
        raise InputError("it starts like a Parquet file, but is cut off")
    most_cells = limits.unpacked_limit(len(source.data)) // 8
    failure = "the Parquet file is damaged, or uses a feature that Polars cannot read"
    content = in_own_process(decoded, source.data, most_cells, as_lists, failure=failure)
    if content is None:
        raise InputError(f"it declares more than {most_cells:,} cells, which is the limit for its size")
    return content

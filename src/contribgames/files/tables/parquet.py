"""A table from a Parquet file.

Polars aborts the whole process on some damaged files, so a process of its own decodes the file.
"""

import io
import subprocess
import sys

import polars as pl

from contribgames.errors import InputError
from contribgames.files import limits
from contribgames.files.source import Source
from contribgames.files.tables.frames import read_frame
from contribgames.files.tables.table import Table

_TOO_LARGE = 3
_DECODER = f"""
import io, sys
sys.path[:] = sys.argv[2:]
import polars as pl
table, plain = pl.scan_parquet(io.BytesIO(sys.stdin.buffer.read())), io.BytesIO()
if table.select(pl.len()).collect().item() * len(table.collect_schema()) > int(sys.argv[1]):
    sys.exit({_TOO_LARGE})
table.collect().write_ipc(plain)
sys.stdout.buffer.write(plain.getbuffer())
"""


def read_parquet(source: Source) -> Table:
    if not source.data.endswith(b"PAR1") or len(source.data) < 12:
        raise InputError("it starts like a Parquet file, but is cut off")
    most_cells = limits.unpacked_limit(len(source.data)) // 8
    command = [sys.executable, "-c", _DECODER, str(most_cells), *sys.path]
    decoded = subprocess.run(command, input=source.data, capture_output=True, check=False)
    if decoded.returncode == _TOO_LARGE:
        raise InputError(f"it declares more than {most_cells:,} cells, which is the limit for its size")
    if decoded.returncode:
        raise InputError("the Parquet file is damaged, or uses a feature that Polars cannot read")
    return read_frame(pl.read_ipc(io.BytesIO(decoded.stdout)), source.name, source.options.decimal)

"""Saves rows as they arrive, and takes a study up where an earlier run stopped.

Rows are appended to a CSV file: the results themselves, or for Parquet a file beside them. Results of an
earlier version are read whole and then written anew, with empty cells in the columns that they lack.
"""

import contextlib
import itertools
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import locket
import numpy as np
import polars as pl

from contribgames.errors import InputError
from contribgames.files.atomic import replacing
from contribgames.sweep.results_table import FORMAT_NAME, VERSION, ResultsTable, Row, cells_of
from contribgames.sweep.study import Study

_LONGEST_LINE = 1 << 20
_ROWS_AT_ONCE = 250


@contextlib.contextmanager
def open_checkpoint(study: Study, path: Path) -> Iterator["Checkpoint"]:
    """Take the results at `path` for this run alone, with the rows that they hold already."""
    if path.suffix.lower() not in (".csv", ".parquet"):
        raise InputError(f"cannot write a study's results to {path}: the name must end in .csv or .parquet")
    if path.exists() and not path.is_file():
        raise InputError(f"cannot write a study's results to {path}: it is no ordinary file")
    target = Path(os.path.realpath(path))
    marker = target.with_name(f".{target.name}.lock")
    lock = locket.lock_file(marker, timeout=0)
    try:
        lock.acquire()
    except locket.LockError:
        raise InputError(f"another sweep is writing {path} now") from None
    try:
        yield Checkpoint(study, path)
    finally:
        with contextlib.suppress(OSError):
            marker.unlink()
        lock.release()


class Checkpoint:
    """The rows that are on disk. In memory it has only where each one starts."""

    def __init__(self, study: Study, path: Path) -> None:
        self._study, self._path, self.table = study, path, ResultsTable(study)
        self._is_parquet = path.suffix.lower() == ".parquet"
        self._log = path.with_name(f"{path.name}.partial.csv") if self._is_parquet else path
        self._offsets = np.zeros(len(study), np.int64)  # 0 for a row that is missing.
        self._end = self.saved = 0
        self._tables = [ResultsTable(study, version) for version in range(VERSION, 0, -1)]
        if _has_content(self._log):
            self._read_log()
        if self._is_parquet and _has_content(path):
            self._read_parquet()

    def missing(self) -> Iterator[int]:
        return (row for row in range(1, len(self._study) + 1) if not self._offsets[row - 1])

    def add(self, rows: Iterable[Row]) -> None:
        lines = {row["row"]: self.table.line(row | self.table.identity(row["row"])) for row in rows}
        if not lines:
            return
        if not self._end:
            with replacing(self._log) as fresh:
                self._end = fresh.write_bytes(self.table.header())
        with self._log.open("rb+") as log:
            log.truncate(log.seek(self._end))  # Drops a line that a crash cut short.
            log.write(b"".join(lines.values()))
            log.flush()
            os.fsync(log.fileno())
        for row, line in lines.items():
            self._enter(row, line)

    def finish(self) -> pl.DataFrame:
        """Put the results in the order of their rows, and return them. Nothing can be added afterwards."""
        rows = map(self.table.row, self._lines_in_order())
        chunks = iter(lambda: list(itertools.islice(rows, _ROWS_AT_ONCE)), [])
        frame = pl.concat(map(self._frame, chunks), rechunk=False)
        with replacing(self._path) as ordered:
            if self._is_parquet:
                frame.write_parquet(ordered)
            else:
                with ordered.open("wb") as sink:
                    sink.writelines(itertools.chain([self.table.header()], self._lines_in_order()))
        if self._is_parquet:
            self._log.unlink()
        return frame

    def _lines_in_order(self) -> Iterator[bytes]:
        with self._log.open("rb") as log:
            for offset in self._offsets[self._offsets > 0]:
                log.seek(offset)
                yield log.readline().rstrip(b"\r\n") + b"\n"

    def _frame(self, rows: list[Row]) -> pl.DataFrame:
        columns = self.table.columns
        return pl.DataFrame({name: [row.get(name) for row in rows] for name in columns}, columns)

    def _enter(self, row: int, line: bytes) -> None:
        self._offsets[row - 1] = self._end
        self._end += len(line)
        self.saved += 1

    def _read_log(self) -> None:
        with self._log.open("rb") as log:
            header = log.readline(_LONGEST_LINE)
            with _refusing(self._log):
                written = self._table_with(
                    lambda table: header.endswith(b"\n") and cells_of(header) == cells_of(table.header())
                )
            self._end = len(header)
            for number, line in enumerate(log, 2):
                with _refusing(f"{self._log}, line {number}"):
                    self._read_line(written, line)
        if written.format != self.table.format:
            rows = (written.results_in(written.row(line)) for line in self._lines_in_order())
            lines = [self.table.line(row | self.table.identity(row["row"])) for row in rows]
            with replacing(self._log) as fresh:
                fresh.write_bytes(b"".join([self.table.header(), *lines]))
            self._offsets[:], self.saved = 0, 0
            self._read_log()

    def _table_with(self, has_the_columns: Callable[[ResultsTable], bool]) -> ResultsTable:
        if table := next(filter(has_the_columns, self._tables), None):
            return table
        raise _Mismatch("its columns are not this study's")

    def _read_line(self, table: ResultsTable, line: bytes) -> None:
        if not line.strip():
            self._end += len(line)
        elif line.endswith(b"\n"):
            row = self._checked(table, table.row(line))
            if self._offsets[row - 1]:
                raise _Mismatch(f"it has row {row} for the second time")
            self._enter(row, line)
        elif FORMAT_NAME.encode() in line:
            # Nearly whole, so perhaps another study's last row after an edit. If ours, it is run again.
            self._checked(table, table.row(line[: line.rindex(b",")] + f",{table.format}".encode()))

    def _read_parquet(self) -> None:
        with _refusing(self._path):
            try:
                frame = pl.read_parquet(self._path.absolute(), glob=False)
            except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
                raise _Mismatch("it is no Parquet file") from None
            table = self._table_with(lambda table: frame.schema == pl.DataFrame(schema=table.columns).schema)
            if len({self._checked(table, row) for row in frame.iter_rows(named=True)}) < len(frame):
                raise _Mismatch("it has a row twice")
        for chunk in frame.iter_slices(_ROWS_AT_ONCE):
            self.add(
                table.results_in(row)
                for row in chunk.iter_rows(named=True)
                if not self._offsets[row["row"] - 1]
            )

    def _checked(self, table: ResultsTable, row: Row) -> int:
        """Return the number of a row that is this study's."""
        if row.get("format") != table.format:
            raise _Mismatch(f"its format is {row.get('format')!r}, and this version reads {table.format!r}")
        if row.get("study") != self._study.id:
            raise _Mismatch("it holds the results of a different study, or of this one before a change")
        number: int = row.get("row") or 0
        if not (1 <= number <= len(self._study) and table.identity(number).items() <= row.items()):
            raise _Mismatch("the settings of a row were changed")
        return number


class _Mismatch(Exception):
    """A file, or a line of it, is not what this study wrote."""


@contextlib.contextmanager
def _refusing(place: object) -> Iterator[None]:
    try:
        yield
    except (_Mismatch, ValueError) as error:
        cause = error if isinstance(error, _Mismatch) else "it does not read as this study's results"
        advice = "It is left as it is; remove it, or give -o another name"
        raise InputError(f"{place}: {cause}. {advice}") from None


def _has_content(path: Path) -> bool:
    return path.exists() and path.stat().st_size > 0

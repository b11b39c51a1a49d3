"""A study's results, from a file or a data frame, as plain lists."""

import math
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from contribgames.errors import InputError
from contribgames.files.options import ReadOptions
from contribgames.files.source import Source, naming, opened
from contribgames.files.tables.delimited import read_delimited
from contribgames.files.tables.headers import headed
from contribgames.files.tables.names import unescape
from contribgames.files.tables.open_table import is_parquet
from contribgames.model.construction.cells import Cells
from contribgames.model.construction.fields import Fields
from contribgames.model.construction.numbers import is_number
from contribgames.model.construction.values import is_missing
from contribgames.runtime.arrays import Floats

_WHOLE = re.compile(r"-?[0-9]+")
_PADDED = re.compile(r"[-+]?0[0-9]")
_FRACTIONS = {mark: re.compile(rf"-?[0-9]+[{mark}][0-9]+(?:[eE][-+]?[0-9]+)?") for mark in ".,"}


@dataclass(frozen=True, eq=False)
class StudyTable:
    """`columns` has `None` where a value is missing. The `fields` are the same columns as they were read."""

    columns: dict[str, list[Any]]
    fields: Fields

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def distinct(self, name: str) -> list[Any]:
        """Return a column's values in the order of their first use."""
        return list({repr(value): value for value in self.columns.get(name, ())}.values())

    def numbers(self, name: str) -> Floats:
        numbers = Fields({name: self.fields.columns[name]}, self.fields.place, self.fields.decimal).numbers()
        if numbers.errors:
            cause = numbers.errors[name]
            raise InputError(f"the column {name!r} cannot be plotted: it holds more than numbers ({cause})")
        return numbers.columns[name]


def study_table_of(thing: Any) -> StudyTable:
    if isinstance(thing, str | os.PathLike):
        return _read(Path(thing))
    if hasattr(thing, "iloc"):
        return _of_lists({str(name): values.tolist() for name, values in thing.items()})
    return _of_lists({series.name: series.to_list() for series in thing.get_columns()})


def _of_lists(lists: dict[str, list[Any]]) -> StudyTable:
    columns = {name: [None if is_missing(v) else v for v in values] for name, values in lists.items()}
    return StudyTable(columns, Fields(dict(columns), lambda row: f"row {row + 1}"))


def _read(path: Path) -> StudyTable:
    if path.suffix.lower() not in (".csv", ".parquet"):
        raise InputError(
            f"{path} is no study's .csv or .parquet; to draw a game, read it with load_game first"
        )
    with naming(str(path)):
        source = opened(path, ReadOptions())
        if is_parquet(source):
            from contribgames.files.tables.parquet import parquet_content

            return _of_lists(parquet_content(source, as_lists=True))
        if path.suffix.lower() == ".parquet":
            raise InputError("cannot read it: it is no Parquet file")
        return _of_text(source)


def _of_text(source: Source) -> StudyTable:
    table = headed(read_delimited(source), True, lambda row: "row" in row and "repeat" in row, bool)
    texts: dict[str, list[str]] = {}
    for name, cells in zip(map(unescape, table.names), table.columns, strict=True):
        column = list(map(unescape, cells.texts()))
        if texts.setdefault(name, column) != column:
            raise InputError(f"two different columns are called {name!r}")
    # One program wrote all the numbers, so a column such as 1,125 has the mark of the others.
    used = [m for m, form in _FRACTIONS.items() if any(any(map(form.fullmatch, c)) for c in texts.values())]
    decimal = used[0] if len(used) == 1 else None
    fields = Fields({name: Cells(column) for name, column in texts.items()}, table.place, decimal)
    numbers = fields.numbers().columns
    return StudyTable({name: _values(column, numbers.get(name)) for name, column in texts.items()}, fields)


def _values(texts: Sequence[str], numbers: Floats | None) -> list[Any]:
    """Take a column for numbers only if nothing is lost by that: 007 is not 7, and "none" is a status."""
    filled = set(texts) - {""}
    if numbers is None or any(_PADDED.match(t) or not (is_number(t) or t == "inf") for t in filled):
        return [text or None for text in texts]
    if all(map(_WHOLE.fullmatch, filled)) and np.isfinite(numbers[~np.isnan(numbers)]).all():
        return [int(text) if text else None for text in texts]
    values = [None if math.isnan(number) else number for number in numbers.tolist()]
    return values if len(set(values) - {None}) == len(filled) else [text or None for text in texts]

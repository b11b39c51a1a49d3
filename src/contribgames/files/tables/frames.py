"""A table from a pandas or Polars data frame."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from contribgames.errors import InputError
from contribgames.files.tables.table import Table
from contribgames.model.construction.cells import Cells, FloatCells, text_of
from contribgames.runtime.forks import polars_may_hang


class _Column(NamedTuple):
    name: str
    cells: Cells
    is_whole: bool


def is_frame(thing: Any) -> bool:
    return any(kind.__name__ in ("DataFrame", "LazyFrame") for kind in type(thing).__mro__)


def read_frame(frame: Any, name: str) -> Table:
    if hasattr(frame, "iloc"):
        return _table(_of_pandas(frame), name)
    if not hasattr(frame, "lazy"):
        raise InputError("only the data frames of pandas and Polars can be read")
    if not polars_may_hang():
        return _table(_of_polars(frame.lazy().collect()), name)
    from contribgames.files.tables.polars_process import collected, lists_of

    return read_lists(lists_of(frame) if hasattr(frame, "get_columns") else collected(frame), name)


def read_lists(lists: Mapping[str, list[Any]], name: str) -> Table:
    columns = [
        _Column(
            key.strip(), Cells(list(map(text_of, values))), set(map(type, values)) - {type(None)} == {int}
        )
        for key, values in lists.items()
    ]
    return _table(columns, name)


def _table(columns: list[_Column], name: str) -> Table:
    names, cells = [column.name for column in columns], [column.cells for column in columns]
    whole, count = [column.name for column in columns if column.is_whole], len(names)
    unnamed = names in ([str(at) for at in range(count)], [f"column_{at + 1}" for at in range(count)])
    rows = np.arange(1, len(cells[0]) + 1 if cells else 0)
    marked = frozenset([*whole, *[""] * (unnamed and set(names[:2]) <= set(whole))])
    table = Table(cells, rows, f"{name}, row", None if unnamed else names, whole=marked)
    return table.without([""] * count)


def _of_pandas(frame: Any) -> list[_Column]:
    series = [(name, frame.iloc[:, at]) for at, name in enumerate(frame.columns)]
    index = frame.index
    # Row numbers are no data, unless they label a square matrix.
    numbered = index.dtype.kind in "iu" and index.name is None
    if not numbered or (set(index) == set(frame.columns) and len(index) > 3):
        levels = [index.get_level_values(level) for level in range(index.nlevels)]
        series = [(level.name, level) for level in levels] + series

    def cells(values: Any) -> Cells:
        if values.dtype.kind == "f":
            return FloatCells(values.to_numpy(np.float64, na_value=np.nan))
        entries = zip(values.tolist(), values.isna(), strict=True)
        return Cells(["" if gap else text_of(value) for value, gap in entries])

    return [_Column(str(text_of(name)), cells(values), values.dtype.kind in "iu") for name, values in series]


def _of_polars(frame: Any) -> list[_Column]:
    import polars as pl

    from contribgames.files.tables.polars_process import list_of
    from contribgames.files.tables.polars_table import trimmed

    def cells(series: pl.Series) -> Cells:
        if series.dtype.is_integer() or series.dtype in (pl.String, pl.Categorical, pl.Enum):
            return trimmed(series.cast(pl.String))
        if series.dtype.is_float():
            return FloatCells(series.cast(pl.Float64).to_numpy())
        return Cells([text_of(value) for value in list_of(series)])

    return [_Column(series.name.strip(), cells(series), series.dtype.is_integer()) for series in frame]

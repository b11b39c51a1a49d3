"""A table from a pandas or Polars data frame."""

from typing import Any

import numpy as np

from contribgames.errors import InputError
from contribgames.files.tables.table import Table
from contribgames.model.construction.cells import Cells, text_of


def is_frame(thing: Any) -> bool:
    return any(kind.__name__ in ("DataFrame", "LazyFrame") for kind in type(thing).__mro__)


def read_frame(frame: Any, name: str, decimal: str | None) -> Table:
    if hasattr(frame, "iloc"):
        names, columns, whole = _of_pandas(frame)
    elif hasattr(frame, "lazy"):
        names, columns, whole = _of_polars(frame.lazy().collect(), decimal)
    else:
        raise InputError("only the data frames of pandas and Polars can be read")
    count = len(names)
    unnamed = names in ([str(at) for at in range(count)], [f"column_{at + 1}" for at in range(count)])
    rows = np.arange(1, len(columns[0]) + 1 if columns else 0)
    marked = frozenset([*whole, *[""] * (unnamed and set(names[:2]) <= set(whole))])
    table = Table(columns, rows, f"{name}, row", None if unnamed else names, whole=marked)
    return table.without([""] * count)


def _of_pandas(frame: Any) -> tuple[list[str], list[Cells], list[str]]:
    series = [(text_of(name), frame.iloc[:, at]) for at, name in enumerate(frame.columns)]
    index = frame.index
    # Row numbers are no data, unless they label a square matrix.
    numbered = index.dtype.kind in "iu" and index.name is None
    if not numbered or (set(index) == set(frame.columns) and len(index) > 3):
        levels = [index.get_level_values(level) for level in range(index.nlevels)]
        series = [(text_of(level.name), level) for level in levels] + series
    columns = []
    for _, values in series:
        entries = zip(values.tolist(), values.isna(), strict=True)
        columns.append(Cells(["" if gap else text_of(value) for value, gap in entries]))
    whole = [name for name, values in series if values.dtype.kind in "iu"]
    return [name for name, _ in series], columns, whole


def _of_polars(frame: Any, decimal: str | None) -> tuple[list[str], list[Cells], list[str]]:
    import polars as pl

    from contribgames.files.tables.polars_table import trimmed

    def cells(series: pl.Series) -> Cells:
        if series.dtype.is_integer() or series.dtype in (pl.String, pl.Categorical, pl.Enum):
            return trimmed(series.cast(pl.String))
        if series.dtype.is_float() and decimal is None:
            return trimmed(series.cast(pl.Float64).fill_nan(None).cast(pl.String).str.strip_suffix(".0"))
        return Cells([text_of(value) for value in series.to_list()])

    columns = frame.get_columns()
    whole = [series.name.strip() for series in columns if series.dtype.is_integer()]
    return [series.name.strip() for series in columns], list(map(cells, columns)), whole

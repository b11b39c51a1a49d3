"""Columns as a data frame."""

from typing import Any

from contribgames.errors import ContribGamesError
from contribgames.model.export.view import Columns


def to_pandas(columns: Columns) -> Any:
    try:
        import pandas as pd
    except ImportError:
        raise ContribGamesError(
            "to_pandas needs pandas, which is not installed; to_polars needs nothing more"
        ) from None
    # Left to itself, pandas would turn whole-number ids into floats beside a missing one.
    return pd.DataFrame(
        {
            name: pd.Series(values, dtype="Int64" if None in values and are_whole(values) else None)
            if isinstance(values, list)
            else values
            for name, values in columns.items()
        }
    )


def to_polars(columns: Columns) -> Any:
    import polars as pl

    def series(name: str, values: Any) -> pl.Series:
        if not isinstance(values, list):
            return pl.Series(name, values, nan_to_null=True)
        if are_whole(values):
            return pl.Series(name, values, pl.Int64)
        return pl.Series(name, [None if value is None else str(value) for value in values], pl.String)

    return pl.DataFrame([series(name, values) for name, values in columns.items()])


def are_whole(ids: list[Any]) -> bool:
    given = [name for name in ids if name is not None]
    return bool(given) and all(type(name) is int and abs(name) < 2**63 for name in given)

"""Large tables, held by Polars. Only text that leaves no doubt comes here, so size never changes meaning."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from contribgames.files.tables.tokenizer import PADDING, WHITESPACE, Splitter
from contribgames.model.construction.cells import Cells
from contribgames.runtime.arrays import Bools, Floats, Ints

_WIDEST = 40
# What `str.strip` takes off.
_SPACES = "".join(character for character in map(chr, range(0x3001)) if character.isspace())


class PolarsCells(Cells):
    def __init__(self, series: pl.Series) -> None:
        self._series = series

    def __len__(self) -> int:
        return len(self._series)

    def __getitem__(self, row: int) -> str:
        return str(self._series[row])

    def texts(self) -> Sequence[str]:
        return self._series.to_list()

    def take(self, rows: Ints | slice) -> Cells:
        return PolarsCells(self._series[rows] if isinstance(rows, slice) else self._series.gather(rows))

    def equal(self, text: str) -> Bools:
        return (self._series == text).to_numpy()

    def interleaved(self, *others: Cells) -> Cells:
        parts = [cells._series for cells in (self, *others) if isinstance(cells, PolarsCells)]
        if len(parts) <= len(others):
            return super().interleaved(*others)
        order = np.arange(len(self) * len(parts), dtype=np.uint32).reshape(len(parts), -1).T.ravel()
        return PolarsCells(pl.concat(parts, rechunk=True).gather(order))

    def coded(self) -> tuple[list[str], Ints]:
        # Grouping by hashes needs less memory than grouping by texts; a collision falls back on those.
        names, codes = self._grouped(self._series.hash())
        if not names.gather(codes).equals(self._series):
            names, codes = self._grouped(self._series)
        return names.to_list(), codes

    def spellings(self) -> tuple[list[str], Ints]:
        return self.coded()

    def _grouped(self, keys: pl.Series) -> tuple[pl.Series, Ints]:
        rows = keys.to_frame("key").with_row_index()
        first = rows.select(pl.col("index").min().over("key")).to_series().to_numpy()
        is_new = first == np.arange(len(first), dtype=first.dtype)
        return self._series.filter(is_new), (np.cumsum(is_new, dtype=np.int32) - 1)[first]

    def plain_numbers(self) -> Floats | None:
        numbers = self._series.cast(pl.Float64, strict=False)
        if numbers.null_count() != (self._series == "").sum() or not numbers.is_finite().all():
            return None
        return numbers.to_numpy()


def trimmed(series: pl.Series) -> PolarsCells:
    return PolarsCells(series.fill_null("").str.strip_chars(_SPACES))


def extended(columns: Sequence[Cells], width: int, text: str, splitter: Splitter) -> list[Cells] | None:
    """Add the rows of a text whose lines all have `width` cells; return `None` for any other text."""
    delimiter = splitter.delimiter
    if not text.endswith("\n") or text.endswith("\n\n"):  # Each copy of a large text takes time.
        text = text.rstrip("\n") + "\n"
    if not 2 <= width <= _WIDEST or delimiter == PADDING or not delimiter.isascii() or text[0] == "\ufeff":
        return None
    whole = pl.Series([text])
    if delimiter == WHITESPACE:
        if '"' in text:
            return None
        if "\t" in text or "  " in text or " \n" in text or "\n " in text or text[0] == " ":
            whole = whole.str.replace_all(r"[ \t]+", " ").str.replace_all(r"(?m)^ | $", "")
    if not whole.str.contains(_regular(delimiter, width)).item():
        return None
    schema = {str(at): pl.String for at in range(width)}
    frame = pl.read_csv(whole.cast(pl.Binary).item(), has_header=False, separator=delimiter, schema=schema)
    later = [*frame.get_columns(), *[pl.repeat("", len(frame), eager=True)] * (len(columns) - width)]
    return [
        trimmed(pl.concat([pl.Series(column.texts(), dtype=pl.String), series]))
        for column, series in zip(columns, later, strict=True)
    ]


def without_comments(text: str, comments: bool) -> tuple[str, Ints, int]:
    """Drop the empty lines and plain comments. Return the rest, its lines from 0, and the comments' count."""
    lines = pl.Series([text]).str.split("\n").item()
    remarks = lines.str.contains(r"^[#%](?:[ \t#%]|$)") & comments
    kept = ~remarks & lines.str.contains(r"[^ \t]")
    return lines.filter(kept).str.join("\n").item(), kept.arg_true().to_numpy(), int(remarks.sum())


def _regular(delimiter: str, width: int) -> str:
    mark = rf"\x{ord(delimiter):02x}"
    if delimiter == WHITESPACE:
        first, cell = r"[^\s\x1c-\x1f#%][^\s\x1c-\x1f]*", r"(?:[^\s\x1c-\x1f#]|[^\s\x1c-\x1f]{2,})"
    else:
        quoted = r'"(?:[^"\n]|"")*"'
        first = rf'(?:{quoted}|[^"\s\x1c-\x1f#%{mark}][^"\n{mark}]*)'
        cell = rf'(?:{quoted}|[^"\n{mark}]*)'
    return rf"\A(?:{first}(?:{mark}{cell}){{{width - 1}}}\n)+\z"

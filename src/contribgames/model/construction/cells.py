"""A column of text, and the few things that readers ask of it."""

import re
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from contribgames.model.construction.values import number_in, shown
from contribgames.runtime.arrays import Bools, Floats, Ints

_NOT_PLAIN = re.compile(r"[^0-9eE+.-]")


class Cells:
    """Trimmed texts, where "" is an empty cell. Large files use a subclass that Polars backs."""

    def __init__(self, texts: Sequence[str]) -> None:
        self._texts = texts

    def __len__(self) -> int:
        return len(self._texts)

    def __getitem__(self, row: int) -> str:
        return self._texts[row]

    def texts(self) -> Sequence[str]:
        return self._texts

    def head(self, count: int = 200) -> Sequence[str]:
        return self.take(slice(count)).texts()

    def take(self, rows: Ints | slice) -> "Cells":
        texts = self._texts
        return Cells(texts[rows] if isinstance(rows, slice) else [texts[row] for row in rows.tolist()])

    def equal(self, text: str) -> Bools:
        if text not in self._texts:
            return np.zeros(len(self), bool)
        return np.fromiter(map(text.__eq__, self._texts), bool, len(self))

    def interleaved(self, *others: "Cells") -> "Cells":
        """Return these columns as one, row after row."""
        return Cells(list(chain.from_iterable(zip(*(c.texts() for c in (self, *others)), strict=True))))

    def coded(self) -> tuple[list[str], Ints]:
        """Return the distinct texts in the order of their first use, and each cell's position among them."""
        positions: dict[str, int] = {}
        codes = [positions.setdefault(text, len(positions)) for text in self._texts]
        return list(positions), np.array(codes, np.int32)

    def plain_numbers(self) -> Floats | None:
        """Return the numbers if every cell is one in the plainest spelling, or is empty (NaN)."""
        if _NOT_PLAIN.search("".join(self._texts)):
            return None
        try:
            return np.array([float(text or "nan") for text in self._texts], np.float64)
        except ValueError:
            return None


def text_of(value: Any) -> str:
    """Write a typed value as a cell."""
    if isinstance(value, str):
        return value.strip()
    if value is None or isinstance(value, bool | np.bool_):
        return "" if value is None else str(value)
    if isinstance(value, int | np.integer):
        return str(value)
    number = number_in(value)
    if number is None:
        return shown(value) if isinstance(value, list | dict) else str(value)
    text = "" if number != number else repr(number).removesuffix(".0")
    # A fourth decimal keeps 3.125 from ever being taken for three thousand.
    return text + "0" if text[-4:-3] == "." and "e" not in text else text

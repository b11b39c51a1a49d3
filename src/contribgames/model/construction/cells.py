"""A column of text, and the few things that readers ask of it."""

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import chain
from typing import Any

import numpy as np

from contribgames.model.construction.values import is_missing, number_in
from contribgames.runtime.arrays import Bools, Floats, Ints

_NOT_PLAIN = re.compile(r"[^0-9eE+.-]")
_POINTED = re.compile(r"[-+]?(?:[0-9]+\.[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_MOST_DIGITS = 400


class TypedNumber(str):
    """The text of a value that came as a number, so that no decimal mark is in doubt."""

    __slots__ = ()


class Cells:
    """Trimmed texts, where "" is an empty cell. Large files use a subclass that Polars backs."""

    def __init__(self, texts: Sequence[str]) -> None:
        self._texts = texts

    def __len__(self) -> int:
        return len(self._texts)

    def __getitem__(self, row: int) -> str:
        return str(self._texts[row])

    def texts(self) -> Sequence[str]:
        return self._texts

    def head(self, count: int = 200) -> Sequence[str]:
        return self.take(slice(count)).texts()

    def take(self, rows: Ints | slice) -> "Cells":
        texts = self._texts
        return Cells(texts[rows] if isinstance(rows, slice) else [texts[row] for row in rows.tolist()])

    def equal(self, text: str) -> Bools:
        texts = self.texts()
        if text not in texts:
            return np.zeros(len(self), bool)
        return np.fromiter(map(text.__eq__, texts), bool, len(self))

    def interleaved(self, *others: "Cells") -> "Cells":
        """Return these columns as one, row after row."""
        return Cells(list(chain.from_iterable(zip(*(c.texts() for c in (self, *others)), strict=True))))

    def coded(self) -> tuple[list[str], Ints]:
        """Return the distinct texts in the order of their first use, and each cell's position among them."""
        positions: dict[str, int] = {}
        codes = [positions.setdefault(text, len(positions)) for text in self.texts()]
        return list(map(str, positions)), np.array(codes, np.int32)

    def spellings(self) -> tuple[list[str], Ints]:
        """As `coded`, but a typed number stays one, apart from any text that looks the same."""
        texts = self.texts()
        if TypedNumber not in set(map(type, texts)):
            return self.coded()
        positions: dict[tuple[str, type], int] = {}
        codes = [positions.setdefault((text, type(text)), len(positions)) for text in texts]
        return [text for text, _ in positions], np.array(codes, np.int32)

    def typed_numbers(self) -> Floats | None:
        """Return the numbers if the whole column came as such."""
        return None

    def plain_numbers(self) -> Floats | None:
        """Return the numbers if every cell is one in the plainest spelling, or is empty (NaN)."""
        texts = self.texts()
        if _NOT_PLAIN.search("".join(texts)):
            return None
        try:
            return np.array([float(text or "nan") for text in texts], np.float64)
        except ValueError:
            return None


class FloatCells(Cells):
    """A column of floats, with NaN for an empty cell. It is written as text only if it holds ids."""

    def __init__(self, values: Floats) -> None:
        self._values = values

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, row: int) -> str:
        return str(text_of(self._values[row]))

    def texts(self) -> Sequence[str]:
        distinct, codes = np.unique(self._values, return_inverse=True)
        texts = list(map(text_of, distinct.tolist()))
        return [texts[code] for code in codes.tolist()]

    def take(self, rows: Ints | slice) -> Cells:
        return FloatCells(self._values[rows])

    def equal(self, text: str) -> Bools:
        return super().equal(text) if text else np.isnan(self._values)

    def typed_numbers(self) -> Floats:
        return np.array(self._values)


def typed(text: str) -> str:
    """Mark a number that its format spells with a decimal point, whatever the language."""
    return TypedNumber(text) if "." in text and _POINTED.fullmatch(text.strip()) else text


def text_of(value: Any) -> str:
    """Write a typed value as a cell. Equal numbers get one text, and different values different ones."""
    if isinstance(value, str):
        return TypedNumber(value.strip()) if type(value) is TypedNumber else value.strip()
    if isinstance(value, int | np.integer | np.bool_):
        return str(value)
    if is_missing(value):
        return ""
    if isinstance(value, bytes):
        return _text_of_bytes(value)
    if isinstance(value, Decimal) and value.is_finite() and abs(value.adjusted()) < _MOST_DIGITS:
        digits = format(value, "f") if value else "0"
        return typed(digits.rstrip("0").removesuffix(".") if "." in digits else digits)
    number = number_in(value)
    if number is None:
        return str(value.tolist() if isinstance(value, np.ndarray) else value)
    return "" if number != number else str(int(number)) if number.is_integer() else TypedNumber(number)


def _text_of_bytes(value: bytes) -> str:
    """Some programs store text as bytes. Other bytes, such as a UUID's, are written in hexadecimal."""
    text = value.decode(errors="surrogateescape")
    return text.rstrip() if text.isprintable() and not text.startswith(" ") else f"0x{value.hex()}"

"""Rows and columns of text, whatever they were read from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from contribgames.errors import InputError
from contribgames.model.construction.cells import Cells
from contribgames.model.construction.fields import Fields
from contribgames.model.construction.values import find_name, places, quoted, shown
from contribgames.runtime.arrays import Ints
from contribgames.runtime.text import suggestion


@dataclass(frozen=True)
class Table:
    """The rows that are not empty. Row r is called `f"{unit} {numbers[r]}"`, as in "a.csv, line 7".

    `header` is `None` until one is found. `ragged` says that rows may have had different lengths,
    `escaped` that a leading apostrophe may protect a name, and `whole` lists the columns that a data
    frame held as integers.
    """

    columns: Sequence[Cells]
    numbers: Ints
    unit: str
    header: Sequence[str] | None = None
    comments: Sequence[str] = ()
    commented_header: Sequence[str] = ()
    ragged: bool = False
    escaped: bool = False
    whole: frozenset[str] = frozenset()
    notes: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.numbers)

    @property
    def width(self) -> int:
        return len(self.columns)

    @property
    def names(self) -> list[str]:
        return list(self.header or [""] * self.width)

    def row(self, row: int) -> list[str]:
        return [column[row] for column in self.columns]

    @property
    def place(self) -> Callable[[int], str]:
        return places(self.unit, self.numbers)

    def error(self, row: int | np.integer, cause: str) -> InputError:
        return InputError(f"{self.place(int(row))}: {cause}")

    def take(self, rows: Ints | slice) -> "Table":
        return replace(self, columns=[cells.take(rows) for cells in self.columns], numbers=self.numbers[rows])

    def without(self, row: Sequence[str]) -> "Table":
        """Drop every row that has exactly these cells."""
        same = np.ones(len(self), bool)
        for text, column in zip(row, self.columns, strict=True):
            same &= column.equal(text)
            if not same.any():
                return self
        return self.take(np.flatnonzero(~same))

    def select(self, columns: Sequence[int]) -> "Table":
        header = None if self.header is None else [self.header[at] for at in columns]
        return replace(self, columns=[self.columns[at] for at in columns], header=header)

    def position(self, wanted: str | int) -> int:
        """Find a column by its name, or by its number from 1."""
        name = find_name(str(wanted).strip(), self.header or ())
        if name is not None:
            return self.names.index(name)
        if str(wanted) in map(str, range(1, self.width + 1)):
            return int(wanted) - 1
        has = f"it has {quoted(self.header)}" if self.header else f"it has {self.width} without a header"
        hint = suggestion(str(wanted), self.header or ())
        raise InputError(f"there is no column {shown(wanted)}; {has}.{hint}")

    def fields(self, used: Sequence[int], decimal: str | None) -> Fields:
        """Return the other columns. The first is `weight` if it is third and has no name, or pandas' 0."""
        columns: dict[str, Cells] = {}
        for at, name in enumerate(self.names):
            if at not in used and (name or at > max(used)):
                third = at == 2 and find_name("weight", self.names) is None
                label = "weight" if third and name in ("", "0") else name or f"column{at + 1}"
                if label in columns and columns[label].texts() != self.columns[at].texts():
                    raise InputError(f"two different columns are called {shown(label)}")
                columns[label] = self.columns[at]
        return Fields(dict(columns), self.place, decimal)

"""Reads columns of numbers, whichever way their decimals and thousands are marked."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from contribgames.errors import InputError
from contribgames.model.construction.cells import Cells, TypedNumber
from contribgames.model.construction.values import shown
from contribgames.runtime.arrays import Floats

_WORDS = {
    **dict.fromkeys(("", "na", "n/a", "#n/a", "nan", "null", "none", "-", "."), math.nan),
    **dict.fromkeys(("inf", "+inf", "infinity"), math.inf),
    **dict.fromkeys(("-inf", "-infinity"), -math.inf),
    "true": 1.0,
    "false": 0.0,
}
_LOOKALIKES = str.maketrans("\u2212\u00a0\u202f\u2009\u2019\uff0e", "-   '.")
_SPELLINGS = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?\d)(?:\d*|[1-9]\d{{0,2}}(?P<gap>[{other} '])\d{{3}}(?:(?P=gap)\d{{3}})*)"
        rf"(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_MARK_NAMES = {".": "point", ",": "comma"}


def number_of(text: str, mark: str) -> float | None:
    """Read a number with this decimal mark; a word for "missing" is NaN."""
    if type(text) is TypedNumber:
        return float(text)
    text = text if text.isascii() else text.translate(_LOOKALIKES)
    match = _SPELLINGS[mark].fullmatch(text)
    if match is None:
        return _WORDS.get(text.lower())
    return float((text.replace(match["gap"], "") if match["gap"] else text).replace(",", "."))


def is_number(text: str) -> bool:
    return any(spelling.fullmatch(text.translate(_LOOKALIKES)) for spelling in _SPELLINGS.values())


def is_value(text: str) -> bool:
    """Tell whether the text can stand in a column of numbers."""
    return text.lower() in _WORDS or is_number(text)


@dataclass
class Numbers:
    """The columns that hold numbers. `errors` says of each other one why it does not."""

    columns: dict[str, Floats] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def read_numbers(columns: Mapping[str, Cells], place: Callable[[int], str], decimal: str | None) -> Numbers:
    """Read the columns of one table; `place(row)` names a row."""
    numbers = Numbers()
    typed = {name: values for name, cells in columns.items() if (values := cells.typed_numbers()) is not None}
    plain = {
        name: typed[name] if name in typed else None if decimal == "," else cells.plain_numbers()
        for name, cells in columns.items()
    }
    spelled = {name: _Spelled(columns[name]) for name, values in plain.items() if values is None}
    commas = any(column.marks == {","} for column in spelled.values())
    for name, values in plain.items():
        if values is not None and (not commas or decimal or name in typed):
            numbers.columns[name] = values
            continue
        column = spelled.get(name) or _Spelled(columns[name])
        mark = decimal or column.mark(commas)
        if error := column.error(mark):
            row, cause = error
            numbers.errors[name] = f"{place(row)}: {shown(columns[name][row])} in {shown(name)} {cause}"
            if column.is_numeric:
                numbers.notes.append(f"Left out {shown(name)}, because of {numbers.errors[name]}.")
        elif mark:
            numbers.columns[name] = np.array(column.values[mark], np.float64)[column.codes]
            if not decimal and any("," in text for text in column.texts):
                numbers.notes.append(f"Read {shown(name)} with a decimal {_MARK_NAMES[mark]}.")
    return numbers


def read_column(
    name: str, cells: Cells, place: Callable[[int], str], decimal: str | None, notes: list[str]
) -> Floats:
    """Read one column that must hold numbers."""
    numbers = read_numbers({name: cells}, place, decimal)
    if numbers.errors:
        raise InputError(numbers.errors[name])
    notes.extend(numbers.notes)
    return numbers.columns[name]


class _Spelled:
    """A column's distinct texts, read with either decimal mark."""

    def __init__(self, cells: Cells) -> None:
        start = cells.take(slice(1000))
        # A long column of words need not be read to its end.
        self.is_numeric = any(map(is_number, start.texts()))
        wordy = not self.is_numeric and not all(map(is_value, start.texts()))
        self.texts, self.codes = (start if wordy else cells).spellings()
        self.values = {mark: [number_of(text, mark) for text in self.texts] for mark in ".,"}
        pairs = list(zip(*self.values.values(), strict=True))
        self.marks = {"." if b is None else "," for a, b in pairs if (a is None) != (b is None)}
        self.doubtful = [
            at for at, (a, b) in enumerate(pairs) if a is not None and b is not None and abs(a - b) > 0
        ]

    def mark(self, commas_elsewhere: bool) -> str | None:
        """Return the decimal mark, or `None` if the table leaves it open."""
        if self.marks:
            return min(self.marks) if len(self.marks) == 1 else None
        used = {"," if "," in self.texts[at] else "." for at in self.doubtful}
        expected = "," if commas_elsewhere else "."
        return expected if used <= {expected} else None

    def error(self, mark: str | None) -> tuple[int, str] | None:
        points, commas = self.values.values()
        if wrong := [at for at, a in enumerate(points) if a is None and commas[at] is None]:
            return self._row(wrong[0]), "is not a number"
        if mark is None and not self.marks:
            at = max(self.doubtful, key=lambda at: "," in self.texts[at])
            readings = f"{commas[at]:g} (--decimal ,) or {points[at]:g} (--decimal .)"
            return self._row(at), f"is ambiguous: it may mean {readings}"
        if mark is None:
            return self._row(points.index(None)), "has a decimal comma, but other cells have a decimal point"
        if None in self.values[mark]:
            row = self._row(self.values[mark].index(None))
            return row, f"is no number with a decimal {_MARK_NAMES[mark]}"
        return None

    def _row(self, code: int) -> int:
        return int(np.argmax(self.codes == code))

"""Finds out what separates the cells of a text."""

import re
from collections.abc import Sequence

from contribgames.errors import InputError
from contribgames.files.tables.splitting import COMMENT_MARKS, PADDING, WHITESPACE, Splitter
from contribgames.model.construction.numbers import is_number

_MARKS = "\t;,|"
_QUOTED = re.compile(r'(?<![^\s,;|])"(?>(?:[^"]++|"")*)"')
_COMMA_IN_A_CELL = re.compile(r"(?<=\d),(?=\d)|, ")


def delimiter_of(lines: Sequence[str]) -> str:
    """Judge by the first lines of a file."""
    lines = [line[:100_000] for line in lines if line.strip()]
    lines = [line for line in lines if not line.lstrip().startswith(COMMENT_MARKS)] or lines
    lines = _QUOTED.sub("q", "\n".join(lines)).split("\n")
    counts = {
        mark: sum(mark in (line.strip() if mark == "\t" else line) for line in lines) for mark in _MARKS
    }
    # A title may be longer than a small table, but it is never below it.
    most = max(counts.values())
    marks = [
        m for m in _MARKS if counts[m] == most > 0 and (2 * most >= len(lines) or _ends_in(lines, m, most))
    ]
    if not marks:
        return _spacing(lines)
    lines = [line for line in lines if marks[0] in line]
    if marks[0] == "\t":
        return _tabs_or_padding(lines, marks)
    if marks[:2] == [";", ","] and any("," in _COMMA_IN_A_CELL.sub("", line) for line in lines):
        raise InputError("both commas and semicolons may separate its cells; say which with --delimiter")
    return WHITESPACE if marks == [","] and _has_decimal_commas(lines) else marks[0]


def _ends_in(lines: Sequence[str], mark: str, count: int) -> bool:
    return count > 1 and all(mark in line for line in lines[-count:])


def _widths(lines: Sequence[str], delimiter: str) -> set[int]:
    splitter = Splitter(delimiter)
    return {len(splitter.cells(line) or ()) for line in lines}


def _spacing(lines: Sequence[str]) -> str:
    padded, words = _widths(lines, PADDING), _widths(lines, WHITESPACE)
    if len(padded) > 1 or padded == words or min(padded) < 2 or _only_numbers(lines[1:]):
        return WHITESPACE
    return PADDING if len(words) > 1 or min(padded) > 2 else WHITESPACE


def _tabs_or_padding(lines: Sequence[str], marks: Sequence[str]) -> str:
    for mark in marks[1:]:
        if all("\t" not in re.sub(rf"[ \t]*+[{mark}][ \t]*", "", line.strip()) for line in lines):
            return mark
    mixed = any(" " in cell.strip() for line in lines for cell in line.split("\t"))
    if mixed and len(_widths(lines, WHITESPACE)) == 1 and _only_numbers(lines[1:] or lines):
        return WHITESPACE
    aligned = len(_widths([line.rstrip() for line in lines], "\t")) > 1 and len(_widths(lines, PADDING)) == 1
    return PADDING if aligned and any("\t\t" in line.strip() for line in lines) else "\t"


def _only_numbers(lines: Sequence[str]) -> bool:
    return all(is_number(word) for line in lines for word in line.split()[:50])


def _has_decimal_commas(lines: Sequence[str]) -> bool:
    """Tell "a b 1,5" from a line that commas separate."""
    rows = [line.split() for line in lines]
    if any(
        len(row) < 3 or not all(is_number(w) and w.strip(",") == w for w in row if "," in w) for row in rows
    ):
        return False
    return _only_numbers(lines) or all("," not in row[0] + row[1] or is_number(row[1]) for row in rows)

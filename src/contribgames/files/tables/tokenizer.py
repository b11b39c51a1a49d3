"""Finds out what separates the cells of a text, and splits its lines there."""

import re
from collections.abc import Iterator, Sequence

from contribgames.errors import InputError
from contribgames.model.construction.numbers import is_number

WHITESPACE = " "
PADDING = "  "  # A tab or several spaces, so that names may hold single spaces.
COMMENT_MARKS = ("#", "%")

_MOST_LINES_IN_A_CELL = 200
_QUOTED = r'"(?>(?:[^"]++|"")*)"'
_GAPS = {WHITESPACE: r"[ \t]++", PADDING: r"(?: ?\t|  )[ \t]*+"}
_BARE = {WHITESPACE: r"[^ \t\n]*+", PADDING: r"(?>(?:[^ \t\n]++| (?![ \t]))*)"}
_MARKS = "\t;,|"
_QUOTED_CELL = re.compile(r'(?<![^\s,;|])"(?>(?:[^"]++|"")*)"')
_COMMA_IN_A_CELL = re.compile(r"(?<=\d),(?=\d)|, ")

Rows = list[tuple[int, list[str]]]
Comments = list[tuple[int, str]]


class Splitter:
    def __init__(self, delimiter: str) -> None:
        self.delimiter = delimiter
        self.spaced = delimiter in _GAPS
        mark = re.escape(delimiter)
        gap, bare = _GAPS.get(delimiter, mark), _BARE.get(delimiter, rf"[^{mark}\n]*+")
        pad = "" if self.spaced else " *+" if delimiter == "\t" else r"[ \t]*+"
        self._gap = re.compile(gap)
        self._cell = re.compile(rf"{pad}(?:({_QUOTED}){pad}|({bare}))(?:({gap})|\Z)")

    def cells(self, line: str) -> list[str] | None:
        """Return the cells, untrimmed, or `None` if a quote is still open."""
        if self.spaced:
            line = line.strip(" \t")
        if '"' in line:
            return self._quoted_cells(line)
        if not self.spaced:
            return line.split(self.delimiter)
        plain = self.delimiter == WHITESPACE and line.isascii()
        cells = line.split() if plain else self._gap.split(line)
        return cells[: cells.index("#", 2)] if "#" in line and "#" in cells[2:] else cells

    def _quoted_cells(self, line: str) -> list[str] | None:
        cells, position = [], 0
        while match := self._cell.match(line, position):
            quoted, bare, gap = match.groups()
            if quoted is None and bare.startswith('"') and bare.count('"') % 2:
                return None
            cells.append(bare if quoted is None else quoted[1:-1].replace('""', '"'))
            if gap is None:
                return cells
            position = match.end()
        return None

    def rows(self, text: str, has_comments: bool | None) -> tuple[Rows, Comments]:
        """Return the rows and, unless `has_comments` is false, the comment lines, with their numbers."""
        rows, comments, numbered = [], [], enumerate(text.split("\n"), 1)
        for number, line in numbered:
            start = line.lstrip()[:1]
            if start in COMMENT_MARKS and has_comments is not False:
                comments.append((number, line.strip()))
            elif start:
                cells = self.cells(line)
                rows.append((number, self._continued(number, line, numbered) if cells is None else cells))
        return rows, comments

    def _continued(self, number: int, line: str, following: Iterator[tuple[int, str]]) -> list[str]:
        for later, more in following:
            line += "\n" + more
            if '"' in more and (cells := self.cells(line)) is not None:
                return cells
            if later - number > _MOST_LINES_IN_A_CELL:
                break
        raise InputError(f"line {number}: a quote opens and is not closed")


def delimiter_of(lines: Sequence[str]) -> str:
    """Judge by the first lines of a file."""
    lines = [line[:100_000] for line in lines if line.strip()]
    lines = [line for line in lines if not line.lstrip().startswith(COMMENT_MARKS)] or lines
    lines = _QUOTED_CELL.sub("q", "\n".join(lines)).split("\n")
    counts = {m: sum(m in (line.strip() if m == "\t" else line) for line in lines) for m in _MARKS}
    most = max(counts.values())
    marks = [m for m in _MARKS if counts[m] == most > 0 and _is_delimiter(m, most, lines)]
    if not marks:
        return _spacing(lines)
    lines = [line for line in lines if marks[0] in line]
    if marks[0] == "\t":
        return _tabs_or_padding(lines, marks)
    if marks[:2] == [";", ","] and any("," in _COMMA_IN_A_CELL.sub("", line) for line in lines):
        raise InputError("both commas and semicolons may separate its cells; say which with --delimiter")
    return WHITESPACE if marks == [","] and _has_decimal_commas(lines) else marks[0]


def _is_delimiter(mark: str, count: int, lines: Sequence[str]) -> bool:
    # A title may be longer than a small table, but it is never below it.
    return 2 * count >= len(lines) or (count > 1 and all(mark in line for line in lines[-count:]))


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
    with_commas = [word for row in rows for word in row if "," in word]
    if any(len(row) < 3 for row in rows) or not all(is_number(w) and w.strip(",") == w for w in with_commas):
        return False
    return _only_numbers(lines) or all("," not in row[0] + row[1] or is_number(row[1]) for row in rows)

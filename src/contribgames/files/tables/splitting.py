"""Splits lines of text into cells."""

import re
from collections.abc import Iterable, Iterator

from contribgames.errors import InputError

WHITESPACE = " "
PADDING = "  "  # A tab or several spaces, so that names may hold single spaces.
COMMENT_MARKS = ("#", "%")

_MOST_LINES_IN_A_CELL = 200
_QUOTED = r'"(?>(?:[^"]++|"")*)"'
_GAPS = {WHITESPACE: r"[ \t]++", PADDING: r"(?: ?\t|  )[ \t]*+"}
_BARE = {WHITESPACE: r"[^ \t\n]*+", PADDING: r"(?>(?:[^ \t\n]++| (?![ \t]))*)"}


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

    def rows(
        self, lines: Iterable[str], comments: list[tuple[int, str]] | None
    ) -> Iterator[tuple[int, list[str]]]:
        """Yield each row with its line number. Comment lines go to `comments`, unless that is `None`."""
        numbered = enumerate(lines, 1)
        for number, line in numbered:
            start = line.lstrip()[:1]
            if not start:
                continue
            if start in COMMENT_MARKS and comments is not None:
                comments.append((number, line.strip()))
                continue
            cells = self.cells(line)
            yield number, self._continued(number, line, numbered) if cells is None else cells

    def _continued(self, number: int, line: str, following: Iterator[tuple[int, str]]) -> list[str]:
        for later, more in following:
            line += "\n" + more
            if '"' in more and (cells := self.cells(line)) is not None:
                return cells
            if later - number > _MOST_LINES_IN_A_CELL:
                break
        raise InputError(f"line {number}: a quote opens and is not closed")

"""The sheets of an xlsx workbook, read straight from the XML.

This is as fast as openpyxl's read-only mode, takes more memory, and is far slower than calamine (see
benchmarks/workbooks.py). It is kept for what they cannot do. Both read a formula without a value as an
empty cell, and unpack an archive of any size. calamine also empties error cells, rounds whole numbers past
2^53, which would merge two ids, and fills the space up to a stray cell. openpyxl's read-only mode does not
show merged cells.
"""

import io
import posixpath
import re
import zipfile
import zlib
from bisect import bisect_right
from collections.abc import Iterator
from typing import TypeVar
from urllib.parse import unquote

import numpy as np

from contribgames.errors import InputError
from contribgames.files import limits
from contribgames.files.decoding import decoded
from contribgames.files.source import Source
from contribgames.files.tables.table import Table
from contribgames.files.xml_walker import Walker
from contribgames.model.construction.cells import Cells, text_of
from contribgames.model.construction.values import check_spread, quoted, shown

W = TypeVar("W", bound=Walker)

_REFERENCE = re.compile(r"([A-Z]{1,3})([0-9]{1,7})")
_ESCAPE = re.compile(r"_x(00[01][0-9A-Fa-f]|005[Ff]|FFF[EF])_")


def read_sheets(source: Source) -> Iterator[tuple[str, Table]]:
    """Yield the visible sheets, or the one that was asked for."""
    package = _Package(source.data)
    main = package.main_part()
    book, links = package.walked(main, _Entries("sheet")).found, package.links(main)
    parts = {link.get("Id"): link["Target"] for link in links}
    shared = [link["Target"] for link in links if link.get("Type", "").endswith("/sharedStrings")]
    strings = package.walked(shared[0], _Sheet([])).strings if shared else []
    for entry in _chosen(book, source.options.sheet):
        name, link = entry.get("name", ""), next((v for key, v in entry.items() if key.endswith(":id")), "")
        sheet = package.walked(parts.get(link, ""), _Sheet(strings))
        yield name, sheet.table(f"{source.name}, sheet {shown(name)}, row")


def _chosen(book: list[dict[str, str]], wanted: str | int | None) -> list[dict[str, str]]:
    if wanted is None:
        return [entry for entry in book if entry.get("state", "visible") == "visible"]
    named = [entry for entry in book if entry.get("name", "").casefold() == str(wanted).casefold()]
    chosen = named or [entry for number, entry in enumerate(book, 1) if str(number) == str(wanted)]
    if not chosen:
        raise InputError(f"there is no sheet {shown(wanted)}; it has {quoted(e.get('name') for e in book)}")
    return chosen[:1]


def _place(reference: re.Match[str]) -> tuple[int, int]:
    """Return the row and the column of a cell such as B7."""
    column = 0
    for letter in reference[1]:
        column = 26 * column + ord(letter) - 64
    return int(reference[2]), column


def _part_key(name: str) -> str:
    """The names of parts are addresses, in which letter case does not count."""
    return posixpath.normpath("/" + unquote(name).replace("\\", "/")).lstrip("/").lower()


class _Package:
    def __init__(self, data: bytes) -> None:
        try:
            self.archive = zipfile.ZipFile(io.BytesIO(data))
        except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
            raise InputError("it starts like a workbook, but is damaged or cut off") from None
        self.limit = self.remaining = limits.unpacked_limit(len(data))
        self.names = {_part_key(name): name for name in self.archive.namelist()}

    def main_part(self) -> str:
        links = self.links("") if "_rels/.rels" in self.names else []
        named = [link["Target"] for link in links if link.get("Type", "").endswith("/officeDocument")]
        for part in [*named, "xl/workbook.xml"]:
            # Word's files and binary workbooks have a main part too.
            is_xml = _part_key(part) in self.names and not part.lower().endswith(".bin")
            if is_xml and self.walked(part, _Entries("workbook")).found:
                return part
        raise InputError("it is a zip archive but no xlsx workbook; unpack it, or save it as xlsx or CSV")

    def links(self, part: str) -> list[dict[str, str]]:
        """Return the relationships of a part, or for "" of the package, with each `Target` as a full path."""
        folder, name = posixpath.split(part)
        found = self.walked(posixpath.join(folder, "_rels", f"{name}.rels"), _Entries("Relationship")).found
        return [link | {"Target": posixpath.join("/", folder, link.get("Target", ""))} for link in found]

    def walked(self, part: str, walker: W) -> W:
        try:
            entry = self.archive.getinfo(self.names[_part_key(part)])
            self.remaining -= entry.file_size
            if self.remaining < 0:
                raise limits.too_large(self.limit)
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise KeyError(part)
            with self.archive.open(entry) as stream:
                data = stream.read(entry.file_size)
        except InputError:
            raise
        except (KeyError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError):
            raise InputError(f"the workbook is damaged: its part {shown(part)} cannot be read") from None
        walker.walk(decoded(data, None, []))
        return walker


class _Entries(Walker):
    def __init__(self, tag: str) -> None:
        super().__init__()
        self.tag = tag
        self.found: list[dict[str, str]] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == self.tag:
            self.found.append(attributes)


class _Sheet(Walker):
    """Collects a sheet's `cells[column][row]`, or the workbook's shared `strings`."""

    def __init__(self, strings: list[str]) -> None:
        super().__init__()
        self.strings = strings
        self.cells: dict[int, dict[int, str]] = {}
        self.merged: list[tuple[int, int, int]] = []  # A column, its top row and its bottom row.
        self.row = self.column = 0
        self.kind, self.has_formula = "", False
        self.parts: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            self.kind, self.has_formula, self.parts = attributes.get("t", "n"), False, []
            self.column += 1
            if reference := _REFERENCE.fullmatch(attributes.get("r", "")):
                self.row, self.column = _place(reference)
        elif tag == "row":
            number = attributes.get("r", "")
            self.row, self.column = int(number) if re.fullmatch("[0-9]{1,7}", number) else self.row + 1, 0
        elif tag == "si":
            self.parts = []
        elif tag == "mergeCell":
            corners = [_place(corner) for corner in _REFERENCE.finditer(attributes.get("ref", ""))]
            if len(corners) == 2 and corners[0][1] == corners[1][1]:
                self.merged.append((corners[0][1], corners[0][0], corners[1][0]))

    def end(self, tag: str, text: str) -> None:
        if tag == "v" or (tag == "t" and self.path[-1] != "rPh"):  # rPh holds a reading aid.
            self.parts.append(text)
        elif tag == "f":
            self.has_formula = True
        elif tag == "si":
            self.strings.append(self._text())
        elif tag == "c" and (value := self._value()):
            self.cells.setdefault(self.column, {})[self.row] = value

    def table(self, unit: str) -> Table:
        cells, done = self.cells, (0, 0)
        rows = sorted({row for column in cells.values() for row in column})
        check_spread(len(rows) * len(cells), sum(map(len, cells.values())))
        # A cell that is merged downwards stands for each of its rows, as in pandas' grouped tables.
        for at, top, bottom in sorted(self.merged):
            if (at, top) > done and top in cells.get(at, ()):
                for row in rows[bisect_right(rows, top) : bisect_right(rows, bottom)]:
                    cells[at].setdefault(row, cells[at][top])
                done = at, bottom
        columns = [Cells([cells[at].get(row, "") for row in rows]) for at in sorted(cells)]
        return Table(columns, np.array(rows, np.int64), unit)

    def _text(self) -> str:
        return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), "".join(self.parts)).strip()

    def _value(self) -> str:
        text = self._text()
        if not text:
            return "(a formula that was never calculated)" if self.has_formula and self.kind == "n" else ""
        try:
            if self.kind == "s":
                return self.strings[int(text)]
            return text_of(float(text)) if self.kind == "n" and not text.lstrip("-").isdigit() else text
        except (ValueError, IndexError):
            raise InputError(f"the workbook is damaged: row {self.row} has the value {shown(text)}") from None

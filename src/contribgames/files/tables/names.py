"""Ids in the cells of a table."""

import re
import unicodedata
from collections.abc import Hashable, Sequence

import numpy as np

from contribgames.files.tables.table import Table
from contribgames.model.construction.cells import Cells, text_of
from contribgames.model.construction.values import quoted
from contribgames.model.ids import Ids
from contribgames.runtime.arrays import Ints

_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffd-\uffff]")
_FORMULA_START = re.compile(r"'*[=+\-@\t\r]")


def escape(text: str) -> str:
    """Keep a spreadsheet that opens a CSV file from running the text as a formula."""
    return "'" + text if _FORMULA_START.match(text) else text


def unescape(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA_START.match(text) else text


def tidy(text: str) -> str:
    """Give one spelling to texts that look the same: accents are composed, and spaces plain."""
    composed = unicodedata.normalize("NFC", text)
    return composed.replace("\u00a0", " ").replace("\r\n", "\n").replace("\r", "\n").strip()


def coded_names(table: Table, cells: Cells, columns: Sequence[int] = ()) -> tuple[list[Hashable], Ints]:
    """Return the distinct ids in cells from these columns, and each cell's position among them."""
    texts, codes = cells.coded()
    if columns and table.whole >= {table.names[at] for at in columns} and "" not in texts:
        return [int(text) for text in texts], codes
    joined = "\n".join(texts)
    if not joined.isascii() or "'" in joined:
        texts, merged = Cells([tidy(unescape(text) if table.escaped else text) for text in texts]).coded()
        codes = merged[codes]
    return list(texts), codes


def note_lookalikes(table: Table, names: Sequence[Hashable], kind: str = "players") -> None:
    """Point out names such as "Ann" and "ann", or "7" and "7.0", which are likely slips."""
    if not names or not isinstance(names[0], str):
        return
    joined = "\0".join(map(str, names)) + "\0"
    folded = unicodedata.normalize("NFKC", joined).lower().replace(".0\0", "\0").replace(".\0", "\0")
    if folded != joined and len(set(keys := folded.split("\0")[:-1])) < len(names):
        codes = Cells(keys).coded()[1]
        alike = np.flatnonzero(codes == np.argmax(np.bincount(codes))).tolist()
        if alike[-1] < len(names):
            table.notes.append(f"Names such as {quoted(names[at] for at in alike[:2])} are different {kind}.")


def _loose(name: Hashable) -> str:
    return tidy(_UNWRITABLE.sub("", text_of(name)))


def matched(names: Sequence[Hashable], ids: Ids) -> list[Hashable]:
    """Respell a table's names as the game spells them, since a cell cannot hold every id as it is."""
    found = [ids.position(name) for name in names]
    if None in found:
        spellings: dict[Hashable, int | None] = {}
        for position, known in enumerate(ids):
            spellings[_loose(known)] = None if _loose(known) in spellings else position
        found = [spellings.get(_loose(n)) if at is None else at for n, at in zip(names, found, strict=True)]
    return [name if at is None else ids[at] for name, at in zip(names, found, strict=True)]

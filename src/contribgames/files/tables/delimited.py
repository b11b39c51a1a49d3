"""A table from CSV, TSV or text in columns."""

import re
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from contribgames.errors import InputError
from contribgames.files.limits import MOST_COLUMNS
from contribgames.files.source import Source
from contribgames.files.tables.table import Table
from contribgames.files.tables.tokenizer import Comments, Rows, Splitter, delimiter_of
from contribgames.model.construction.cells import Cells
from contribgames.model.construction.numbers import is_number
from contribgames.model.construction.values import check_spread, shown
from contribgames.runtime.arrays import Ints
from contribgames.runtime.forks import polars_may_hang
from contribgames.runtime.text import counted

# From this many characters on, Polars earns back the time that importing it takes.
LARGE = 3_000_000
HEAD = 200

_SEPARATOR_LINE = re.compile(r'"?sep=([^"\n])"?[,;]*(?=\n)', re.IGNORECASE)
_ROW_NUMBER = re.compile(r'"(\d+)".(?!"\d+")')
_TAG = re.compile(r"[#%][^\s#%]")


def splitter_and_text(source: Source) -> tuple[Splitter, str]:
    text = source.lined_text
    if hint := _SEPARATOR_LINE.match(text):
        return Splitter(source.options.delimiter or hint[1]), text[hint.end() :]
    return Splitter(source.options.delimiter or delimiter_of(_head(text).split("\n"))), text


def read_delimited(source: Source) -> Table:
    splitter, text = splitter_and_text(source)
    if _has_quoted_row_numbers(splitter, text):
        text = '""' + splitter.delimiter + text
    table = _in_bulk(source, splitter, text) if len(text) > LARGE and not polars_may_hang() else None
    if table is None:
        rows, comments = rows_and_comments(source, splitter, text)
        if len(rows) > 1 and not text.endswith("\n") and len(rows[-1][1]) < len(rows[-2][1]):
            raise InputError(f"line {rows[-1][0]}: the last line is too short, so the file seems cut off")
        table = _table(source, splitter, rows, comments)
    return table.without([""] * table.width)


def _has_quoted_row_numbers(splitter: Splitter, text: str) -> bool:
    """R's write.table gives its row numbers no heading, and quotes them unlike other numbers."""
    if not text.startswith('"'):
        return False
    header, *lines = _head(text).rstrip("\n").split("\n")
    width = len(splitter.cells(header) or ()) + 1
    numbers = {match[1] for line in lines if (match := _ROW_NUMBER.match(line))}
    return len(numbers) == len(lines) > 0 and all(len(splitter.cells(line) or ()) == width for line in lines)


def rows_and_comments(source: Source, splitter: Splitter, text: str) -> tuple[Rows, Comments]:
    rows, comments = splitter.rows(text, source.options.comments)
    doubtful = [] if source.options.comments else _like_records(splitter, rows, comments)
    if not doubtful:
        return rows, comments
    number, line = doubtful[0]
    rows += _split(splitter, doubtful)
    if not any(cell.strip()[:1] == line[0] for _, cells in rows for cell in cells[1:2]):
        raise InputError(
            f"line {number}: {shown(line)} may be a comment or a record; give --comments or --no-comments"
        )
    source.notes.append(f"Names start with {line[0]!r} here, so such lines are records (see --comments).")
    kept = dict(doubtful)
    return sorted(rows), [comment for comment in comments if comment[0] not in kept]


def _split(splitter: Splitter, lines: Comments) -> Rows:
    return [(number, splitter.cells(line) or []) for number, line in lines]


def _like_records(splitter: Splitter, rows: Rows, comments: Comments) -> Comments:
    """Return the comments such as "#tag,#other,3", which have the shape of the last row."""
    tagged = [comment for comment in comments if _TAG.match(comment[1])]
    if not tagged:
        return []
    model = (rows or _split(splitter, tagged))[-1][1]
    numeric = [at for at, cell in enumerate(model) if at and is_number(cell.strip())]

    def fits(number: int, cells: list[str]) -> bool:
        if len(cells) != len(model) or len(cells) < 2:
            return False
        if not all(is_number(cells[at].strip()) for at in numeric if at > 1):
            return False
        if _TAG.match(cells[1].strip()):
            return True
        if 1 in numeric and not is_number(cells[1].strip()):
            return False
        # Words above the first row are a remark or a header, unless numbers say otherwise.
        return bool(numeric) or (bool(rows) and number > rows[0][0])

    return [(n, line) for n, line in tagged if fits(n, splitter.cells(line) or [])]


def _head(text: str) -> str:
    """Return the first lines, without splitting all of a large text."""
    end, content = 0, 0
    while content < HEAD and (found := text.find("\n", end)) >= 0:
        content += text[end] not in "#%\n" or end > 10**6
        end = found + 1
    return text[:end] if content == HEAD else text


def _in_bulk(source: Source, splitter: Splitter, text: str) -> Table | None:
    """Read the first lines as those of a small file, and let Polars split the rest if that is regular."""
    head = _head(text)
    try:
        rows, comments = splitter.rows(head, source.options.comments)
    except InputError:
        return None
    if not rows or _like_records(splitter, rows, comments):
        return None
    from contribgames.files.tables import polars_table

    table, width, tail = _table(source, splitter, rows, comments), len(rows[-1][1]), text[len(head) :]
    if (longer := polars_table.extended(table.columns, width, tail, splitter)) is not None:
        later: Ints = np.arange(len(longer[0]) - len(table))
    else:
        tail, later, remarks = polars_table.without_comments(tail, source.options.comments is not False)
        if (longer := polars_table.extended(table.columns, width, tail, splitter)) is None:
            return None
        table = replace(table, notes=_skipped(len(comments) + remarks))
    lines = np.concatenate([table.numbers, head.count("\n") + 1 + later])
    return replace(table, columns=longer, numbers=lines)


def _skipped(comments: int) -> list[str]:
    return [f"Skipped {counted(comments, 'comment line')}."] if comments else []


def _table(source: Source, splitter: Splitter, rows: Rows, comments: Comments) -> Table:
    cells = [row for _, row in rows]
    if (width := max(map(len, cells), default=0)) > MOST_COLUMNS:
        raise InputError(f"a row has {width:,} cells, and the limit is {MOST_COLUMNS:,}")
    check_spread(len(cells) * width, sum(map(len, cells)))
    above = [line for number, line in comments if not rows or number < rows[0][0]]
    last = splitter.cells(above[-1].lstrip("#% ")) if above else None
    return Table(
        [Cells(list(map(str.strip, column))) for column in zip_longest(*cells, fillvalue="")],
        np.array([number for number, _ in rows], np.int64),
        f"{source.name}, line",
        comments=above,
        commented_header=[cell.strip() for cell in last or ()],
        ragged=len(set(map(len, cells))) > 1,
        escaped=True,
        notes=_skipped(len(comments)),
    )

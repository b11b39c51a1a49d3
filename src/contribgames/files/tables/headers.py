"""Finds where a table starts, below any title, and takes its header off."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from contribgames.errors import InputError
from contribgames.files.tables.column_names import TOTALS
from contribgames.files.tables.table import Table
from contribgames.model.construction.numbers import is_number, is_value
from contribgames.model.construction.values import shown
from contribgames.runtime.text import counted

_MOST_TITLE_ROWS = 30
_RULE = re.compile(r":?-{3,}:?")

IsHeader = Callable[[Sequence[str]], bool]


def headed(
    table: Table, header: bool | None, is_known: IsHeader, seems_header: Callable[[Table], bool]
) -> Table:
    """Return the data under its header, if it has one, without titles and empty columns.

    `is_known` recognises a header by its names, and `seems_header` judges any other first row.
    """
    if table.header is not None:
        return _without_empty_columns(table)
    if header is not False:
        for row in range(min(len(table), _MOST_TITLE_ROWS)):
            if is_known(table.row(row)) and not _is_data(table, row) and not _has_records(table, row):
                return _under_first_row(_without_title(table, row))
        if is_known(table.commented_header) and len(table.commented_header) == table.width:
            return replace(table, header=table.commented_header)
    table = _without_empty_columns(_without_title(table, _title_rows(table)))
    if len(table) and (header or (header is None and seems_header(table))):
        return _under_first_row(table)
    return table


def mostly_numbers(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return 2 * sum(map(is_number, filled)) > len(filled)


def recurs(table: Table, row: int) -> bool:
    """Tell whether one of the row's first two cells comes again in those columns, as ids do."""
    names = [cell for cell in table.row(row)[:2] if cell]
    below = [column.take(slice(row + 1, None)) for column in table.columns[:2]]
    again = np.zeros(len(table) - row - 1, int)
    for column in below:
        for name in set(names):
            again += column.equal(name)
    if len(names) == 2:  # A header that is repeated whole is still a header.
        again[below[0].equal(names[0]) & below[1].equal(names[1])] = 0
    return bool(again.any())


def _is_data(table: Table, row: int) -> bool:
    """Players may be called "u" and "v", or "source" and "target"."""
    cells = [cell for cell in table.row(row) if cell]
    short = all(len(cell) < 3 for cell in cells)
    # pandas heads a column without a name with 0.
    if cells[2:] == ["0"] and not short:
        return recurs(table, row)
    return (short and recurs(table, row)) or (len(cells) == 3 and is_number(cells[2]))


def _has_records(table: Table, row: int) -> bool:
    """Tell whether what stands above a row is more than a title."""
    return any(sum(map(bool, table.row(above))) > 1 and recurs(table, above) for above in range(row))


def _title_rows(table: Table) -> int:
    """Count the leading rows of one cell, or of any odd length if an empty line or a header follows."""
    rows = [table.row(row) for row in range(min(len(table), 2 * _MOST_TITLE_ROWS))]
    filled = [sum(map(bool, row)) for row in rows]
    if max(filled, default=0) < 2:
        return 0
    usual = Counter(count for count in reversed(filled) if count > 1).most_common(1)[0][0]
    singles = next(row for row, count in enumerate(filled) if count > 1)
    odd = min(filled.index(usual), _MOST_TITLE_ROWS)
    gaps = np.diff(table.numbers[: len(rows)]) > 1
    for end in range(odd, singles, -1):
        lacks_corner = filled[end - 1] == usual - 1 and (usual > 3 or not rows[end - 1][0])
        set_apart = gaps[end - 1] and not gaps[end:][:1].any()
        if (set_apart or _is_heading(rows, end)) and not lacks_corner and not _has_records(table, end):
            return end
    return singles


def _is_heading(rows: Sequence[Sequence[str]], row: int) -> bool:
    """Tell whether a row of words has a row with numbers below it."""
    below = rows[row + 1] if row + 1 < len(rows) else ()
    return not any(map(is_value, filter(None, rows[row]))) and any(map(is_number, below))


def without_totals(table: Table, ids: Sequence[int]) -> Table:
    """Drop a last row that says "Total" in one of the columns of ids, and nothing in the others."""
    named = [table.columns[at][len(table) - 1] for at in ids] if len(table) else []
    if [name.casefold() for name in named if name] not in [[word] for word in TOTALS]:
        return table
    table.notes.append("Skipped the row of totals.")
    return table.take(slice(len(table) - 1))


def _without_title(table: Table, rows: int) -> Table:
    if not rows:
        return table
    title = shown(" ".join(filter(None, table.row(0))))
    table.notes.append(f"Skipped {counted(rows, 'row')} above the table, starting with {title}.")
    return table.take(slice(rows, None))


def _without_empty_columns(table: Table) -> Table:
    columns = enumerate(zip(table.names, table.columns, strict=True))
    return table.select([at for at, (name, c) in columns if name or any(c.head(1)) or not c.equal("").all()])


def _under_first_row(table: Table) -> Table:
    ruled = len(table) > 1 and all(map(_RULE.fullmatch, filter(None, table.row(1))))
    if ruled:
        table.notes.append("Skipped the dashes under the header.")
    names, body = table.row(0), table.take(slice(1 + ruled, None))
    body = _without_empty_columns(replace(body, header=names))
    names = body.names
    if body.width > 1 and names[0] and not names[-1] and _has_row_names(body):
        body = replace(body, header=["", *names[:-1]])
    elif body.ragged and names and not names[-1]:
        extra = ~body.columns[-1].equal("")
        if body.width != 3 or not extra.all():
            advice = "a name or a number that holds the delimiter needs quotes"
            raise body.error(np.argmax(extra), f"the row has more cells than the header; {advice}")
    rest = body.without(body.names)
    if len(rest) < len(body):
        body.notes.append(f"Skipped {counted(len(body) - len(rest), 'repetition')} of the header.")
    return rest


def _has_row_names(body: Table) -> bool:
    """R writes no heading for its column of row names, and spaces cannot show an empty corner."""
    if body.columns[-1].equal("").any():
        return False
    first = list(body.columns[0].head())
    if first == [str(number) for number in range(1, len(first) + 1)]:
        # With numbers for names, an unnamed last column is as likely as an unnamed first one.
        if not mostly_numbers(body.columns[1].head()):
            return body.width > 2 and not mostly_numbers(body.columns[2].head())
        if first != body.names[: len(first)] and len(first) > 2 and body.ragged:
            raise InputError("the header is one name short; name the first or the last column")
    entries = {cell for column in body.columns[1:4] for cell in column.head()}
    is_matrix = set(first) <= set(body.names) and all(map(is_value, entries))
    return is_matrix or (entries <= {"0", "1"} and not any(map(is_number, first)))

"""Tells a matrix from a list of edges."""

import re
from collections.abc import Hashable, Sequence

from contribgames.errors import InputError
from contribgames.files.tables.table import Table
from contribgames.model.building.numbers import is_number, is_value, number_of

TICKS = {"x": "1", "yes": "1", "no": "0"}
# A square of numbers up to this size may as well be a few edges.
_SMALL = 5


def label_key(name: Hashable) -> str:
    """R rewrites the column names "7609" and "B/M" as "X7609" and "B.M"."""
    return re.sub(r"^X(?=[\W\d_])", "", re.sub(r"\W", ".", str(name))).casefold()


def is_flag(cell: str) -> bool:
    return cell in ("", "0", "1") or cell.lower() in TICKS or number_of(cell.replace(",", "."), ".") in (0, 1)


def mostly_flags(cells: Sequence[str]) -> bool:
    """A few slips must not turn a matrix of memberships into a list of edges."""
    return 5 * sum(map(is_flag, cells)) >= 4 * len(cells) > 0


def is_labelled_square(table: Table) -> bool:
    return table.width == len(table) + 1 > 2 and _same(table.names[1:], table.columns[0].texts())


def is_header(first: Sequence[str], body: Table) -> bool:
    """Tell whether the first row labels the columns of a matrix."""
    if len(first) < 3:
        return False
    if not first[0] and all(first[1:]):
        return True
    labels = body.columns[0].texts() if len(body) <= len(first) else ()
    if labels and len(set(labels)) == len(labels) and _same(first[1:] if first[-1] else first[:-1], labels):
        # The first row of any symmetric matrix equals its first column.
        if not all(map(is_number, first)):
            return True
        if len(first) > _SMALL and list(labels) == [str(number) for number in range(1, len(first))]:
            raise InputError("its first row may be labels or entries; give --header or --no-header")
    worded = not any(is_flag(cell) or is_number(cell) for cell in first if cell)
    if worded and mostly_flags(_sample(body, 1)):
        return True
    # One more row than columns: numbers that label a square matrix, which has a zero diagonal.
    square = len(first) == len(body) > 3 and len(set(first)) == len(first)
    return square and all(_is_zero(column[at]) for at, column in enumerate(body.columns))


def kind_of(table: Table) -> str | None:
    """Return "matrix" or "incidence", or `None` for a table of edges."""
    if table.width == len(table) == 2:
        (first_own, there), (back, second_own) = table.row(0), table.row(1)
        mirrored = first_own == second_own == "0" and there == back and is_number(there)
        return "matrix" if mirrored and (table.header is not None or not there.isdecimal()) else None
    if table.width < 3 or not len(table):
        return None
    flags, first = mostly_flags(_sample(table, 1)), table.columns[0].head()
    shared = set(map(label_key, first)) & set(map(label_key, table.names[1:]))
    if table.header is not None and len(table) <= 2 * table.width and 2 * len(shared) > len(first):
        return "matrix"
    if _is_square(table):
        return "matrix"
    named = not any(map(is_number, first))
    flags &= 2 * sum(map(is_flag, second := table.columns[1].head())) > len(second)
    if table.header is not None:
        distinct = len(set(first)) == len(first)
        numeric = all(map(is_value, _sample(table, 1)))
        cornered = not table.names[0] and (flags or (named and numeric))
        return "incidence" if cornered or (flags and (named or distinct)) else None
    if not all(map(is_value, second)):
        return None
    if named and table.width == len(table) + 1 > 3:
        return "matrix"
    if table.width > 8 or (flags and table.width > 3 and (named or mostly_flags(first))):
        raise InputError(
            f"its {len(table):,} rows of {table.width:,} numbers are no square matrix, so it may be cut off; "
            "otherwise give --format incidence, edges or hyperedges"
        )
    return None


def _same(first: Sequence[str], second: Sequence[str]) -> bool:
    return sorted(map(label_key, first)) == sorted(map(label_key, second))


def _sample(table: Table, start: int) -> list[str]:
    return [cell for column in table.columns[start : start + 50] for cell in column.head(50)]


def _is_zero(cell: str) -> bool:
    return not cell or number_of(cell.replace(",", "."), ".") == 0


def _is_square(table: Table) -> bool:
    """Recognise a square matrix without row labels."""
    if table.width != len(table) or not all(map(is_value, _sample(table, 0))):
        return False
    rows = [table.row(row) for row in range(min(len(table), _SMALL + 1))]
    hollow = all(_is_zero(row[at]) for at, row in enumerate(rows))
    if table.header is not None:
        return hollow
    if len(table) > _SMALL or not all(cell.isdecimal() for row in rows for cell in row[:2]):
        return True
    if all(is_flag(cell) for row in rows for cell in row):
        return True
    if hollow and len(table) == 3 and rows != [list(column) for column in zip(*rows, strict=True)]:
        raise InputError("it may be a matrix or three edges; give --format matrix or --format edges")
    return hollow

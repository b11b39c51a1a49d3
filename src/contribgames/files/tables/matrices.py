"""Tells a matrix from a list of edges."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace

from contribgames.errors import InputError
from contribgames.files.tables.table import Table
from contribgames.model.construction.cells import Cells
from contribgames.model.construction.numbers import is_number, is_value, number_of

TICKS = {"x": "1", "yes": "1", "no": "0"}
# A square of numbers up to this size may as well be a few edges.
_SMALL = 5
_CORNER = 50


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


def with_common_labels(table: Table, is_matrix: bool) -> Table:
    """pandas and R number the side of a matrix that has no names; give that side the other's labels."""
    if table.header is None or table.names[0] or table.width != len(table) + 1 or len(table) < 3:
        return table
    rows, columns, entries = table.columns[0].texts(), table.names[1:], table.select(range(1, table.width))
    if _same(rows, columns) or not (is_matrix or _is_adjacency(entries)):
        return table
    if _are_counted(columns) and not (_are_counted(rows) and all(map(str.isdecimal, columns))):
        return replace(table, header=["", *rows])
    return replace(table, columns=[Cells(columns), *entries.columns]) if _are_counted(rows) else table


def _are_counted(labels: Sequence[str]) -> bool:
    """Tell whether the labels are 0, 1, 2 or V1, V2, V3 and the like."""
    return any(
        all(label == form.format(number) for number, label in enumerate(labels, start))
        for form, start in (("{}", 0), ("{}", 1), ("V{}", 1), ("X{}", 1))
    )


def _is_adjacency(entries: Table) -> bool:
    """Judge a square of entries whose labels do not help."""
    if not all(map(is_value, sample := _sample(entries, 0))):
        return False
    hollow, symmetric = _shape(entries)
    if symmetric:
        return hollow or len(entries) > _SMALL
    return hollow and len(entries) > 3 and not all(map(is_flag, sample))


def _shape(square: Table) -> tuple[bool, bool]:
    """Tell whether the upper left corner has a zero diagonal, and whether it is symmetric."""
    size = min(len(square), _CORNER)
    rows = [[column[row] for column in square.columns[:size]] for row in range(size)]
    # Rounding may change the last digits.
    heads = [tuple(cell[:10] for cell in row) for row in rows]
    return all(_is_zero(row[at]) for at, row in enumerate(rows)), heads == list(zip(*heads, strict=True))


def kind_of(table: Table) -> str | None:
    """Return "matrix" or "incidence", or `None` for a table of edges."""
    if table.width == len(table) == 2:
        (first_own, there), (back, second_own) = table.row(0), table.row(1)
        symmetric = first_own == second_own == "0" and there == back and is_number(there)
        return "matrix" if symmetric and (table.header is not None or not there.isdecimal()) else None
    if table.width < 3 or not len(table):
        return None
    flags, first = mostly_flags(_sample(table, 1)), table.columns[0].head()
    common = set(map(label_key, first)) & set(map(label_key, table.names[1:]))
    if table.header is not None and len(table) <= 2 * table.width and 2 * len(common) > len(first):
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
    hollow, symmetric = _shape(table)
    if table.header is not None:
        fractions = not all(cell.isdecimal() for row in rows for cell in row[:2])
        return hollow or (symmetric and (fractions or len(table) > _SMALL))
    if len(table) > _SMALL or not all(cell.isdecimal() for row in rows for cell in row[:2]):
        return True
    if all(is_flag(cell) for row in rows for cell in row):
        return True
    if hollow and len(table) == 3 and not symmetric:
        raise InputError("it may be a matrix or three edges; give --format matrix or --format edges")
    return hollow

"""A table that is a matrix: of players by players, or of people by groups."""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from contribgames.errors import InputError
from contribgames.files.options import Options
from contribgames.files.tables.names import coded_names
from contribgames.files.tables.table import Table
from contribgames.files.tables.vocabulary import TOTALS
from contribgames.model.building.cells import Cells
from contribgames.model.building.draft import Draft
from contribgames.model.building.edges import Edges
from contribgames.model.building.numbers import Numbers, is_number, is_value, read_numbers
from contribgames.model.building.teams import Teams
from contribgames.model.building.values import positions_of, shown
from contribgames.model.ids import Ids
from contribgames.runtime.arrays import Floats

_TICKS = {"x": "1", "yes": "1", "no": "0"}
_FLAGS = {"", "0", "1", "0.0", "1.0", "true", "false", *_TICKS}
_SMALL = 5


def _key(name: Hashable) -> str:
    """R rewrites the column names "7609" and "B/M" as "X7609" and "B.M"."""
    return re.sub(r"^X(?=[\W\d_])", "", re.sub(r"\W", ".", str(name)))


def _same(first: Sequence[str], second: Sequence[str]) -> bool:
    return sorted(map(_key, first)) == sorted(map(_key, second))


def _sample(table: Table, start: int) -> list[str]:
    return [cell for column in table.columns[start : start + 50] for cell in column.head(50)]


def is_labelled_square(table: Table) -> bool:
    return table.width == len(table) + 1 > 2 and _same(table.names[1:], table.columns[0].texts())


def is_header(first: Sequence[str], body: Table) -> bool:
    """Tell whether the first row labels the columns of a matrix."""
    if len(first) < 3 or not len(body):
        return False
    if not first[0] and all(first[1:]):
        return True
    labels = body.columns[0].texts() if len(body) <= len(first) else ()
    if (
        labels
        and len(set(labels)) == len(labels)
        and (_same(first[:-1], labels) if not first[-1] else _same(first[1:], labels))
    ):
        # The first row of any symmetric matrix equals its first column.
        if not all(map(is_number, first)):
            return True
        if len(first) > _SMALL and list(labels) == [str(number) for number in range(1, len(first))]:
            raise InputError("its first row may be labels or entries; give --header or --no-header")
    worded = not any(cell.lower() in _FLAGS or is_number(cell) for cell in first if cell)
    if worded and all(cell.lower() in _FLAGS for cell in _sample(body, 1)):
        return True
    # One more row than columns: numbers that label a square matrix, which has a zero diagonal.
    square = len(first) == len(body) > 3 and len(set(first)) == len(first)
    return square and all(column[at] in ("0", "0.0") for at, column in enumerate(body.columns))


def kind_of(table: Table) -> str | None:
    """Return "matrix" or "incidence", or `None` for a table of edges."""
    if table.width < 3 or not len(table):
        return None
    entries, labels = _sample(table, 1), table.columns[0].texts() if len(table) <= 2 * table.width else ()
    flags = all(cell.lower() in _FLAGS for cell in entries)
    if not flags and not all(map(is_value, _sample(table.select(range(2)), 1))):
        return None
    if table.header is not None and labels:
        shared = set(map(_key, labels)) & set(map(_key, table.names[1:]))
        if 2 * len(shared) > len(labels):
            return "matrix"
    if _is_square(table):
        return "matrix"
    first = table.columns[0].head()
    named = not any(map(is_number, first))
    if table.header is not None:
        distinct = len(set(first)) == len(first)
        if flags and (named or not table.names[0] or (distinct and table.width > 3)):
            return "incidence"
    elif named and table.width == len(table) + 1:
        return "matrix"
    elif table.width > 8 or (flags and table.width > 3):
        raise InputError(
            f"its {len(table):,} rows of {table.width:,} numbers are no square matrix, so it may be cut off; "
            "otherwise give --format incidence, edges or hyperedges"
        )
    return None


def _is_square(table: Table) -> bool:
    """Tell a square matrix without row labels from a few edges with as many columns."""
    if table.width != len(table) or not all(map(is_value, _sample(table, 0))):
        return False
    rows = [table.row(row) for row in range(min(len(table), _SMALL + 1))]
    hollow = all(not row[at].strip("0.,") for at, row in enumerate(rows))
    if table.header is not None:
        return hollow
    if len(table) > _SMALL or not all(cell.isdecimal() for row in rows for cell in row[:2]):
        return True
    if all(cell in ("0", "1") for row in rows for cell in row):
        return True
    if hollow and len(table) == 3 and rows != [list(column) for column in zip(*rows, strict=True)]:
        raise InputError(
            "it may be a matrix or three edges; say which with --format matrix or --format edges"
        )
    return hollow


def read_adjacency(table: Table, options: Options) -> Draft:
    cornered = table.header is not None and not table.names[0]
    labelled = cornered or table.width == len(table) + 1 or not all(map(is_value, table.columns[0].head()))
    rows, columns, entries = _parts(table, options, labelled)
    if entries.shape[0] != entries.shape[1]:
        raise InputError(
            f"a matrix of players must be square, but this has {entries.shape[0]:,} rows and "
            f"{entries.shape[1]:,} columns; it may be cut off, or need --format incidence"
        )
    if rows and columns and rows != columns:
        entries = entries[:, _order(rows, columns)]
    names = rows or columns or [str(number) for number in range(1, len(entries) + 1)]
    positions_of(names, "player")
    # One triangle may stand for both, and the diagonal is often left open.
    unknown = np.isnan(entries)
    if (both := np.argwhere(np.triu(unknown & unknown.T, 1))).size:
        row, column = both[0].tolist()
        raise InputError(
            f"{table.place(row)}: the entry for {shown(names[column])} is missing; 0 means no edge"
        )
    entries[unknown] = 0
    if table.ragged and len(table) > 1 and _extent(table, -1) < _extent(table, -2) - 1:
        raise InputError(
            f"{table.place(len(table) - 1)}: the last row is too short, so the file seems cut off"
        )
    table.notes.append("Read an adjacency matrix: an entry is 'weight', and 0 or nothing means no edge.")
    ends = np.argwhere(entries)
    unit, lines = table.unit, table.numbers[ends[:, 0]]
    weights = Numbers({"weight": entries[entries != 0]})
    edges = Edges(Ids.of(names), ends, weights, notes=table.notes, origin=lambda at: f"{unit} {lines[at]}")
    return edges.draft(options.repeats)


def read_incidence(table: Table, options: Options) -> Draft:
    labelled = table.header is not None and not table.names[0]
    labelled |= not all(cell.lower() in _FLAGS for cell in table.columns[0].head())
    rows, columns, entries = _parts(table, options, labelled)
    if (odd := np.argwhere((entries != 0) & (entries != 1))).size:
        row, column = odd[0].tolist()
        cell = table.columns[column + labelled][row]
        raise InputError(f"{table.place(row)}: a matrix of people by groups holds 0 and 1, not {shown(cell)}")
    players = rows or [str(number) for number in range(1, len(entries) + 1)]
    projects = columns or [f"e{number}" for number in range(1, entries.shape[1] + 1)]
    positions_of(players, "player")
    positions_of(projects, "project")
    table.notes.append("Read a matrix of memberships: each row is a player, and each column a project.")
    player_of, project_of = np.nonzero(entries)
    return Teams(Ids.of(players), projects, player_of, project_of, notes=table.notes).draft()


def _extent(table: Table, row: int) -> int:
    return max(at for at, cell in enumerate(table.row(len(table) + row)) if cell)


def _order(rows: list[Hashable], columns: list[Hashable]) -> list[int]:
    key = str if set(map(str, rows)) == set(map(str, columns)) else _key
    places = positions_of([key(name) for name in columns], "column")
    for name in rows:
        if key(name) not in places:
            raise InputError(f"the matrix has a row for {shown(name)}, but no column")
    positions_of([key(name) for name in rows], "row")
    return [places[key(name)] for name in rows]


def _parts(table: Table, options: Options, labelled: bool) -> tuple[list[Hashable], list[Hashable], Floats]:
    """Return the labels of the rows and of the columns, where there are any, and the entries."""
    body = table.columns[labelled:]
    if not body or not len(table):
        raise InputError("the matrix has no entries")
    texts, codes = body[0].woven(*body[1:]).coded()
    cells = Cells([_TICKS.get(text.lower(), text) or "0" for text in texts])
    numbers = read_numbers(
        {"the matrix": cells},
        lambda at: table.place(int(np.argmax(codes == at)) // len(body)),
        options.decimal,
    )
    if numbers.flaws:
        raise InputError(numbers.flaws["the matrix"])
    table.notes.extend(numbers.notes)
    entries = numbers.columns["the matrix"][codes].reshape(len(table), len(body))
    rows = _labels(table, table.columns[0], "row") if labelled else []
    columns = _labels(table, Cells(table.names[labelled:]), "column") if table.header is not None else []
    if rows and str(rows[-1]).casefold() in TOTALS and _is_total(entries):
        table.notes.append("Skipped the row of totals.")
        rows, entries = rows[:-1], entries[:-1]
    if columns and str(columns[-1]).casefold() in TOTALS and _is_total(entries.T):
        table.notes.append("Skipped the column of totals.")
        columns, entries = columns[:-1], entries[:, :-1]
    return rows, columns, entries


def _is_total(entries: Floats) -> bool:
    with np.errstate(all="ignore"):
        return bool(np.allclose(np.nansum(entries[:-1], axis=0), entries[-1], rtol=1e-2))


def _labels(table: Table, cells: Cells, noun: str) -> list[Hashable]:
    names, codes = coded_names(table, cells, [0] * (noun == "row"))
    if "" in names:
        raise InputError(f"{noun} {int(np.argmax(codes == names.index(''))) + 1} of the matrix has no name")
    return [names[code] for code in codes.tolist()]

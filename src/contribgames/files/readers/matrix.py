"""A table that is a matrix: of players by players, or of people by groups."""

from collections.abc import Hashable

import numpy as np

from contribgames.errors import InputError
from contribgames.files.options import ReadOptions
from contribgames.files.tables.column_names import TOTALS
from contribgames.files.tables.matrices import TICKS, is_flag, label_key
from contribgames.files.tables.names import coded_names
from contribgames.files.tables.table import Table
from contribgames.model.construction.builder import GameBuilder
from contribgames.model.construction.cells import Cells
from contribgames.model.construction.edges import EdgeRecords
from contribgames.model.construction.numbers import Numbers, is_value, read_column
from contribgames.model.construction.teams import TeamRecords
from contribgames.model.construction.values import places, positions_of, shown
from contribgames.model.ids import Ids
from contribgames.runtime.arrays import Bools, Floats, Ints


def read_adjacency(table: Table, options: ReadOptions) -> GameBuilder:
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
    unknown = np.isnan(entries)
    if (gaps := gaps_of(unknown)).size:
        row, column = gaps[0].tolist()
        raise table.error(row, f"the entry for {shown(names[column])} is missing; 0 means no edge")
    entries[unknown] = 0
    if table.ragged and len(table) > 1 and _extent(table, -1) < _extent(table, -2) - 1:
        raise table.error(len(table) - 1, "the last row is too short, so the file seems cut off")
    table.notes.append("Read an adjacency matrix: an entry is 'weight', and 0 or nothing means no edge.")
    ends = np.argwhere(entries)
    origin = places(table.unit, table.numbers[ends[:, 0]])
    weights = Numbers({"weight": entries[entries != 0]})
    edges = EdgeRecords(Ids.of(names), ends, weights, notes=table.notes, origin=origin)
    return edges.builder(options.repeats)


def read_incidence(table: Table, options: ReadOptions) -> GameBuilder:
    labelled = table.header is not None and not table.names[0]
    labelled |= not all(map(is_flag, table.columns[0].head()))
    rows, columns, entries = _parts(table, options, labelled)
    if (odd := np.argwhere((entries != 0) & (entries != 1))).size:
        row, column = odd[0].tolist()
        cell = table.columns[column + labelled][row]
        raise table.error(row, f"a matrix of people by groups holds 0 and 1, not {shown(cell)}")
    players = rows or [str(number) for number in range(1, len(entries) + 1)]
    projects = columns or [f"e{number}" for number in range(1, entries.shape[1] + 1)]
    positions_of(players, "player")
    positions_of(projects, "project")
    table.notes.append("Read a matrix of memberships: each row is a player, and each column a project.")
    player_of, project_of = np.nonzero(entries)
    return TeamRecords(Ids.of(players), projects, player_of, project_of, notes=table.notes).builder()


def gaps_of(unknown: Bools) -> Ints:
    """Return the missing entries. The diagonal may be left open, and so may one whole triangle."""
    upper = np.triu(np.ones_like(unknown), 1)
    for half in (upper, upper.T):
        if unknown[half].all():
            return np.argwhere(unknown & half.T)
    return np.argwhere(unknown & (upper | upper.T))


def _extent(table: Table, row: int) -> int:
    return max(at for at, cell in enumerate(table.row(len(table) + row)) if cell)


def _order(rows: list[Hashable], columns: list[Hashable]) -> list[int]:
    key = str if set(map(str, rows)) == set(map(str, columns)) else label_key
    positions = positions_of([key(name) for name in columns], "column")
    for name in rows:
        if key(name) not in positions:
            raise InputError(f"the matrix has a row for {shown(name)}, but no column")
    positions_of([key(name) for name in rows], "row")
    return [positions[key(name)] for name in rows]


def _parts(
    table: Table, options: ReadOptions, labelled: bool
) -> tuple[list[Hashable], list[Hashable], Floats]:
    """Return the labels of the rows and of the columns, where there are any, and the entries."""
    body = table.columns[labelled:]
    if not body or not len(table):
        raise InputError("the matrix has no entries")
    texts, codes = body[0].interleaved(*body[1:]).spellings()
    cells = Cells([TICKS.get(text.lower(), text) or "0" for text in texts])

    def place(text: int) -> str:
        return table.place(int(np.argmax(codes == text)) // len(body))

    values = read_column("the matrix", cells, place, options.decimal, table.notes)
    entries = values[codes].reshape(len(table), len(body))
    rows = _labels(table, table.columns[0], "row") if labelled else []
    columns = _labels(table, Cells(table.names[labelled:]), "column") if table.header is not None else []
    if rows and str(rows[-1]).casefold() in TOTALS and (_is_total(entries) or set(rows[:-1]) == set(columns)):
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

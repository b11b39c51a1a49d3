"""Matrix Market, also in the Network Repository's looser form."""

import numpy as np

from contribgames.errors import InputError
from contribgames.files import limits
from contribgames.files.readers.numbered import node_numbers, read_entries, teams_of, weights_of
from contribgames.files.source import Source
from contribgames.files.tables.table import Table
from contribgames.model.construction.builder import GameBuilder
from contribgames.model.construction.edges import EdgeRecords
from contribgames.model.construction.numbers import Numbers, read_column
from contribgames.model.ids import Ids
from contribgames.runtime.arrays import Ints

_Matrix = tuple[tuple[int, int], Ints, Numbers, Table]  # The shape, and each entry's ends, weight and row.


def read(source: Source) -> GameBuilder:
    table = read_entries(source)
    banner = table.comments[0].lower().split() if table.comments else []
    if odd := {"complex", "hermitian", "skew-symmetric"}.intersection(banner):
        raise InputError(f"a {odd.pop()} matrix is no network")
    read_matrix = _dense if "array" in banner else _sparse
    shape, ends, weights, table = read_matrix(table, "symmetric" in banner, source.options.decimal)
    if shape[0] != shape[1]:
        used = weights.columns.get("weight", np.ones(len(ends))) != 0
        players, projects = Ids.numbered(shape[0], ""), Ids.numbered(shape[1], "")
        return teams_of(players, projects, ends[used, 0], ends[used, 1], table.notes)
    edges = EdgeRecords(Ids.numbered(shape[0], ""), ends, weights, notes=table.notes, origin=table.place)
    return edges.builder(source.options.repeats)


def _sparse(table: Table, symmetric: bool, decimal: str | None) -> _Matrix:
    first = [cell for cell in table.row(0) if cell] if len(table) else []
    remark = list(table.commented_header)
    has_size = len(first) == 3 and all(map(str.isdecimal, first)) and (not symmetric or first[0] == first[1])
    remarks_size = len(remark) == 3 and all(map(str.isdecimal, remark))
    if has_size and not (remarks_size and remark[2] == str(len(table)) and first[2] != str(len(table) - 1)):
        size, table = first, table.take(slice(1, None))
    else:
        size = remark if remarks_size else []
        table.notes.append("There is no size line, so the first line is an entry.")
    if not size and not len(table):
        raise InputError("it has neither a size line nor entries, so it seems cut off")
    rows, columns = (limits.declared(size[at], "rows or columns") if size else None for at in (0, 1))
    if size and size[2].lstrip("0") != str(len(table)).lstrip("0"):
        raise InputError(f"it declares {size[2][:30]} entries and has {len(table):,}; it may be cut off")
    ends = np.stack([node_numbers(table, 0, rows), node_numbers(table, 1, columns)], axis=1)
    if table.width > 2 and table.columns[2].equal("").all():
        table = table.select(range(2))
    shape = (int(ends.max()) + 1,) * 2 if rows is None or columns is None else (rows, columns)
    return shape, ends, weights_of(table, decimal), table


def _dense(table: Table, symmetric: bool, decimal: str | None) -> _Matrix:
    if not len(table) or table.width != 2:
        raise InputError("an array needs a line with its two sizes, and then one entry to a line")
    rows, columns = (limits.declared(cell, "rows or columns") for cell in table.row(0))
    table = table.take(slice(1, None))
    expected = rows * (rows + 1) // 2 if symmetric else rows * columns
    if len(table) != expected or not table.columns[1].equal("").all() or (symmetric and rows != columns):
        raise InputError(
            f"it declares {expected:,} entries, one to a line, and has {len(table):,}; it may be cut off"
        )
    entries = read_column("weight", table.columns[0], table.place, decimal, [])
    # The entries run down the columns, from the diagonal on if the matrix is symmetric.
    column_of, row_of = np.triu_indices(rows) if symmetric else np.divmod(np.arange(expected), max(rows, 1))
    used = np.flatnonzero(entries)
    weights = Numbers({"weight": entries[used]})
    return (rows, columns), np.stack([row_of[used], column_of[used]], axis=1), weights, table.take(used)

"""What Matrix Market and KONECT files share: rows of node numbers, and a weight."""

from dataclasses import replace

import numpy as np

from contribgames.files import limits
from contribgames.files.source import Source
from contribgames.files.tables.delimited import read_delimited
from contribgames.files.tables.table import Table
from contribgames.model.construction.builder import GameBuilder
from contribgames.model.construction.numbers import Numbers
from contribgames.model.construction.teams import TeamRecords
from contribgames.model.construction.values import shown
from contribgames.model.ids import Ids
from contribgames.runtime.arrays import Ints


def read_entries(source: Source) -> Table:
    last = source.lined_text[-200:].strip().rpartition("\n")[2]
    delimiter = source.options.delimiter or ("," if "," in last and len(last.split()) == 1 else " ")
    source.options = replace(source.options, delimiter=delimiter, comments=True)
    return replace(read_delimited(source), notes=[])


def node_numbers(table: Table, column: int, count: int | None) -> Ints:
    """Read a column of numbers from 1 to `count`, and return them from 0."""
    if not len(table):
        return np.zeros(0, np.int32)
    if column >= table.width:
        raise table.error(0, "an entry needs two node numbers")
    cells, most = table.columns[column], limits.MOST_DECLARED if count is None else count
    numbers = cells.plain_numbers()
    if numbers is None:
        numbers = np.array([float(text) if text.isdecimal() else np.nan for text in cells.texts()])
    if (wrong := ~((numbers >= 1) & (numbers <= most) & (numbers == np.floor(numbers)))).any():
        row = int(np.argmax(wrong))
        raise table.error(row, f"{shown(cells[row])} is no node number from 1 to {most:,}")
    return numbers.astype(np.int32) - 1


def weights_of(table: Table, decimal: str | None) -> Numbers:
    if table.width < 3:
        return Numbers({"weight": np.ones(len(table))})
    return table.select(range(3)).fields((0, 1), decimal).numbers()


def teams_of(players: Ids, projects: Ids, rows: Ints, columns: Ints, notes: list[str]) -> GameBuilder:
    note = "Read memberships: the first side are players, and the second projects; weights are not used."
    return TeamRecords(players, projects, rows, columns, notes=[*notes, note]).builder()

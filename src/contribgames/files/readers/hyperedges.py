"""One team to a line."""

import numpy as np

from contribgames.files.source import Source
from contribgames.files.tables.delimited import splitter_and_text
from contribgames.files.tables.names import coded_names, note_lookalikes
from contribgames.files.tables.open_table import is_workbook, read_table
from contribgames.files.tables.table import Table
from contribgames.files.tables.tokenizer import Splitter
from contribgames.model.construction.builder import GameBuilder
from contribgames.model.construction.cells import Cells
from contribgames.model.construction.teams import TeamRecords
from contribgames.model.ids import Ids
from contribgames.runtime.text import counted


def read(source: Source) -> GameBuilder:
    table, rows = _rows(source)
    if source.options.header:
        table, rows = table.take(slice(1, None)), rows[1:]
    teams = [[name for name in map(str.strip, row) if name] for row in rows]
    players, player_of = coded_names(table, Cells([name for team in teams for name in team]))
    note_lookalikes(table, players)
    projects = Ids.numbered(len(teams), "e")
    project_of = np.repeat(np.arange(len(teams)), np.array([len(team) for team in teams], int))
    return TeamRecords(
        Ids.of(players), projects, player_of, project_of, notes=table.notes, origin=table.place
    ).builder()


def _rows(source: Source) -> tuple[Table, list[list[str]]]:
    if is_workbook(source):
        table = read_table(source, lambda _: False)
        return table, [table.row(row) for row in range(len(table))]
    splitter, text = splitter_and_text(source)
    if splitter.spaced and source.options.delimiter is None:
        # Teams of one have no delimiter, and they may be the majority.
        content = [line for line in text.split("\n") if not line.startswith(("#", "%"))]
        marks = [mark for mark in ";,\t" if any(mark in line.strip() for line in content)]
        splitter = Splitter(marks[0] if marks else " ")
    rows, comments = splitter.rows(text, source.options.comments)
    notes = [f"Skipped {counted(len(comments), 'comment line')} (see --no-comments)."] if comments else []
    numbers = np.array([number for number, _ in rows], np.int64)
    return Table([], numbers, f"{source.name}, line", escaped=True, notes=notes), [row for _, row in rows]

"""A table with a row for each member of each project."""

from collections.abc import Callable, Hashable

import numpy as np

from contribgames.errors import InputError
from contribgames.files.options import ReadOptions
from contribgames.files.tables import column_names
from contribgames.files.tables.headers import without_totals
from contribgames.files.tables.names import coded_names, note_lookalikes, unescape
from contribgames.files.tables.table import Table
from contribgames.model.construction.builder import GameBuilder
from contribgames.model.construction.fields import own_parameters
from contribgames.model.construction.numbers import Numbers
from contribgames.model.construction.teams import TeamRecords
from contribgames.model.construction.values import quoted, shown
from contribgames.model.ids import Ids
from contribgames.runtime.arrays import Ints
from contribgames.runtime.text import counted


def read(table: Table, options: ReadOptions) -> GameBuilder:
    player_column, project_columns = _columns(table, options)
    table = without_totals(table, [player_column, *project_columns])
    players, player_of = _ids(table, [player_column])
    projects, project_of = _ids(table, project_columns)
    if len(table) and not players:
        raise InputError("the column of players is empty")
    note_lookalikes(table, players)
    note_lookalikes(table, projects, "projects")
    _note_gaps(table, project_of, "without a project; their players stay")
    _note_gaps(table, player_of, "without a player")
    fields = table.fields([player_column, *project_columns], options.decimal)
    formulas = fields.formulas()
    numbers = fields.numbers()
    parameters = _per_owner(numbers, project_of, len(projects), fields.place, "project")
    parameters.notes = numbers.notes
    parameters.columns.pop("budget", None)
    first_rows = np.unique(project_of, return_index=True)[1][int((project_of < 0).any()) :]
    memberships = (player_of >= 0) & (project_of >= 0)
    efforts, place = numbers.columns.get("effort"), fields.place
    return TeamRecords(
        Ids.of(players),
        projects,
        player_of[memberships],
        project_of[memberships],
        own_parameters(parameters, formulas is not None),
        _per_owner(numbers, player_of, len(players), place, "player"),
        formulas and _rewards(table, formulas, project_of, len(projects)),
        None if efforts is None else efforts[memberships],
        table.notes,
        lambda project: place(int(first_rows[project])),
    ).builder()


def _note_gaps(table: Table, ids: Ints, kind: str) -> None:
    if (rows := np.flatnonzero(ids < 0)).size:
        table.notes.append(f"Skipped {counted(len(rows), 'row')} {kind} ({table.place(rows[0])}).")


def _columns(table: Table, options: ReadOptions) -> tuple[int, list[int]]:
    player = column_names.find(table.names, column_names.PLAYERS)
    if options.player_column is not None:
        player = table.position(options.player_column)
    projects = [table.position(name) for name in options.project_columns]
    if not projects and (project := column_names.find(table.names, column_names.PROJECTS)) is not None:
        projects = [project]
    if table.header is None and table.width > 1 and not options.team_columns:
        player, projects = 0, [1]
    if table.width == 2:
        player = 1 - projects[0] if player is None and projects else player or 0
        projects = projects or [1 - player]
    if player is None or not projects or player in projects:
        raise InputError("a table of memberships needs --player-column and another --project-column")
    if options.player_column is None or not options.project_columns:
        names = [table.names[at] or f"column {at + 1}" for at in (player, *projects)]
        roles = f"{shown(names[0])} is the player, and {quoted(names[1:])} the project"
        table.notes.append(f"Read memberships: {roles}.")
    return player, projects


def _ids(table: Table, columns: list[int]) -> tuple[list[Hashable], Ints]:
    """Return the ids that the columns spell together, and each row's; -1 where the cells are empty."""
    names, codes = coded_names(table, table.columns[columns[0]], columns[:1])
    empty: Hashable = ""
    if len(columns) > 1:
        parts = [coded_names(table, table.columns[at]) for at in columns]
        positions: dict[Hashable, int] = {}
        rows = zip(*([texts[code] for code in codes.tolist()] for texts, codes in parts), strict=True)
        codes = np.array([positions.setdefault(row, len(positions)) for row in rows], np.int32)
        names, empty = list(positions), ("",) * len(columns)
    if empty in names:
        at = names.index(empty)
        del names[at]
        codes = np.where(codes == at, -1, codes - (codes > at))
    joined: list[Hashable] = [" / ".join(name) if isinstance(name, tuple) else name for name in names]
    return joined if len(set(joined)) == len(names) else names, codes


def _per_owner(
    numbers: Numbers, owner_of: Ints, count: int, place: Callable[[int], str], noun: str
) -> Numbers:
    """Keep the columns that have one value for each owner; it may stand in only one of its rows."""
    kept = Numbers(errors=dict(numbers.errors))
    rows = np.flatnonzero(owner_of >= 0)
    for name, column in numbers.columns.items():
        values = np.full(count, np.nan)
        np.fmax.at(values, owner_of[rows], column[rows])
        if (differs := column[rows] < values[owner_of[rows]]).any():
            row = int(rows[np.argmax(differs)])
            kept.errors[name] = f"{place(row)}: {shown(name)} differs between the rows of this {noun}"
        else:
            kept.columns[name] = values
    return kept


def _rewards(table: Table, formulas: list[str | None], project_of: Ints, count: int) -> list[str | None]:
    given: list[set[str]] = [set() for _ in range(count)]
    for formula, project in zip(formulas, project_of.tolist(), strict=True):
        if formula and project >= 0:
            given[project].add(unescape(formula) if table.escaped else formula)
    return [texts.pop() if len(texts) == 1 else None for texts in given]

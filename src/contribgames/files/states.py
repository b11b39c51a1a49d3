"""Reads a state: rows in JSON or a table, a saved result, or a graph with efforts."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from contribgames.catalog.registry import state_from_spec
from contribgames.errors import InputError
from contribgames.files import registry
from contribgames.files.loading import EXAMPLE, builder_of_source, format_of, load_builder
from contribgames.files.options import ReadOptions
from contribgames.files.readers.table import builder_of_table
from contribgames.files.source import is_file, name_of, naming, opened
from contribgames.files.tables import column_names
from contribgames.files.tables.frames import is_frame, read_frame
from contribgames.files.tables.headers import headed
from contribgames.files.tables.names import coded_names, matched
from contribgames.files.tables.open_table import read_table
from contribgames.files.tables.table import Table
from contribgames.model.construction.builder import GameBuilder
from contribgames.model.construction.documents import check_version
from contribgames.model.construction.numbers import is_value, read_column
from contribgames.model.construction.values import quoted, shown
from contribgames.model.game import Game
from contribgames.model.ids import Ids
from contribgames.model.state import State, efforts_of_records

STATE_FORMAT, RESULT_FORMAT = "contribgames-state", "contribgames-result"


def load_state(
    game: Game,
    source: Any,
    *,
    format: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> State:
    """Read a state of a game.

    Parameters
    ----------
    game
        The game whose projects and players the source names.
    source
        A table with the columns project, player and effort, a list of such rows, or a state or a result
        that `save` wrote. It is given as for `load_game`, or as "example:NAME:STATE". A missing row means
        no effort.
    format
        The file's format, as for `load_game`. By default the content decides, as it does for the options
        below.
    delimiter
        The character between cells, or "tab" or "space".
    decimal
        The decimal mark, "." or ",".
    encoding
        The text's encoding, such as "cp1250".
    sheet
        The sheet of a workbook, by its name or its number from 1.

    Returns
    -------
    State
        The state. Of saved prices, it is the worst equilibrium found.

    Raises
    ------
    InputError
        If the source cannot be read, holds no efforts, or does not fit the game's memberships and budgets.

    Examples
    --------
    >>> import io
    >>> game = Game.from_arrays(["a"], ["b"], reward="3*(x+y)", budget=1)
    >>> load_state(game, io.StringIO("project,player,effort\\ne1,a,0.5\\n"))
    <State of welfare 3>
    """
    options = ReadOptions(format=format, delimiter=delimiter, decimal=decimal, encoding=encoding, sheet=sheet)
    return read_state(game, source, options)[0]


def read_state(game: Game, given: Any, options: ReadOptions) -> tuple[State, list[str]]:
    """Return the state, and notes on how it was read."""
    if not isinstance(game, Game):
        raise InputError(f"load_state needs the game first, not {shown(game)}")
    if isinstance(given, str) and given.startswith(EXAMPLE):
        return state_from_spec(game, given.removeprefix(EXAMPLE)), []
    options.format = registry.reader_name(options.format)
    with naming(name_of(given)):
        if is_frame(given):
            return _of_table(game, read_frame(given, name_of(given)), options)
        if not is_file(given):
            if _has_rows(given):
                return _of_document(game, given, [])
            return _of_builder(game, load_builder(given, options)), []
        source = opened(given, options)
        module = registry.READERS[format_of(source)].module
        if module == "table":
            state, notes = _of_table(game, read_table(source, _is_header), options)
            return state, source.notes + notes
        if module == "document" and _has_rows(source.document):
            return _of_document(game, source.document, source.notes)
        return _of_builder(game, builder_of_source(source)), source.notes


def _has_rows(document: Any) -> bool:
    if isinstance(document, Mapping):
        return bool(document.keys() & {"state", "status", "kind"})
    return isinstance(document, list | tuple)


def _of_document(game: Game, document: Any, notes: list[str]) -> tuple[State, list[str]]:
    if isinstance(document, Mapping):
        check_version(document, RESULT_FORMAT if document.get("format") == RESULT_FORMAT else STATE_FORMAT)
        if document.get("worst_state") is not None:
            note = "Of the states that come with the prices, this is the worst equilibrium found."
            return State.from_records(game, document["worst_state"]), [*notes, note]
        if document.get("state") is None:
            status = f" of status {shown(document['status'])}" if "status" in document else ""
            raise InputError(f"it is a result{status}, and holds no state")
        document = document["state"]
    return State.from_records(game, document), notes


def _columns(row: Sequence[str]) -> list[int | None]:
    wanted = (column_names.PROJECTS, column_names.PLAYERS[:-2], ("effort", "efforts", "contribution"))
    return [column_names.find(row, words) for words in wanted]


def _is_header(row: Sequence[str]) -> bool:
    return None not in _columns(row) or "source_effort" in row


def _of_table(game: Game, table: Table, options: ReadOptions) -> tuple[State, list[str]]:
    table = headed(table, None, _is_header, lambda table: not is_value(table.row(0)[-1]))
    if "source_effort" in table.names:
        return _of_builder(game, builder_of_table(table, options)), table.notes
    columns = [at for at in _columns(table.names) if at is not None]
    if table.header is None and table.width == 3:
        columns = [0, 1, 2]
        table.notes.append("There is no header: each row has a project, a player and an effort.")
    if len(columns) < 3:
        has = quoted(table.names) if table.header else f"{table.width} without a header"
        raise InputError(f"a state needs the columns 'project', 'player' and 'effort', and this has {has}")
    if "formula" in table.names:  # The table of a whole game also lists the players without a project.
        table = table.take(np.flatnonzero(~table.columns[columns[0]].equal("")))
    efforts = read_column("effort", table.columns[columns[2]], table.place, options.decimal, table.notes)
    if np.isnan(efforts).any():
        raise table.error(np.argmax(np.isnan(efforts)), "the effort is missing; write 0 for none")
    projects, players = _ids(table, columns[0], game._projects), _ids(table, columns[1], game._players)
    return _state(game, zip(projects, players, efforts.tolist(), strict=True), table.place), table.notes


def _ids(table: Table, column: int, ids: Ids) -> list[Hashable]:
    texts, codes = coded_names(table, table.columns[column], [column])
    names = matched(texts, ids)
    return [names[code] for code in codes.tolist()]


def _of_builder(game: Game, builder: GameBuilder) -> State:
    if not len(builder.members):
        return State.from_records(game, [])
    if builder.efforts is None or builder.projects is None:
        raise InputError("it holds a game or a network, but no efforts on named projects")
    project_of = np.repeat(np.arange(len(builder.projects)), np.diff(builder.starts)).tolist()
    projects, players = matched(builder.projects, game._projects), matched(builder.players, game._players)
    memberships = zip(project_of, builder.members.tolist(), builder.efforts.tolist(), strict=True)
    rows = ((projects[project], players[player], effort) for project, player, effort in memberships)
    return _state(game, rows, lambda membership: f"project {shown(projects[project_of[membership]])}")


def _state(game: Game, rows: Iterable[tuple[Any, Any, float]], place: Callable[[int], str]) -> State:
    records = ({"project": project, "player": player, "effort": effort} for project, player, effort in rows)
    return State(game, efforts_of_records(game, records, place))

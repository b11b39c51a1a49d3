"""The `budget` option, and tables of players."""

import os
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from contribgames.errors import InputError
from contribgames.files.options import ReadOptions
from contribgames.files.source import is_file, name_of, naming, opened
from contribgames.files.tables import column_names
from contribgames.files.tables.frames import is_frame, read_frame
from contribgames.files.tables.headers import headed, mostly_numbers
from contribgames.files.tables.names import coded_names, matched
from contribgames.files.tables.open_table import read_table
from contribgames.files.tables.table import Table
from contribgames.model.construction.builder import GameBuilder
from contribgames.model.construction.numbers import is_number, is_value, number_of, read_column
from contribgames.model.construction.values import find_name, quoted, shown
from contribgames.model.ids import Ids


def resolved_budget(budget: Any, builder: GameBuilder, options: ReadOptions) -> Any:
    """Turn text into a number, and a table into a mapping; the name of an attribute stays."""
    if isinstance(budget, str):
        if find_name(budget, [*builder.attributes, *builder.attribute_errors]) is not None:
            return budget
        if not os.path.exists(budget):
            mark = options.decimal or "."
            if (amount := number_of(budget.strip(), mark)) is not None and budget != "-":
                if "," in budget and options.decimal is None:
                    raise InputError(f"the budget {budget!r} is ambiguous; write it without a comma")
                return amount
            if is_number(budget.strip()):
                raise InputError(f"write the budget {budget!r} with the decimal mark {mark!r}")
            if budget != "-" and not os.path.splitext(budget)[1] and os.sep not in budget:
                return budget
    if not is_file(budget) and not is_frame(budget):
        return budget
    with naming(name_of(budget)):
        return _read(budget, builder, options)


def _read(given: Any, builder: GameBuilder, options: ReadOptions) -> dict[Hashable, Any]:
    wanted = options.budget_column or "budget"

    def is_header(row: Sequence[str]) -> bool:
        is_title = sum(map(bool, row)) < 2 and not (len(row) == 2 and row[1])
        return find_name(str(wanted), row) is not None and not str(wanted).isdigit() and not is_title

    notes: list[str] = []
    if is_frame(given):
        table = read_frame(given, name_of(given))
    else:
        source = opened(given, ReadOptions(encoding=options.encoding, decimal=options.decimal))
        if source.suffix == ".json" or source.data.lstrip()[:1] == b"{":
            if not isinstance(source.document, dict):
                raise InputError("budgets in JSON must map each player to a number")
            return source.document
        table, notes = read_table(source, is_header, ("players", "budgets", "nodes")), source.notes
    table = headed(table, None, is_header, lambda table: not any(map(is_value, filter(None, table.row(0)))))
    budgets = _budgets(table, builder.players, options)
    builder.notes += [f"In {name_of(given)}: {note}" for note in notes + table.notes]
    return budgets


def _budgets(table: Table, players: Ids, options: ReadOptions) -> dict[Hashable, Any]:
    if table.width < 2:
        raise InputError("a table of budgets needs a column of players and a column of numbers")
    wanted = options.budget_column or find_name("budget", table.names)
    column = None if wanted is None else table.position(wanted)
    key, names = _player_column(table, players, column)
    column = _number_column(table, key) if column is None else column
    amounts = read_column("budget", table.columns[column], table.place, options.decimal, table.notes)
    budgets: dict[Hashable, Any] = {}
    for row, (name, amount) in enumerate(zip(names, amounts.tolist(), strict=True)):
        if row == len(table) - 1 and str(name).casefold() in column_names.TOTALS and name not in players:
            table.notes.append("Skipped the row of totals.")
        elif name == "" and name not in players:
            raise table.error(row, "the row names no player")
        elif not 0 <= amount < np.inf:
            cell = shown(table.columns[column][row])
            raise table.error(row, f"the budget of {shown(name)} must be a number, 0 or more, not {cell}")
        elif budgets.setdefault(name, amount) != amount:
            raise table.error(row, f"player {shown(name)} has a second, different budget")
    return budgets


def _player_column(table: Table, players: Ids, budgets: int | None) -> tuple[int, list[Hashable]]:
    """Take the column that names most players: a table of nodes may have both ids and labels."""
    named = column_names.find(table.names, column_names.PLAYERS)
    others = [at for at in range(min(table.width, 20)) if at not in (budgets, named)]
    if named is not None:
        others = [at for at in others if column_names.key_of(table.names[at]) in column_names.PLAYERS]
    best: tuple[int, int, list[Hashable]] = (-1, 0, [])
    for at in others if named in (None, budgets) else [named, *others]:
        assert at is not None
        texts, codes = coded_names(table, table.columns[at], [at])
        names = matched(texts, players)
        hits = sum(name in players for name in names)
        rows = [names[code] for code in codes.tolist()]
        if named is None and budgets is not None and hits == best[0] > 0 and rows != best[2]:
            raise InputError(f"columns {best[1] + 1} and {at + 1} both fit the players; call one 'player'")
        # Budgets such as 1, 2 and 3 must not pass for the ids of numbered players.
        if hits > best[0] and not (best[0] > 0 and named is None and table.width == 2):
            best = hits, at, rows
    if best[0] < 0:
        raise InputError("a table of budgets needs a column of players")
    return best[1:]


def _number_column(table: Table, key: int) -> int:
    others = [at for at in range(table.width) if at != key and (table.names[at] or table.header is None)]
    numeric = [at for at in others if mostly_numbers(table.columns[at].head())] or others
    numeric = [at for at in numeric if column_names.key_of(table.names[at]) not in column_names.PLAYERS]
    if len(numeric) != 1:
        names = f" among {quoted(table.names)}" if table.header else ""
        raise InputError(f"it is not clear which column{names} holds the budgets; give --budget-column")
    table.notes.append(f"The budgets are the column {shown(table.names[numeric[0]] or numeric[0] + 1)}.")
    return numeric[0]

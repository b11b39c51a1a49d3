"""A table with one edge to a row."""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from contribgames.errors import InputError
from contribgames.files.options import ReadOptions
from contribgames.files.tables import column_names
from contribgames.files.tables.headers import mostly_numbers, recurs, without_totals
from contribgames.files.tables.matrices import mostly_flags
from contribgames.files.tables.names import coded_names, note_lookalikes
from contribgames.files.tables.table import Table
from contribgames.model.construction.builder import GameBuilder
from contribgames.model.construction.edges import edges_with
from contribgames.model.construction.graphs import UNDIRECTED
from contribgames.model.construction.numbers import Numbers, is_number, is_value
from contribgames.model.construction.values import quoted, shown
from contribgames.model.ids import Ids

_DECLARED_EDGES = re.compile(r"#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,18})\b")
_OPTIONS = "name them with --source-column and --target-column"
_TEAMS = "if each line is a team, give --format hyperedges"


def read(table: Table, options: ReadOptions) -> GameBuilder:
    if table.width < 2:
        raise InputError("an edge needs two columns, and there is only one; see --delimiter")
    _check_complete(table)
    named = _named_ends(table, options)
    ends = named or _likely_ends(table)
    table = without_totals(table, ends)
    names, codes = coded_names(table, table.columns[ends[0]].interleaved(table.columns[ends[1]]), ends)
    if "" in names:
        row = int(np.argmax(codes == names.index(""))) // 2
        cells = shown(", ".join(table.row(row)))
        raise table.error(row, f"an edge needs two players, but the row {cells} lacks one")
    if not named and options.format != "edges":
        _check_guess(table, ends, names)
    note_lookalikes(table, names)
    fields = table.fields(ends, options.decimal)
    if not named:
        table.notes.append(_reading(table, ends, list(fields.columns)))
    if fields.has("type") and "directed" in map(str.lower, table.columns[table.position("type")].head()):
        table.notes.append(UNDIRECTED)
    for own in ("project", "formula"):
        if fields.has(own):
            at = table.position(own)
            texts, positions = coded_names(table, table.columns[at], [at] * (own == "project"))
            fields.columns[table.names[at]] = [texts[position] for position in positions.tolist()]
    edges = edges_with(Ids.of(names), codes.reshape(-1, 2), fields, Numbers(), table.notes)
    return edges.builder(options.repeats)


def _named_ends(table: Table, options: ReadOptions) -> tuple[int, int] | None:
    customary = column_names.named_ends(table.names)
    if not options.end_columns:
        return customary
    if len(options.end_columns) < 2 and customary is None:
        raise InputError(f"both ends of an edge are needed; {_OPTIONS}")
    source, target = (
        table.position(name) if name is not None else (customary or (0, 1))[end]
        for end, name in enumerate((options.source_column, options.target_column))
    )
    if source == target:
        raise InputError("the source and the target must be different columns")
    return source, target


def _likely_ends(table: Table) -> tuple[int, int]:
    if paired := column_names.paired_ends(table.names):
        return paired[:2]
    if table.width == 3 and table.names[0].casefold() in column_names.AMOUNTS:
        return 1, 2
    first = table.columns[0].head()
    serial = all(map(str.isdecimal, first)) and len(set(first)) == len(first)
    is_index = table.header is not None and table.width > 2 and serial
    return (1, 2) if is_index and table.names[0].casefold() in ("", "id", "index", "unnamed: 0") else (0, 1)


def _reading(table: Table, ends: tuple[int, int], others: list[str]) -> str:
    if table.header is not None:
        return f"Took the first row as a header, and {quoted(table.names[at] for at in ends)} as the players."
    more = f", then {quoted(others)}" if others else ""
    first = f"; the first joins {quoted(table.columns[at][0] for at in ends)}" if len(table) else ""
    return f"There is no header (see --header): each row has two players{more}{first}."


def _check_complete(table: Table) -> None:
    """SNAP's files say how many edges they have."""
    for comment in table.comments:
        if (size := _DECLARED_EDGES.match(comment)) and len(table) < int(size[1]) != 2 * len(table):
            raise InputError(
                f"a comment promises {int(size[1]):,} edges, but there are {len(table):,}, so it seems "
                "cut off; if it is meant to be shorter, delete that comment"
            )


def _check_guess(table: Table, ends: tuple[int, int], names: Sequence[Hashable]) -> None:
    """Refuse a table whose first two columns are probably not the ends of its edges."""
    first, second = (table.columns[at].head() for at in ends)
    amounts = [table.names[at] for at in ends if table.names[at].casefold() in column_names.AMOUNTS]
    lone = any(column_names.key_of(table.names[at]) in ("source", "target") for at in ends)
    numbers_beside_words = any(
        mostly_numbers(one) and not any(map(is_number, other))
        for one, other in ((first, second), (second, first))
    )
    labels_last = table.width > 2 and set(table.columns[-1].head()) == set(table.names[:-1])
    flags = table.width > 3 and mostly_flags(first) and mostly_flags(second)
    if [name.casefold() for name in table.names[:2]] in (["id", "label"], ["id", "name"]) and ends == (0, 1):
        raise InputError(f"it looks like a table of players, which --budget can take; or else {_OPTIONS}")
    if table.header is not None and (labels_last or flags):
        raise InputError(
            f"it looks like a matrix whose first column does not label its rows; or else {_OPTIONS}"
        )
    likelier = set(first).isdisjoint(second) and _has_likelier_ends(table, ends)
    third_may_be_end = lone and table.width > 2 and not mostly_numbers(table.columns[2].head())
    if amounts or likelier or numbers_beside_words or third_may_be_end:
        among = f" among {quoted(table.names)}" if table.header else ""
        raise InputError(
            f"it is not clear which two columns{among} hold the players; {_OPTIONS}, "
            "or give --player-column and --project-column if each row is a membership"
        )
    for at in range(ends[1] + 1, min(table.width, 8)):
        words = {cell for cell in table.columns[at].head() if not is_value(cell)}
        if words and not words.isdisjoint(names):
            raise InputError(f"column {at + 1} also holds players; {_TEAMS}, or else {_OPTIONS}")
    if table.header is None and table.width > 2:
        _check_even(table, [*first, *second])


def _has_likelier_ends(table: Table, ends: tuple[int, int]) -> bool:
    """In "year,author,paper", a later name says more about the network than the first two do."""
    keys, roles = list(map(column_names.key_of, table.names)), {*column_names.ROLES, *column_names.PROJECTS}
    if column_names.paired_ends(table.names) or all(keys[at] in roles for at in ends):
        return False
    return not (roles - {"id", "label", "name", "edge", "project"}).isdisjoint(keys[max(ends) + 1 :])


def _check_even(table: Table, ids: Sequence[str]) -> None:
    """Without a header, rows of different lengths are teams, neighbours, or names with spaces."""
    short = table.columns[-1].equal("")
    if not table.ragged or not short.any():
        return
    last = [cell for cell in table.columns[-1].take(np.flatnonzero(~short)).head() if cell]
    may_be_title = short[0] and not short[1:].any() and not recurs(table, 0)
    last_are_weights = all(map(is_number, last)) and not all(map(str.isdecimal, [*ids, *last]))
    if table.width == 3 and last_are_weights and not may_be_title:
        return
    row = np.argmax(short != short[0])
    raise table.error(row, f"the rows differ in length; {_TEAMS}; a name with the delimiter needs quotes")

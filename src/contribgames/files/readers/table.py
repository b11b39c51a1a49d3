"""Any table: finds its header, and whether it lists edges, memberships or a matrix."""

from collections.abc import Sequence
from functools import partial
from itertools import compress

from contribgames.errors import InputError
from contribgames.files.options import ReadOptions
from contribgames.files.readers import edge_list, matrix, memberships
from contribgames.files.source import Source
from contribgames.files.tables import column_names, matrices
from contribgames.files.tables.headers import headed, mostly_numbers, recurs
from contribgames.files.tables.open_table import read_table
from contribgames.files.tables.table import Table
from contribgames.model.construction.builder import GameBuilder
from contribgames.model.construction.numbers import is_number, is_value


def read(source: Source) -> GameBuilder:
    table = read_table(source, partial(_is_known, source.options), ("projects", "edges", "links"))
    return builder_of_table(table, source.options)


def builder_of_table(table: Table, options: ReadOptions) -> GameBuilder:
    if options.header is None and table.header is None:
        table = _without_preface(table)
    table = headed(table, options.header, partial(_is_known, options), partial(_seems_header, options))
    if not table.width:
        raise InputError("it holds no data")
    if options.format in (None, "table", "matrix") and not _is_known(options, table.names):
        table = matrices.with_common_labels(table, options.format == "matrix")
    layout = options.format if options.format in _LAYOUTS else _layout(table, options)
    return _LAYOUTS[layout](table, options)


_LAYOUTS = {
    "edges": edge_list.read,
    "memberships": memberships.read,
    "matrix": matrix.read_adjacency,
    "incidence": matrix.read_incidence,
}


def _layout(table: Table, options: ReadOptions) -> str:
    if options.team_columns:
        return "memberships"
    has_ends = column_names.named_ends(table.names) is not None
    if options.end_columns or (has_ends and not matrices.is_labelled_square(table)):
        return "edges"
    if (team := column_names.team_columns(table.names)) and not _has_partners(table, *team):
        return "memberships"
    return matrices.kind_of(table) or "edges"


def _has_partners(table: Table, player: int, project: int) -> bool:
    """In "person,friend,group", the first two columns are the ends of edges."""
    if {player, 1 - player} != {0, 1} or project < 2:
        return False
    names, others = table.columns[player].head(), table.columns[1 - player].head()
    pairs = zip(others, names, strict=True)
    return any(name in names and name != own and not is_value(name) for name, own in pairs)


def _without_preface(table: Table) -> Table:
    """Drop a first row that is no edge: pandas' column numbers, or the counts of nodes and edges."""
    if len(table) < 3 or not 2 <= table.width <= 8:
        return table
    first, body = table.row(0), table.take(slice(1, None))
    indexed = not first[0]
    if first[indexed:] == [str(at) for at in range(table.width - indexed)]:
        if not any(map(is_value, body.columns[indexed].head())):
            table.notes.append("Skipped the first row, which numbers the columns.")
            return body.select(range(indexed, table.width))
    elif first[1] == str(len(body)) and first[0].isdecimal() and not any(first[2:]):
        first_ends, second_ends = (column.plain_numbers() for column in body.columns[:2])
        if first_ends is not None and second_ends is not None:
            largest = max(first_ends.max(), second_ends.max())
            # Among a few edges, such a row may be one of them.
            if 0 <= float(first[0]) - largest <= 1 and (len(body) > min(largest + 1, 20) or table.width > 2):
                table.notes.append(
                    "Skipped the first row, which counts the nodes and edges (see --no-header)."
                )
                return body
    return table


def _is_known(options: ReadOptions, row: Sequence[str]) -> bool:
    cells = {cell.casefold() for cell in row}
    asked = [str(name).casefold() for name in options.end_columns + options.team_columns]
    if any(name in cells and not name.isdigit() for name in asked):
        return True
    if options.format in ("matrix", "incidence"):
        return False
    # A sentence such as "Letters from Ann to Bob" is a title.
    ends = column_names.named_ends(row)
    in_prose = ends is not None and row[ends[0]] == "from" and ends[0] > 0 and ends[1] - ends[0] == 2
    return (ends is not None and not in_prose) or column_names.team_columns(row) is not None


def _seems_header(options: ReadOptions, table: Table) -> bool:
    first, body = table.row(0), table.take(slice(1, None))
    if table.width < 2:
        return False
    if matrices.is_header(first, body):
        return True
    if options.format in ("matrix", "incidence"):
        return not all(map(is_value, first[1:])) or not first[0]
    if any(map(is_number, first[:3])) or recurs(table, 0):
        return False
    numeric = [mostly_numbers(column.head()) for column in body.columns[:50]]
    if not all(map(is_value, compress(first[2:], numeric[2:]))):
        return True
    names_amount = any(cell.casefold() in column_names.AMOUNTS for cell in first)
    if names_amount or (all(numeric[:2]) and not is_value(first[0])):
        return True
    if paired := column_names.paired_ends(first):
        ids = [*body.columns[paired[0]].head(), *body.columns[paired[1]].head()]
        return bool(ids) and not any(column_names.key_of(name).startswith(paired[2]) for name in ids)
    roles = {*column_names.ROLES, *column_names.PROJECTS}
    return any(column_names.key_of(cell) in roles and not cell[-1].isdigit() for cell in first[:2])

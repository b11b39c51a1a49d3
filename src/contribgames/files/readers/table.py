"""Any table: finds its header, and whether it lists edges, memberships or a matrix."""

from collections.abc import Sequence
from functools import partial

from contribgames.errors import InputError
from contribgames.files.options import Options
from contribgames.files.readers import edge_list, matrix, memberships
from contribgames.files.source import Source
from contribgames.files.tables import matrices, vocabulary
from contribgames.files.tables.headers import headed, mostly_numbers, recurs
from contribgames.files.tables.opening import read_table
from contribgames.files.tables.table import Table
from contribgames.model.building.draft import Draft
from contribgames.model.building.numbers import is_number, is_value


def read(source: Source) -> Draft:
    return draft_of_table(
        read_table(source, partial(_is_known, source.options), ("projects", "edges", "links")), source.options
    )


def draft_of_table(table: Table, options: Options) -> Draft:
    table = headed(table, options.header, partial(_is_known, options), partial(_seems_header, options))
    if not table.width:
        raise InputError("it holds no data")
    layout = options.format if options.format in _LAYOUTS else _layout(table, options)
    return _LAYOUTS[layout](table, options)


_LAYOUTS = {
    "edges": edge_list.read,
    "memberships": memberships.read,
    "matrix": matrix.read_adjacency,
    "incidence": matrix.read_incidence,
}


def _layout(table: Table, options: Options) -> str:
    if options.team_columns:
        return "memberships"
    if options.end_columns or (vocabulary.named_ends(table.names) and not matrices.is_labelled_square(table)):
        return "edges"
    if vocabulary.team_columns(table.names):
        return "memberships"
    return matrices.kind_of(table) or "edges"


def _is_known(options: Options, row: Sequence[str]) -> bool:
    cells = {cell.casefold() for cell in row}
    asked = [str(name).casefold() for name in options.end_columns + options.team_columns]
    if any(name in cells and not name.isdigit() for name in asked):
        return True
    if options.format in ("matrix", "incidence"):
        return False
    # A sentence such as "Letters from Ann to Bob" is a title.
    ends = vocabulary.named_ends(row)
    in_prose = ends is not None and row[ends[0]] == "from" and ends[0] > 0 and ends[1] - ends[0] == 2
    return (ends is not None and not in_prose) or vocabulary.team_columns(row) is not None


def _seems_header(options: Options, table: Table) -> bool:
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
    if any(
        is_numeric and not is_value(cell) for cell, is_numeric in zip(first[2:], numeric[2:], strict=False)
    ):
        return True
    if all(numeric[:2]) or any(cell.casefold() in vocabulary.AMOUNTS for cell in first):
        return True
    if paired := vocabulary.paired_ends(first):
        ids = [*body.columns[paired[0]].head(), *body.columns[paired[1]].head()]
        return bool(ids) and not any(vocabulary.key_of(name).startswith(paired[2]) for name in ids)
    roles = {*vocabulary.ROLES, *vocabulary.PROJECTS}
    return all(vocabulary.key_of(cell) in roles and not cell[-1].isdigit() for cell in first[:2])

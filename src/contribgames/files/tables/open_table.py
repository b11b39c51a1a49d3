"""Picks the way to a file's table."""

from collections.abc import Sequence

from contribgames.errors import InputError
from contribgames.files.source import Source
from contribgames.files.tables.delimited import read_delimited
from contribgames.files.tables.headers import IsHeader, mostly_numbers
from contribgames.files.tables.table import Table
from contribgames.model.construction.values import quoted, shown

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def is_workbook(source: Source) -> bool:
    return source.data.startswith((b"PK\x03\x04", _OLD_OFFICE))


def is_parquet(source: Source) -> bool:
    return source.data.startswith(b"PAR1") and source.data[4:5] in b"\x15\x19"


def read_table(source: Source, is_header: IsHeader, sheets: Sequence[str] = ()) -> Table:
    """Of several sheets, take one named in `sheets`, or the first with a row that `is_header` accepts."""
    if source.data.startswith(_OLD_OFFICE):
        raise InputError("it is an old or encrypted Excel file; save it as xlsx or CSV")
    if is_workbook(source):
        return _sheet(source, is_header, sheets)
    if is_parquet(source):
        from contribgames.files.tables.parquet import read_parquet

        return read_parquet(source)
    return read_delimited(source)


def _sheet(source: Source, is_header: IsHeader, usual: Sequence[str]) -> Table:
    from contribgames.files.tables.workbook import read_sheets

    sheets = {name: table for name, table in read_sheets(source) if len(table)}
    if not sheets:
        raise InputError("the workbook is empty")
    headed = [n for n, t in sheets.items() if any(is_header(t.row(row)) for row in range(min(len(t), 30)))]
    headed = [name for name in sheets if name.casefold() in usual] or headed
    tabular = [name for name, table in sheets.items() if table.width > 1 and len(table) > 1]
    if not headed and len(tabular) > 1:
        numeric = [n for n in tabular if any(mostly_numbers(c.head()) for c in sheets[n].columns[:50])]
        if len(numeric) != 1:
            raise InputError(f"it has the sheets {quoted(tabular)}; choose one with --sheet")
        tabular = numeric
    name = (headed or tabular or list(sheets))[0]
    if len(sheets) > 1:
        source.notes.append(f"Read the sheet {shown(name)} of {quoted(sheets)} (see --sheet).")
    return sheets[name]

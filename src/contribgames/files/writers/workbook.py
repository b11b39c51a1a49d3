"""xlsx."""

import tempfile
from datetime import datetime
from typing import IO, Any

from contribgames.errors import InputError
from contribgames.files.tables.names import tidy
from contribgames.files.writers.request import WriteRequest
from contribgames.model.construction.documents import STAMP
from contribgames.model.export.view import TABLES, Columns, find_view, simulation_tables

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 1_048_576, 16_384, 32_767


class _Exact(float):
    """XlsxWriter formats a number to 16 digits, and some need 17."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self).upper().removesuffix(".0")


def write_xlsx(request: WriteRequest, stream: IO[bytes]) -> None:
    """Write a sheet for each table."""
    import xlsxwriter

    check_sheets(request.thing, request.table)
    tables = {request.table: request.columns(request.table)} if request.table else _all_tables(request)
    for name, columns in tables.items():
        _check_size(name, len(next(iter(columns.values()))), len(columns))
    request.check_ids(lambda name: tidy(str(name)), may_be_empty=False)
    try:
        # Parts on disk are packed piece by piece; one in memory is packed in one call, deaf to Ctrl-C.
        with tempfile.TemporaryDirectory(prefix="contribgames-", ignore_cleanup_errors=True) as folder:
            book = xlsxwriter.Workbook(stream, {"tmpdir": folder, "use_zip64": True})
            # A fixed date, so that the same input gives the same bytes.
            book.set_properties({"comments": STAMP, "created": datetime(2000, 1, 1)})
            for name, columns in tables.items():
                _fill(book.add_worksheet(name), columns, book.add_format({"bold": True}))
            book.close()  # Not by `with`, which would write the whole workbook after Ctrl-C too.
    except (OSError, xlsxwriter.exceptions.FileCreateError) as error:
        raise InputError(
            f"cannot put the workbook together in the folder for temporary files: {error}"
        ) from None


def check_sheets(thing: Any, table: str | None) -> None:
    """Refuse a game or a state that has too many rows, without making its tables."""
    if (view := find_view(thing)) is not None:
        for name, rows in view.row_counts().items():
            if table in (None, name):
                _check_size(name, rows, 0)


def _check_size(table: str, rows: int, columns: int) -> None:
    for count, most, noun in ((rows, _MOST_ROWS - 1, "rows"), (columns, _MOST_COLUMNS, "columns")):
        if count > most:
            raise InputError(
                f"a sheet cannot hold the {count:,} {noun} of the table of {table}, only {most:,}; "
                "CSV and Parquet can"
            )


def _all_tables(request: WriteRequest) -> dict[str, Columns]:
    recorded = simulation_tables(request.thing, request.notes.append, most_rows=_MOST_ROWS - 3)
    if recorded and not request.has_game:
        return recorded
    names = ("projects", "players") if request.view.efforts is None else TABLES
    return {name: request.columns(name) for name in names} | recorded


def _fill(sheet: Any, columns: Columns, bold: Any) -> None:
    sheet.freeze_panes(1, 0)
    sheet.set_column(0, len(columns) - 1, 16)
    for column, (name, values) in enumerate(columns.items()):
        sheet.write_string(0, column, name, bold)
        for row, value in enumerate(values if isinstance(values, list) else values.tolist(), 1):
            if value is None or value != value:
                continue
            if not isinstance(values, list):
                sheet.write_number(row, column, _Exact(value))
            elif len(text := str(value)) > _LONGEST_TEXT:
                raise InputError(f"a cell cannot hold a name of more than {_LONGEST_TEXT:,} characters")
            else:
                # XlsxWriter would pass text of this shape on as markup.
                is_markup = text.startswith("<r>") and text.endswith("</r>")
                sheet.write_string(row, column, text + " " * is_markup)

"""CSV, TSV, Parquet and xlsx."""

import re
from datetime import datetime
from typing import IO, Any

from contribgames.errors import InputError
from contribgames.files.tables.names import escape, tidy
from contribgames.files.writers.request import WriteRequest
from contribgames.model.construction.documents import STAMP
from contribgames.model.export.methods import are_whole, polars_frame
from contribgames.model.export.view import TABLES, Columns, simulation_tables

_NEEDS_QUOTES = re.compile(r'^[#%*]|[",;|\t\r\n{]')
_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 1_048_576, 16_384, 32_767


def write_delimited(request: WriteRequest, stream: IO[bytes]) -> None:
    request.check_ids(lambda name: tidy(str(name).replace("\0", "")), may_be_empty=False)
    columns, delimiter = request.columns(request.table), "\t" if request.format == "tsv" else ","
    cells = [
        map(_text, values) if isinstance(values, list) else map(_number, values.tolist())
        for values in columns.values()
    ]
    lines = [delimiter.join(map(_text, columns)), *map(delimiter.join, zip(*cells, strict=True))]
    stream.write(("\n".join(lines) + "\n").encode())


def _text(value: Any) -> str:
    text = "" if value is None else escape(str(value).replace("\0", "").strip())
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _number(value: float) -> str:
    return "" if value != value else repr(value).removesuffix(".0")


def write_parquet(request: WriteRequest, stream: IO[bytes]) -> None:
    sides = (request.view.player_ids, request.view.project_ids) if request.has_game else ()
    whole = {name for ids in sides if are_whole(list(ids)) for name in ids}
    request.check_ids(lambda name: name if name in whole else tidy(str(name)), may_be_empty=False)
    polars_frame(request.columns(request.table)).write_parquet(stream, metadata={"format": STAMP})


class _Exact(float):
    """XlsxWriter formats a number to 16 digits, and some need 17."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self).upper().removesuffix(".0")


def write_xlsx(request: WriteRequest, stream: IO[bytes]) -> None:
    """Write a sheet for each table."""
    import xlsxwriter

    request.check_ids(lambda name: tidy(str(name)), may_be_empty=False)
    tables = {request.table: request.columns(request.table)} if request.table else _all_tables(request)
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        # A fixed date, so that the same input gives the same bytes.
        book.set_properties({"comments": STAMP, "created": datetime(2000, 1, 1)})
        for name, columns in tables.items():
            _fill(book.add_worksheet(name), columns, book.add_format({"bold": True}))


def _all_tables(request: WriteRequest) -> dict[str, Columns]:
    recorded = simulation_tables(request.thing, request.notes.append, most_rows=_MOST_ROWS - 3)
    if recorded and not request.has_game:
        return recorded
    names = ("projects", "players") if request.view.efforts is None else TABLES
    return {name: request.columns(name) for name in names} | recorded


def _fill(sheet: Any, columns: Columns, bold: Any) -> None:
    rows = len(next(iter(columns.values())))
    if rows >= _MOST_ROWS or len(columns) > _MOST_COLUMNS:
        raise InputError(f"a sheet cannot hold {rows:,} rows of {len(columns)} columns; CSV and Parquet can")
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

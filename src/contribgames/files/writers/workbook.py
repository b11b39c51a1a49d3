"""xlsx, with a sheet for each table."""

from datetime import datetime
from typing import IO, Any

import xlsxwriter

from contribgames.errors import InputError
from contribgames.files.tables.names import tidy
from contribgames.files.writers.job import Job
from contribgames.model.construction.documents import STAMP
from contribgames.model.export.view import TABLES, Columns, records_of

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 1_048_576, 16_384, 32_767


class _Exact(float):
    """XlsxWriter formats a number to 16 digits, and some need 17."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self).upper().removesuffix(".0")


def write(job: Job, stream: IO[bytes]) -> None:
    job.check_ids(lambda name: tidy(str(name)), may_be_empty=False)
    tables = {job.table: job.columns(job.table)} if job.table else _all_tables(job)
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        # A fixed date, so that the same input gives the same bytes.
        book.set_properties({"comments": STAMP, "created": datetime(2000, 1, 1)})
        for name, columns in tables.items():
            _fill(book.add_worksheet(name), columns, book.add_format({"bold": True}))


def _all_tables(job: Job) -> dict[str, Columns]:
    records = records_of(job.thing)
    if records and not job.has_game:
        return records
    return {
        name: job.columns(name) for name in (TABLES if job.view.state else ("projects", "players"))
    } | records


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
                sheet.write_string(
                    row, column, text + " " * (text.startswith("<r>") and text.endswith("</r>"))
                )

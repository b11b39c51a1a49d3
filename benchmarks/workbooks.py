"""Our xlsx reader against calamine and openpyxl: time, memory, and what each makes of awkward files.

Each reader is measured in a process of its own, which `python -m benchmarks.workbooks READER FILE` is.
"""

import io
import json
import re
import subprocess
import sys
import time
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import openpyxl
import xlsxwriter
from python_calamine import CalamineWorkbook

from benchmarks.harness import Row, faster, random_graph
from contribgames.errors import InputError
from contribgames.files.options import ReadOptions
from contribgames.files.source import opened
from contribgames.files.tables.workbook import read_sheets

PEERS = ("calamine", "openpyxl")


def _ours(path: str) -> list[Any]:
    return [column.texts() for column in next(read_sheets(opened(path, ReadOptions())))[1].columns]


def _calamine(path: str) -> list[Any]:
    return CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python(skip_empty_area=False)


def _openpyxl(path: str) -> list[Any]:
    sheet = openpyxl.load_workbook(path, read_only=True, data_only=True).worksheets[0]
    return list(sheet.iter_rows(values_only=True))


READERS: dict[str, Callable[[str], list[Any]]] = {"ours": _ours, "calamine": _calamine, "openpyxl": _openpyxl}
AWKWARD = {
    "an id of 19 digits": '<c r="A1"><v>1234567890123456789</v></c>',
    "an error cell": '<c r="A1" t="e"><v>#N/A</v></c>',
    "a formula without a value": '<c r="A1"><f>1+1</f></c>',
}


def rows(folder: Path, quick: bool) -> Iterator[Row]:
    edges, path = random_graph(500 if quick else 100_000), folder / "book.xlsx"
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for at, (u, v, weight) in enumerate(zip(edges.sources, edges.targets, edges.weights, strict=True)):
            sheet.write_row(at, 0, [f"user{u}", f"user{v}", weight])
    size, results = f"{len(edges.sources):,} rows", _measured(path)
    for peer in PEERS:
        yield faster(
            "Read the cells of xlsx", size, results["ours"]["time"], peer, results[peer]["time"], None
        )
    yield Row("Memory to read xlsx", size, _memories(results))

    far = 100 if quick else 5_000
    _write_sheet(path, '<c r="A1"><v>1</v></c>', f'<row r="{far}"><c r="ALL{far}"><v>1</v></c></row>')
    yield Row("Memory for a stray cell in xlsx", f"at row {far:,}, column 1,000", _memories(_measured(path)))
    _write_sheet(path, f'<c r="A1" t="str"><v>{"a" * (17 if quick else 200) * 2**20}</v></c>')
    yield Row("Memory for xlsx that unpacks 1,000-fold", "1 cell", _memories(_measured(path)))
    for name, cell in AWKWARD.items():
        _write_sheet(path, f'{cell}<c r="B1"><v>1</v></c>')
        values = [f"{reader} `{read(str(path))[0][0]}`" for reader, read in READERS.items()]
        yield Row(f"Read {name} in xlsx", "1 cell", ", ".join(values).replace("``", "nothing"))


def _write_sheet(path: Path, first_row: str, others: str = "") -> None:
    """Write a workbook whose sheet has these cells, as XML."""
    with xlsxwriter.Workbook(empty := io.BytesIO()) as book:
        book.add_worksheet()
    cells = f'<sheetData><row r="1">{first_row}</row>{others}</sheetData>'
    with zipfile.ZipFile(empty) as plain, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as changed:
        for name in plain.namelist():
            text = re.sub("<dimension [^>]*>", "", plain.read(name).decode())
            changed.writestr(name, text.replace("<sheetData/>", cells))


def _measured(path: Path) -> dict[str, Any]:
    command, root = [sys.executable, "-m", __name__], Path(__file__).parents[1]
    return {name: json.loads(subprocess.check_output([*command, name, path], cwd=root)) for name in READERS}


def _memories(results: dict[str, Any]) -> str:
    return ", ".join(
        f"{name} {result['memory'] >> 20} MB{' (refused)' * result['refused']}"
        for name, result in results.items()
    )


def _memory(key: str) -> int:
    """Return a figure of Linux's on this process, in bytes, or 0 elsewhere."""
    status = Path("/proc/self/status")
    return 1024 * int(status.read_text().split(f"{key}:")[1].split()[0]) if status.exists() else 0


def _measure(reader: str, path: str) -> dict[str, Any]:
    before, times, peaks, refused = _memory("VmRSS"), [], [], False
    for _ in range(3):
        began = time.process_time()
        try:
            READERS[reader](path)
        except InputError:
            refused = True
        times.append(time.process_time() - began)
        peaks.append(_memory("VmHWM"))
    return {"time": min(times), "memory": peaks[0] - before, "refused": refused}


if __name__ == "__main__":
    print(json.dumps(_measure(*sys.argv[1:])))

"""Runs the benchmarks, prints their tables, and writes them into the manual."""

import argparse
import importlib
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from benchmarks.harness import Row

PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"
MODULES = (
    "solving",
    "optima",
    "searching",
    "settling",
    "reach",
    "teams",
    "small_games",
    "dynamics",
    "closed_forms",
    "reading",
    "layout",
    "studies",
    "startup",
)
COLUMNS = ("Job", "Size", "Measured", "Target", "Met")
IN_MANUAL = 3  # The manual has the first columns only: targets are for whoever runs the benchmarks.


def as_line(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |"


def header(columns: Sequence[str]) -> str:
    return f"{as_line(columns)}\n{as_line(['---'] * len(columns))}"


def cells_of(row: Row) -> tuple[str, ...]:
    met = "" if row.met is None else "yes" if row.met else "**no**"
    return row.job, row.size, row.measured, row.target, met


def write_table(module: str, rows: list[Row]) -> None:
    lines = [as_line(cells_of(row)[:IN_MANUAL]) for row in rows]
    table = "\n".join([f"<!-- {module} -->", "", header(COLUMNS[:IN_MANUAL]), *lines, "", "<!-- end -->"])
    text = re.sub(
        rf"<!-- {module} -->.*?<!-- end -->", lambda _: table, PAGE.read_text("utf-8"), flags=re.DOTALL
    )
    draft = PAGE.with_suffix(".tmp")
    draft.write_text(text, "utf-8")
    draft.replace(PAGE)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("modules", nargs="*", help=f"some of {', '.join(MODULES)}; all by default")
    parser.add_argument("--quick", action="store_true", help="use small inputs, and write nothing")
    parser.add_argument("--files", nargs="+", default=[], help="public networks and DIMACS formulas to add")
    options = parser.parse_args()
    if unknown := set(options.modules) - set(MODULES):
        parser.error(f"no benchmark is named {', '.join(sorted(unknown))}")
    missed = 0
    for name in options.modules or MODULES:
        print(f"\n## {name}\n\n{header(COLUMNS)}", flush=True)
        extras = {"files": tuple(options.files)} if name in ("solving", "searching", "reach") else {}
        rows = []
        for row in importlib.import_module(f"benchmarks.{name}").run(options.quick, **extras):
            rows.append(row)
            missed += row.met is not None and not row.met
            print(as_line(cells_of(row)), flush=True)
        if not options.quick:
            write_table(name, rows)
    return int(missed > 0 and not options.quick)


if __name__ == "__main__":
    sys.exit(main())

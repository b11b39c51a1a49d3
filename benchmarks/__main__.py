"""Runs the benchmarks, prints their tables, and writes them into the manual."""

import argparse
import importlib
import re
import sys
from pathlib import Path

from benchmarks.harness import Row

PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"
MODULES = ("solving", "optima", "searching", "dynamics", "reading", "studies", "startup")
HEADER = "| Job | Size | Measured | Target | Met |\n| --- | --- | --- | --- | --- |"


def as_line(row: Row) -> str:
    met = "" if row.met is None else "yes" if row.met else "**no**"
    return f"| {row.job} | {row.size} | {row.measured} | {row.target} | {met} |"


def write_table(module: str, lines: list[str]) -> None:
    table = "\n".join([f"<!-- {module} -->", "", HEADER, *lines, "", "<!-- end -->"])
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
        print(f"\n## {name}\n\n{HEADER}", flush=True)
        extras = {"files": tuple(options.files)} if name in ("solving", "searching") else {}
        lines = []
        for row in importlib.import_module(f"benchmarks.{name}").run(options.quick, **extras):
            lines.append(as_line(row))
            missed += row.met is not None and not row.met
            print(lines[-1], flush=True)
        if not options.quick:
            write_table(name, lines)
    return int(missed > 0 and not options.quick)


if __name__ == "__main__":
    sys.exit(main())

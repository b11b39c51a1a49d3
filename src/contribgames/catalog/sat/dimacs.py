"""Reads the DIMACS format for formulas, and the models that SAT solvers print."""

import os
import re
from collections.abc import Iterator

from contribgames.catalog.sat.formula import Formula
from contribgames.errors import InputError
from contribgames.files.options import Options
from contribgames.files.source import name_of, naming, opened
from contribgames.runtime.text import counted

_HEADER = re.compile(r"p\s+cnf\s+([0-9]{1,18})\s+([0-9]{1,18})", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?[0-9]{1,18}")
_VERDICT = re.compile(r"(s\s+)?SAT(ISFIABLE)?", re.IGNORECASE)


def read_text(path: str | os.PathLike[str]) -> tuple[str, str]:
    """Return a file's text, unpacked and decoded, and its name for messages."""
    with naming(name := name_of(path)):
        return opened(path, Options()).lined_text, name


def parse_formula(text: str, name: str) -> Formula:
    """A clause ends at a 0, not at the end of a line; the last one may lack it."""
    lines = _content(text, name)
    place, first = next(lines, (name, ""))
    if not (header := _HEADER.fullmatch(first)):
        raise InputError(f"{place}: expected the DIMACS header 'p cnf VARIABLES CLAUSES'")
    variables, promised = map(int, header.groups())
    clauses: list[list[int]] = []
    clause: list[int] = []
    for place, line in lines:
        for literal in _numbers(line, place):
            if abs(literal) > variables:
                raise InputError(
                    f"{place}: {literal} is beyond the header's {counted(variables, 'variable')}"
                )
            if literal:
                clause.append(literal)
            else:
                clauses.append(clause)
                clause = []
    if clause:
        # Without its 0, only a finished line and the others' length show that it was not cut short.
        if not text[-1].isspace() or {len(other) for other in clauses} != {len(clause)}:
            raise InputError(f"{place}: the last clause does not end in 0; is the file cut short?")
        clauses.append(clause)
    if len(clauses) != promised:
        raise InputError(f"{name}: the header promises {counted(promised, 'clause')}, not {len(clauses):,}")
    return Formula.of(clauses, variables)


def parse_model(text: str, name: str) -> list[int]:
    """Read literals, bare or in a solver's `v` lines."""
    literals = []
    for place, line in _content(text, name):
        if not _VERDICT.fullmatch(line):
            literals += _numbers(line.removeprefix("v").replace(",", " "), place)
    return literals[:-1] if literals[-1:] == [0] else literals


def _content(text: str, name: str) -> Iterator[tuple[str, str]]:
    """Yield each line that is no comment, after its place. SATLIB's files end at a `%`."""
    for number, raw in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        line = raw.strip()
        if line == "%":
            return
        if line and line[0] not in "cC":
            yield f"{name}, line {number}", line


def _numbers(line: str, place: str) -> list[int]:
    words = line.split()
    for word in words:
        if not _NUMBER.fullmatch(word):
            raise InputError(f"{place}: expected a literal such as 3 or -3, not {word[:30]!r}")
    return [int(word) for word in words]

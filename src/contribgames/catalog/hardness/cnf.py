"""Formulas in conjunctive normal form, their assignments, and how DIMACS and SAT solvers write them."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import TypeAlias

from contribgames.errors import InputError
from contribgames.files.options import ReadOptions
from contribgames.files.source import name_of, naming, opened
from contribgames.runtime.text import counted

MOST_VARIABLES = 1_000_000

Assignment: TypeAlias = Mapping[int, bool] | Iterable[int]
_HEADER = re.compile(r"p\s+cnf\s+([0-9]{1,18})\s+([0-9]{1,18})", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?[0-9]{1,18}")
_VERDICT = re.compile(r"(s\s+)?SAT(ISFIABLE)?", re.IGNORECASE)


@dataclass(frozen=True)
class CnfFormula:
    """As in DIMACS, variables count from 1, and the literal -3 is the negation of variable 3."""

    variables: int
    clauses: tuple[tuple[int, ...], ...]

    @classmethod
    def of(cls, clauses: Iterable[Iterable[int]], variables: int = 0) -> "CnfFormula":
        if not isinstance(clauses, Iterable):
            raise InputError(f"expected a DIMACS file or a list of clauses, not {clauses!r}")
        # A repeated literal would become a parallel project, which the proofs do not allow for.
        cleaned = tuple(tuple(dict.fromkeys(_literals(clause))) for clause in clauses)
        variables = max(variables, max((abs(literal) for clause in cleaned for literal in clause), default=0))
        if variables > MOST_VARIABLES:
            raise InputError(f"the formula has {variables:,} variables; the limit is {MOST_VARIABLES:,}")
        return cls(variables, cleaned)

    def true_literals(self, assignment: Assignment) -> set[int]:
        """Return the literals that an assignment makes true. It must give each variable one value."""
        if isinstance(assignment, Mapping):
            for variable, value in zip(_literals(assignment), assignment.values(), strict=True):
                if variable < 0 or value not in (True, False):
                    raise InputError(f"expected a variable with True or False, not {variable}: {value!r}")
            assignment = [variable if value else -variable for variable, value in assignment.items()]
        literals = set(_literals(assignment))
        if unknown := next((abs(literal) for literal in literals if abs(literal) > self.variables), 0):
            known = counted(self.variables, "variable")
            raise InputError(f"the assignment sets variable {unknown}, but the formula has {known}")
        for variable in range(1, self.variables + 1):
            if (variable in literals) == (-variable in literals):
                fault = "both values" if variable in literals else "no value"
                raise InputError(f"the assignment gives variable {variable} {fault}")
        return literals

    def first_failure(self, true: set[int]) -> str | None:
        """Name the first clause that has none of the true literals."""
        for number, clause in enumerate(self.clauses, 1):
            if true.isdisjoint(clause):
                return f"clause {number} ({' '.join(map(str, clause)) or 'empty'})"
        return None


def _literals(values: object) -> list[int]:
    if not isinstance(values, Iterable) or isinstance(values, str | bytes):
        raise InputError(f"expected literals such as [1, -2, 3], not {values!r}")
    literals = list(values)
    for literal in literals:
        if isinstance(literal, bool) or not isinstance(literal, Integral) or literal == 0:
            raise InputError(f"{literal!r} is no literal; a literal is a whole number other than 0")
    return [int(literal) for literal in literals]


def read_text(path: str | os.PathLike[str]) -> tuple[str, str]:
    """Return a file's text, unpacked and decoded, and its name for messages."""
    with naming(name := name_of(path)):
        return opened(path, ReadOptions()).lined_text, name


def parse_formula(text: str, name: str) -> CnfFormula:
    """A clause ends at a 0, not at the end of a line; the last one may lack it."""
    lines = _content(text, name)
    place, first = next(lines, (name, ""))
    if not (header := _HEADER.fullmatch(first)):
        raise InputError(f"{place}: expected the DIMACS header 'p cnf VARIABLES CLAUSES'")
    variables, promised = map(int, header.groups())
    declared = counted(variables, "variable")
    clauses: list[list[int]] = []
    clause: list[int] = []
    for place, line in lines:
        for literal in _numbers(line, place):
            if abs(literal) > variables:
                raise InputError(f"{place}: {literal} is beyond the header's {declared}")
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
    return CnfFormula.of(clauses, variables)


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

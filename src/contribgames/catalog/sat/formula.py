"""Formulas in conjunctive normal form, and assignments to their variables."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import TypeAlias

from contribgames.errors import InputError
from contribgames.runtime.text import counted

MOST_VARIABLES = 1_000_000

Assignment: TypeAlias = Mapping[int, bool] | Iterable[int]


@dataclass(frozen=True)
class Formula:
    """As in DIMACS, variables count from 1, and the literal -3 is the negation of variable 3."""

    variables: int
    clauses: tuple[tuple[int, ...], ...]

    @classmethod
    def of(cls, clauses: Iterable[Iterable[int]], variables: int = 0) -> "Formula":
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
        if stranger := next((abs(literal) for literal in literals if abs(literal) > self.variables), 0):
            raise InputError(
                f"the assignment sets variable {stranger}, "
                f"but the formula has {counted(self.variables, 'variable')}"
            )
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

"""`reduction`, and what it returns."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from contribgames.catalog.sat.construction import KINDS, Construction, decision
from contribgames.catalog.sat.dimacs import parse_formula, read_text
from contribgames.catalog.sat.formula import Assignment, Formula
from contribgames.errors import InputError
from contribgames.model.citations import cite
from contribgames.model.game import Game
from contribgames.model.results import Result
from contribgames.model.state import State, efforts_in
from contribgames.runtime.text import counted, listed, suggestion


@dataclass(frozen=True, repr=False, eq=False)
class Reduction(Result):
    """A `game` that has a pairwise equilibrium exactly if a formula can be satisfied, and maps both ways."""

    kind: str
    game: Game
    _construction: Construction

    @property
    def variables(self) -> int:
        """The number of variables."""
        return self._construction.formula.variables

    @property
    def clauses(self) -> tuple[tuple[int, ...], ...]:
        return self._construction.formula.clauses

    def to_state(self, assignment: Assignment) -> State:
        """Turn a satisfying assignment, as `{1: True, 2: False}` or `[1, -2]`, into an equilibrium."""
        formula = self._construction.formula
        true = formula.true_literals(assignment)
        if failure := formula.first_failure(true):
            raise InputError(f"the assignment does not satisfy {failure}")
        return self._construction.sketch().state(self.game, self._construction.equilibrium(true))

    def to_assignment(self, state: State) -> dict[int, bool]:
        """Read a satisfying assignment off any pairwise equilibrium of the game."""
        paid = State(self.game, efforts_in(self.game, state)).rewards
        values = {v: paid[decision(-v)] >= paid[decision(v)] for v in range(1, self.variables + 1)}
        formula = self._construction.formula
        if failure := formula.first_failure(formula.true_literals(values)):
            raise InputError(f"the state is no pairwise equilibrium: its assignment fails {failure}")
        return values

    def to_dict(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "source": cite(self._construction.label),
            "variables": self.variables,
            "clauses": len(self.clauses),
            "players": len(self.game.players),
            "projects": len(self.game.projects),
        }

    def _lines(self) -> list[str]:
        return [
            f"A game of {counted(len(self.game.players), 'player')} and "
            f"{counted(len(self.game.projects), 'project')}, from a formula of "
            f"{counted(self.variables, 'variable')} and {counted(len(self.clauses), 'clause')}.",
            "It has a pairwise equilibrium exactly if the formula can be satisfied "
            f"({cite(self._construction.label)}).",
        ]


def reduction(
    formula: str | os.PathLike[str] | Iterable[Iterable[int]], kind: str = "product-sum"
) -> Reduction:
    """Build the game that has a pairwise equilibrium exactly if a formula can be satisfied.

    The formula is a DIMACS file, or a list of clauses of any length. The `kind` picks the rewards:
    `product-sum` (c·xy and c(x+y)), `min` (convex in the minimum) or `min-equal-budgets`.

    >>> made = reduction([[1, 2, 3], [-1, -2, 3]], kind="min")
    >>> made.to_assignment(made.to_state([1, -2, -3]))
    {1: True, 2: False, 3: False}
    """
    if not isinstance(kind, str) or kind not in KINDS:
        hint = suggestion(str(kind), KINDS)
        raise InputError(f"{kind!r} is no kind of reduction; the kinds are {listed(list(KINDS))}.{hint}")
    if isinstance(formula, str | os.PathLike):
        parsed = parse_formula(*read_text(formula))
    else:
        parsed = Formula.of(formula)
    construction = KINDS[kind](parsed)
    return Reduction(kind, construction.sketch().game(), construction)

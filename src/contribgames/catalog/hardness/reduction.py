"""`reduction`, and what it returns."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from contribgames.catalog.hardness.cnf import Assignment, CnfFormula, parse_formula, read_text
from contribgames.catalog.hardness.gadgets import KINDS, Construction, decision
from contribgames.errors import InputError
from contribgames.model.citations import cite
from contribgames.model.game import Game
from contribgames.model.results import Result
from contribgames.model.state import State, efforts_in
from contribgames.runtime.text import counted, listed, suggestion


@dataclass(frozen=True, repr=False, eq=False)
class Reduction(Result):
    """A game that has a pairwise equilibrium exactly if a formula can be satisfied, with maps both ways.

    Attributes
    ----------
    kind
        The kind of reduction: "product-sum", "min" or "min-equal-budgets".
    game
        The game.
    variables
        The number of variables, which count from 1.
    clauses
        The clauses, each a tuple of distinct literals.
    """

    kind: str
    game: Game
    _construction: Construction

    @property
    def variables(self) -> int:
        """The number of variables."""
        return self._construction.formula.variables

    @property
    def clauses(self) -> tuple[tuple[int, ...], ...]:
        """The clauses, each a tuple of distinct literals."""
        return self._construction.formula.clauses

    def to_state(self, assignment: Assignment) -> State:
        """Turn a satisfying assignment into a pairwise equilibrium.

        Parameters
        ----------
        assignment
            A value for each variable, as `{1: True, 2: False}` or as the true literals `[1, -2]`.

        Returns
        -------
        State
            A pairwise equilibrium of `game`.

        Raises
        ------
        InputError
            If a variable has no value or both, or a clause is not satisfied.
        """
        formula = self._construction.formula
        true = formula.true_literals(assignment)
        if failure := formula.first_failure(true):
            raise InputError(f"the assignment does not satisfy {failure}")
        return self._construction.builder().state(self.game, self._construction.equilibrium(true))

    def to_assignment(self, state: State) -> dict[int, bool]:
        """Read a satisfying assignment off a pairwise equilibrium.

        Parameters
        ----------
        state
            Any pairwise equilibrium of `game`. Its stability is not checked.

        Returns
        -------
        dict
            The value of each variable.

        Raises
        ------
        InputError
            If the values fail a clause, which shows that the state is no pairwise equilibrium.
        """
        paid = State(self.game, efforts_in(self.game, state)).rewards
        values = {v: paid[decision(-v)] >= paid[decision(v)] for v in range(1, self.variables + 1)}
        formula = self._construction.formula
        if failure := formula.first_failure(formula.true_literals(values)):
            raise InputError(f"the state is no pairwise equilibrium: its assignment fails {failure}")
        return values

    def to_dict(self) -> dict[str, Any]:
        """Return a summary as plain data.

        Returns
        -------
        dict
            The "kind", its "source" in the paper, and the numbers of "variables", "clauses", "players" and
            "projects".
        """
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
    """Build a game that has a pairwise equilibrium exactly if a formula can be satisfied.

    Parameters
    ----------
    formula
        The path of a DIMACS file, "-" for standard input, or a list of clauses of any length. A clause
        lists literals: 3 is variable 3, and -3 its negation.
    kind
        The rewards: "product-sum" (c·xy and c(x+y); Theorem 2.7), "min" (convex in the minimum; Theorem
        4.5) or "min-equal-budgets" (convex or concave in the minimum; Corollary 4.6).

    Returns
    -------
    Reduction
        The game, with the maps between satisfying assignments and equilibria.

    Raises
    ------
    InputError
        If the kind is unknown, or the formula cannot be read or has more than a million variables.

    Examples
    --------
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
        parsed = CnfFormula.of(formula)
    construction = KINDS[kind](parsed)
    return Reduction(kind, construction.builder().game(), construction)

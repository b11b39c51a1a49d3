"""Propositional satisfiability by CryptoMiniSat, with the encodings of counts and of real numbers.

A literal is a whole number other than 0, and its negative is its negation. Clauses may be added between
calls. The solver's reasoning is exact, so "unsatisfiable" is as good as the clauses are.
"""

import bisect
from collections.abc import Iterable, Sequence

import numpy as np

from contribgames.runtime import limits
from contribgames.runtime.arrays import Bools, Ints
from contribgames.runtime.deadline import Deadline

TRUE, FALSE = 1, -1


class Model:
    """A satisfying assignment. Index it by a literal, or by an array of them."""

    def __init__(self, values: Bools) -> None:
        self._values = values

    def __getitem__(self, literals: Ints) -> Bools:
        holds: Bools = self._values[np.abs(literals)] == (literals > 0)
        return holds

    def affirms(self, literal: int) -> bool:
        """Say whether a literal is true. Of one that is newer than the model, neither sign is."""
        return abs(literal) < len(self._values) and bool(self._values[abs(literal)] == (literal > 0))


class SatSolver:
    def __init__(self) -> None:
        import pycryptosat

        self._solver, self._count = pycryptosat.Solver(), 1
        self._waiting: list[Sequence[int]] = [[TRUE]]
        self._learnt: set[tuple[int, ...]] = set()

    def variable(self) -> int:
        """Return a new literal. The solver leaves free variables true, so it is a negated one."""
        self._count += 1
        return -self._count

    def variables(self, count: int) -> Ints:
        self._count += count
        return -np.arange(self._count - count + 1, self._count + 1)

    def add(self, *clause: int) -> None:
        if TRUE not in clause:
            self._waiting.append(clause)

    def learn(self, clause: Iterable[int]) -> None:
        """Add a clause unless it is known, so that `learnt` shows whether a search gets anywhere."""
        if (key := tuple(sorted(clause))) not in self._learnt:
            self._learnt.add(key)
            self.add(*key)

    @property
    def learnt(self) -> int:
        return len(self._learnt)

    def add_each(self, *literals: Ints | int) -> None:
        """Add a clause for each place in some arrays of literals."""
        clauses = np.column_stack(np.broadcast_arrays(*literals, 0))
        self._solver.add_clauses(clauses[(clauses != TRUE).all(axis=1)].ravel())

    def count_on(self, literals: Ints, is_first: Bools, fewer: Ints | int = TRUE) -> tuple[Ints, Ints]:
        """Make a row of a sequential counter, which starts anew wherever `is_first`.

        `fewer` says of each place that k - 1 literals before it hold. Return the literals which say that k
        do, before the place and up to it.
        """
        up_to = self.variables(len(literals))
        before = np.where(is_first, FALSE, np.roll(up_to, 1))
        self.add_each(-before, up_to)
        self.add_each(-literals, -fewer, up_to)
        self.add_each(-up_to, before, literals)
        self.add_each(-up_to, before, fewer)
        return before, up_to

    def solve(self, assumptions: list[int], deadline: Deadline) -> Model | list[int]:
        """Return a model, or else assumptions that cannot all hold. Raises `OutOfTime`."""
        while (answer := self.attempt(assumptions, deadline)) is None:
            pass
        return answer

    def attempt(self, assumptions: list[int], deadline: Deadline) -> Model | list[int] | None:
        """Like `solve`, but give up after one turn.

        The solver sees neither the deadline nor Ctrl-C, so turns are short. They are counted in conflicts,
        which keeps its path the same on any machine.
        """
        deadline.enforce()
        # The last clause tells the solver of variables that are in no other.
        self._solver.add_clauses([*self._waiting, (self._count, -self._count)])
        self._waiting = []
        seconds = min(deadline.remaining, limits.SECONDS_OF_A_SAT_TURN) + 1e-3
        satisfiable, values = self._solver.solve(
            assumptions, time_limit=seconds, confl_limit=limits.CONFLICTS_OF_A_SAT_TURN
        )
        if satisfiable:
            return Model(np.array(values, dtype=bool))
        return None if satisfiable is None else [-literal for literal in self._solver.get_conflict()]


class Count:
    """How many of some literals hold, as a sequential counter that grows as far as it is asked."""

    def __init__(self, solver: SatSolver, literals: Ints) -> None:
        self._solver, self._literals = solver, literals
        self._fewer: Ints | int = TRUE
        self._reached = [TRUE]

    def __len__(self) -> int:
        return len(self._literals)

    def at_least(self, number: int) -> int:
        if number > len(self._literals):
            return FALSE
        if number == len(self._literals) == 1:
            return int(self._literals[0])
        while len(self._reached) <= number:
            is_first = np.arange(len(self._literals)) == 0
            self._fewer, up_to = self._solver.count_on(self._literals, is_first, self._fewer)
            self._reached.append(int(up_to[-1]))
        return self._reached[number]


class Thresholds:
    """A real number in the order encoding: a literal for each value that it has been asked to reach."""

    def __init__(self, solver: SatSolver) -> None:
        self._solver = solver
        self.values: list[float] = []
        self.literals: list[int] = []

    def at_least(self, value: float) -> int:
        place = bisect.bisect_left(self.values, value)
        if self.values[place : place + 1] != [value]:
            literal = self._solver.variable()
            if place:
                self._solver.add(-literal, self.literals[place - 1])
            if place < len(self.values):
                self._solver.add(-self.literals[place], literal)
            self.values.insert(place, value)
            self.literals.insert(place, literal)
        return self.literals[place]

    def last_up_to(self, value: float) -> float:
        """Return the largest value so far that is not above this one."""
        place = bisect.bisect_right(self.values, value)
        return self.values[place - 1] if place else -np.inf

"""A mixed-integer nonlinear program in the game's own units, scaled for the `gate` and solved globally."""

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from contribgames.runtime import limits
from contribgames.runtime.deadline import Deadline
from contribgames.solvers.gate import Gate, NumericalTrouble, Outcome, largest_coefficient
from contribgames.solvers.terms import Term, total

WIDE = 1e4  # Of two sizes further apart, the solver sees too few digits of the smaller.
_NARROW = 1e-2  # A variable whose range is less than this fraction of its size is measured from its low end.
_SLACK = 1e-7
_UNSEEN = 2e-9  # Of its unit, the solver takes objective values this close for equal.

Solution = TypeVar("Solution")


def confirm(
    search: Callable[[Deadline, bool], float | None], deadline: Deadline, first: limits.Allowance
) -> float:
    """Return a bound on the maximum as far as two differently configured searches agree on it.

    Now and then the solver's rounding loses a solution. So `search(deadline, alternate)` runs with the
    default settings for the allowance `first`, and then with the alternate ones. It returns its bound, or
    `None` if it claims nothing and needs no second run.
    """
    bound = search(deadline.allot(first), False)
    second = None if bound is None else search(deadline, True)
    return math.inf if bound is None or second is None else max(bound, second)


class MINLP:
    """Variables run from 0 to 1 inside the solver, and constraints are divided by their size.

    Adding a constraint raises `OutOfTime` once the deadline has passed, so that the time limit also
    covers building. Constraints may be added after a solve, and the program solved again.
    """

    def __init__(self, deadline: Deadline, feasibility: float = 1e-8) -> None:
        self.deadline, self.gate = deadline, Gate(feasibility)
        self._slack = Term.of(feasibility)
        self._binaries: list[Any] = []
        self._contradictory = False
        self._cutoff = -math.inf
        self._objective_unit, self._objective_offset = 1.0, 0.0

    def variable(self, high: float, low: float = 0.0) -> Term:
        if not math.isfinite(high - low):
            raise NumericalTrouble("a part of a reward has no finite bound")
        if high <= low:
            return Term.of(low)
        unit = max(abs(low), abs(high))
        if high - low < _NARROW * unit:
            return Term(self.gate.variable(0.0, 1.0) * (high - low) + low, low, high)
        return Term(self.gate.variable(low / unit, high / unit) * unit, low, high)

    def binary(self) -> Term:
        self._binaries.append(self.gate.variable(0, 1, binary=True))
        return Term(1.0 * self._binaries[-1], 0.0, 1.0)

    def at_most(self, small: Term | float, large: Term | float, unit: float | None = None) -> None:
        """Require `small <= large`. The solver's tolerance is relative to `unit`, by default their size."""
        self._require(Term.of(small), Term.of(large), unit, equal=False)

    def equal(self, one: Term | float, other: Term | float, unit: float | None = None) -> None:
        self._require(Term.of(one), Term.of(other), unit, equal=True)

    def _require(self, one: Term, other: Term, unit: float | None, equal: bool) -> None:
        self.deadline.enforce()
        excess, size = one - other, max(one.size, other.size)
        if not math.isfinite(excess.size):
            raise NumericalTrouble("a part of a reward has no finite bound")
        rounding = (1e-12 if excess.fixed else _SLACK) * max(size, unit or 0.0)
        self._contradictory |= excess.low > rounding or (equal and excess.high < -rounding)
        if not excess.fixed and size > 0:
            unit = max(unit or size, largest_coefficient(excess.expression) / WIDE)
            self.gate.require(excess.expression / unit, equal)

    def named(self, term: Term) -> Term:
        """Return one variable that equals a term, for use in many constraints."""
        if term.fixed:
            return term
        name = self.variable(term.high, term.low)
        self.equal(name, term)
        return name

    def at_most_if(
        self, switch: Term, small: Term | float, large: Term | float, unit: float | None = None
    ) -> None:
        """Require `small <= large` wherever the 0/1 term `switch` is 1."""
        small, large = Term.of(small), Term.of(large)
        slack = small.high - large.low
        if slack > 0:
            self.at_most(small, large + slack * (1 - switch), unit or max(small.size, large.size))

    def slack(self, size: float) -> Term:
        """Return the room that keeps rounding from cutting off a solution, in a constraint of this size."""
        return self._slack * size

    def with_slack(self, small: Term, large: Term) -> tuple[Term, Term]:
        """Return the sides of `small <= large` with that room."""
        if small.high <= large.low:
            return small, large
        return small, large + self.slack(max(small.size, large.size))

    def only_if(self, small: Term | float, large: Term | float) -> Term:
        """Return a binary that can be 1 only where `small <= large`."""
        small, large = Term.of(small), Term.of(large)
        if small.low > large.high + 1e-6 * max(small.size, large.size):
            return Term.of(0.0)
        switch = self.binary()
        self.at_most_if(switch, small, large)
        return switch

    def any_of(self, conditions: Sequence[tuple[Term, Term]], unless: Iterable[Term] = ()) -> None:
        """Require `small <= large` for one of the pairs, unless one of some 0/1 terms is 1."""
        if any(small.high <= large.low for small, large in conditions):
            return
        unless = list(unless)
        if len(conditions) == 1 and not unless:
            self.at_most(*conditions[0])
            return
        switches = [self.only_if(small, large) for small, large in conditions]
        self.at_most(1.0, total([*switches, *unless]), unit=1.0)

    def maximize(self, objective: Term, unit: float | None = None) -> None:
        """Set the objective; `unit` should be near the size of its best value."""
        if objective.fixed:
            self._objective_unit, self._objective_offset = 1.0, objective.low
            self.gate.maximize(0.0 * self.binary().expression)
            return
        if objective.expression.degree() > 1:
            stand_in = self.variable(objective.high, objective.low)
            self.at_most(stand_in, objective, unit)
            objective = stand_in
        self._objective_offset = 0.0
        self._objective_unit = max(unit or objective.size, largest_coefficient(objective.expression) / WIDE)
        self.gate.maximize(objective.expression / (self._objective_unit or 1.0))

    def set_cutoff(self, value: float, close_enough: float) -> None:
        """Ignore solutions up to a value, below which no bound then falls; stop at a bound close enough."""
        self._cutoff = value
        self.gate.set_cutoff(
            *[(v - self._objective_offset) / self._objective_unit for v in (value, close_enough)]
        )

    def solve(
        self,
        deadline: Deadline | None = None,
        *,
        gap: float = 1e-7,
        solutions: int = -1,
        nodes: int = -1,
        alternate: bool = False,
    ) -> Outcome:
        """Search until the relative gap closes, enough solutions or nodes are seen, or the time is up.

        The bound of one solve is no proof: `alternate` picks the other settings that `confirm` asks for.
        """
        if self._contradictory:
            return Outcome("infeasible", -math.inf, False)
        deadline = Deadline(min((deadline or self.deadline).end, self.deadline.end))
        if deadline.expired:
            return Outcome("stopped", math.inf, False)
        outcome = self.gate.solve(deadline, gap, solutions, nodes, alternate)
        beats_cutoff = outcome.has_solution and self._unscaled(self.gate.best_objective()) > self._cutoff
        bound = max(self._unscaled(outcome.bound), self._cutoff) + _UNSEEN * self._objective_unit
        return Outcome(outcome.status, bound, beats_cutoff)

    def _unscaled(self, objective: float) -> float:
        return objective * self._objective_unit + self._objective_offset

    def solve_confirmed(
        self,
        read: Callable[[], Solution],
        deadline: Deadline,
        first: limits.Allowance = limits.FIRST_OF_TWO_SOLVES,
        *,
        gap: float = 1e-7,
        solutions: int = -1,
    ) -> tuple[Outcome, list[Solution]]:
        """Solve under `confirm`. Return the outcome, and what `read` made of each solve's solution.

        The outcome is "solved" or "infeasible" only if both solves ended. A solve that has found the
        `solutions` asked for is not repeated, and gives no bound.
        """
        outcomes, found = list[Outcome](), list[Solution]()

        def search(turn: Deadline, alternate: bool) -> float | None:
            outcomes.append(outcome := self.solve(turn, gap=gap, solutions=solutions, alternate=alternate))
            found.extend([read()] if outcome.has_solution else [])
            return None if solutions > 0 and outcome.has_solution else outcome.bound

        bound = confirm(search, deadline, first)
        order = ("infeasible", "solved", "stopped", "out of memory", "failed")
        weaker = max(outcomes, key=lambda outcome: order.index(outcome.status))
        return replace(weaker, bound=bound, has_solution=bool(found)), found

    def value(self, term: Term) -> float:
        """Return a term's value in the best solution of the last solve."""
        return float(term.expression) if term.fixed else self.gate.value(term.expression)


class RelaxedMINLP(MINLP):
    """A program that must not lose a solution, even one that only just satisfies it.

    Its slack is ten times the solver's tolerance; `with_fixed_integers` takes that away.
    """

    def __init__(self, deadline: Deadline) -> None:
        super().__init__(deadline)
        self._switch = self.gate.variable(1, 1)
        self._slack = Term(_SLACK * self._switch, 0.0, _SLACK)

    @contextlib.contextmanager
    def with_fixed_integers(self) -> Iterator[None]:
        """For a while, keep the choices of the last solution, and take the slack away."""
        choices = [(binary, round(self.gate.value(binary))) for binary in self._binaries]
        for variable, value in [*choices, (self._switch, 0)]:
            self.gate.confine(variable, value, value)
        yield
        for binary in self._binaries:
            self.gate.confine(binary, 0, 1)
        self.gate.confine(self._switch, 1, 1)

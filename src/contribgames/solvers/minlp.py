"""A mixed-integer nonlinear program, solved globally by SCIP."""

import contextlib
import math
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeVar

from contribgames.runtime import limits
from contribgames.runtime.deadline import Deadline
from contribgames.solvers.redirect_output import output_redirected
from contribgames.solvers.terms import Term, total

_LARGEST_COEFFICIENT = 1e13  # From about 1e15 on, SCIP treats numbers as infinite in places.

_ALTERNATE_SETTINGS = {
    "constraints/nonlinear/varboundrelax": ("b", "r"),
    "constraints/nonlinear/varboundrelaxamount": (1e-8, 1e-9),
    "misc/allowstrongdualreds": (True, False),
    "presolving/donotaggr": (False, True),
    "presolving/donotmultaggr": (False, True),
    "randomization/permutationseed": (0, 1),
    "randomization/permutevars": (False, True),
    "randomization/randomseedshift": (0, 1),
}
_SLACK = 1e-7
_OFF = 3  # SCIP_PARAMSETTING_OFF


Solution = TypeVar("Solution")


class NumericalTrouble(Exception):
    """The program cannot be stated in numbers that the solver can be trusted with."""


@dataclass(frozen=True)
class Outcome:
    """`bound` is at least the true maximum: infinite after a failure, minus infinity if infeasible."""

    status: Literal["solved", "infeasible", "stopped", "failed"]
    bound: float
    has_solution: bool

    @property
    def unknown_reason(self) -> str:
        """Why a solve that gave neither a solution nor a proof did not."""
        return "the global solver failed" if self.status == "failed" else limits.OUT_OF_TIME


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
        import pyscipopt

        self.deadline = deadline
        self._model = pyscipopt.Model()
        self._model.hideOutput()
        self._model.setParams(
            {
                "numerics/feastol": feasibility,
                "numerics/epsilon": min(1e-9, feasibility / 10),
                "numerics/sumepsilon": min(1e-6, feasibility * 10),
                "limits/memory": 4_000,
                "misc/catchctrlc": threading.current_thread() is threading.main_thread(),
                # Neither watches the clock closely, and both take long on programs like ours.
                "misc/usesymmetry": 0,
                "heuristics/mpec/freq": -1,
                "heuristics/multistart/freq": -1,
                # These two take most of the time at the root, and save little of it later.
                "propagating/obbt/freq": -1,
                "separating/aggregation/freq": -1,
            }
        )
        self._solved = False
        self._contradictory = False
        self._cutoff = -math.inf
        self._objective_unit, self._objective_offset = 1.0, 0.0

    def _editable(self) -> Any:
        if self._solved:
            self._model.freeTransform()
            self._solved = False
        return self._model

    def variable(self, high: float, low: float = 0.0) -> Term:
        if not math.isfinite(high - low):
            raise NumericalTrouble("a part of a reward has no finite bound")
        if high <= low:
            return Term.of(low)
        unit = max(abs(low), abs(high))
        return Term(self._editable().addVar(lb=low / unit, ub=high / unit) * unit, low, high)

    def integer(self, high: int) -> Term:
        return Term(1.0 * self._editable().addVar(vtype="B" if high == 1 else "I", lb=0, ub=high), 0.0, high)

    def binary(self) -> Term:
        return self.integer(1)

    def at_most(self, small: Term | float, large: Term | float, unit: float | None = None) -> None:
        """Require `small <= large`. The solver's tolerance is relative to `unit`, by default their size."""
        small, large = Term.of(small), Term.of(large)
        excess, unit = small - large, unit or max(small.size, large.size)
        if excess.fixed:
            self._contradictory |= excess.low > 1e-12 * unit
        elif unit > 0:
            self.add(self._scaled(excess, unit) <= 0)

    def equal(self, one: Term | float, other: Term | float, unit: float | None = None) -> None:
        one, other = Term.of(one), Term.of(other)
        excess, unit = one - other, unit or max(one.size, other.size)
        if excess.fixed:
            self._contradictory |= excess.size > 1e-12 * unit
        elif unit > 0:
            self.add(self._scaled(excess, unit) == 0)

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

    def with_slack(self, small: Term, large: Term) -> tuple[Term, Term]:
        """Return the sides of `small <= large` with the program's slack; a plain program has none."""
        return small, large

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

    def add(self, constraint: Any) -> None:
        """Add one of the solver's own constraints, already scaled."""
        self.deadline.enforce()
        self._editable().addCons(constraint)

    @staticmethod
    def _scaled(term: Term, unit: float) -> Any:
        if not term.size / unit < _LARGEST_COEFFICIENT:
            raise NumericalTrouble("the rewards differ by too many orders of magnitude")
        return term.expression * (1.0 / unit)

    def maximize(self, objective: Term, unit: float | None = None) -> None:
        """Set the objective; `unit` should be near the size of its best value."""
        self._objective_unit = unit or objective.size or 1.0
        if objective.fixed:
            self._objective_offset = objective.low
            self._editable().setObjective(0.0 * self.binary().expression, "maximize")
            return
        if objective.expression.degree() > 1:
            stand_in = self.variable(objective.high, objective.low)
            self.at_most(stand_in, objective, self._objective_unit)
            objective = stand_in
        self._objective_offset = 0.0
        self._editable().setObjective(self._scaled(objective, self._objective_unit), "maximize")

    def set_cutoff(self, value: float, close_enough: float) -> None:
        """Ignore solutions up to a value, below which no bound then falls; stop at a bound close enough."""
        self._cutoff = value
        self._editable().setObjlimit((value - self._objective_offset) / self._objective_unit)
        self._model.setParam("limits/dual", (close_enough - self._objective_offset) / self._objective_unit)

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
        seconds = min((deadline or self.deadline).remaining, self.deadline.remaining, 1e9)
        if seconds <= 0:
            return Outcome("stopped", math.inf, False)
        model = self._editable()
        model.setParams({"limits/time": seconds, "limits/gap": gap, "limits/solutions": solutions})
        model.setParams(
            {"limits/nodes": nodes, **{name: ways[alternate] for name, ways in _ALTERNATE_SETTINGS.items()}}
        )
        self._solved = True
        try:
            with output_redirected():
                model.optimizeNogil()
        except Exception:  # PySCIPOpt raises a bare Exception for every error of the solver.
            return Outcome("failed", math.inf, False)
        return self._outcome(model.getStatus())

    def solve_confirmed(
        self,
        read: Callable[[], Solution],
        deadline: Deadline,
        first: limits.Allowance = limits.ALL,
        *,
        gap: float = 1e-7,
        solutions: int = -1,
    ) -> tuple[Outcome, list[Solution]]:
        """Solve under `confirm`. Return the outcome, and what `read` made of each solve's solution.

        A solve is not repeated once it has found the `solutions` asked for, or has given up with all the
        time at its disposal. Its bound then stands alone.
        """
        outcomes, found = list[Outcome](), list[Solution]()

        def search(turn: Deadline, alternate: bool) -> float | None:
            outcomes.append(outcome := self.solve(turn, gap=gap, solutions=solutions, alternate=alternate))
            found.extend([read()] if outcome.has_solution else [])
            gave_up = outcome.status in ("stopped", "failed") and first == limits.ALL
            return None if gave_up or (solutions > 0 and outcome.has_solution) else outcome.bound

        confirm(search, deadline, first)
        return replace(outcomes[-1], bound=max(outcome.bound for outcome in outcomes)), found

    def _outcome(self, status: str) -> Outcome:
        if status == "userinterrupt":
            raise KeyboardInterrupt
        if status == "infeasible":
            return Outcome("infeasible", self._cutoff, False)
        solved = status in ("optimal", "gaplimit", "duallimit")
        if not solved and status not in ("timelimit", "sollimit", "memlimit", "nodelimit"):
            return Outcome("failed", math.inf, False)
        bound = self._model.getDualbound()
        bound = math.inf if abs(bound) >= 1e19 else bound * self._objective_unit + self._objective_offset
        return Outcome("solved" if solved else "stopped", max(bound, self._cutoff), self._has_solution())

    def _has_solution(self) -> bool:
        if not self._model.getNSols():
            return False
        value = self._model.getSolObjVal(self._model.getBestSol())
        return bool(value * self._objective_unit + self._objective_offset > self._cutoff)

    def value(self, term: Term) -> float:
        """Return a term's value in the best solution of the last solve."""
        return float(term.expression if term.fixed else self._model.getBestSol()[term.expression])


class RelaxedMINLP(MINLP):
    """A program that must not lose a solution, even one that only just satisfies it.

    Constraints that are made `with_slack` may be missed by a little; `with_fixed_integers` takes that away.
    """

    def __init__(self, deadline: Deadline) -> None:
        super().__init__(deadline)
        self._slack = self._model.addVar(lb=1, ub=1)
        # Its many choices are settled faster by branching than by cuts and all but one heuristic.
        self._model.setHeuristics(_OFF)
        self._model.setSeparating(_OFF)
        self._model.setParam("heuristics/subnlp/freq", 1)

    def with_slack(self, small: Term, large: Term) -> tuple[Term, Term]:
        if small.high <= large.low:
            return small, large
        return small, large + Term(1.0 * self._slack, 0.0, 1.0) * (_SLACK * max(small.size, large.size))

    @contextlib.contextmanager
    def with_fixed_integers(self) -> Iterator[None]:
        """For a while, keep the choices of the last solution, and take the slack away."""
        solution = self._model.getBestSol()
        choices = [(var, round(solution[var])) for var in self._model.getVars() if var.vtype() == "BINARY"]
        for var, value in [*choices, (self._slack, 0)]:
            self._confine(var, value, value)
        try:
            yield
        finally:
            for var, _ in choices:
                self._confine(var, 0, 1)
            self._confine(self._slack, 1, 1)

    def _confine(self, var: object, low: float, high: float) -> None:
        model = self._editable()
        model.chgVarLb(var, 0)
        model.chgVarUb(var, high)
        model.chgVarLb(var, low)

"""The one gate to SCIP: every variable, constraint and objective passes here, and so does every status.

SCIP's tolerances are absolute. It takes a number below 1e-9 for 0 and one above 1e20 for infinity, and then
solves another model without a word. So variables lie in [-1, 1], and a constraint comes divided by its
size. A coefficient that is then too small to see is replaced by the interval of its term, which only relaxes
the constraint. One that is too large raises `NumericalTrouble`, and the model is never sent.
"""

import math
from dataclasses import dataclass
from typing import Any, Literal

from contribgames.runtime import limits
from contribgames.runtime.deadline import Deadline, OutOfTime
from contribgames.solvers import scip_thread

LARGEST_COEFFICIENT = 1e6
_SMALLEST_COEFFICIENT = 1e-9
_INFINITY = 1e19

Status = Literal["solved", "infeasible", "stopped", "out of memory", "failed"]

_STATUSES: dict[str, Status] = {
    **dict.fromkeys(("optimal", "gaplimit", "duallimit"), "solved"),
    "infeasible": "infeasible",
    **dict.fromkeys(("timelimit", "userinterrupt", "sollimit", "nodelimit"), "stopped"),
    "memlimit": "out of memory",
    # All variables are bounded and we set no other limit, so each of these means that SCIP went wrong.
    **dict.fromkeys(("unbounded", "inforunbd", "unknown", "totalnodelimit", "stallnodelimit"), "failed"),
    **dict.fromkeys(("bestsollimit", "restartlimit", "primallimit", scip_thread.RAISED), "failed"),
}
_PRESOLVING = {
    "presolving/donotaggr": (False, True),
    "presolving/donotmultaggr": (False, True),
    "misc/allowstrongdualreds": (True, False),
}
_ALTERNATE_SETTINGS = {
    "constraints/nonlinear/varboundrelax": ("b", "r"),
    "constraints/nonlinear/varboundrelaxamount": (1e-8, 1e-9),
    **_PRESOLVING,
}
_ATTEMPTS = 3
_FEW_NODES = 300
_TRANSFORMED = 3  # Before this stage SCIP has no bound, and crashes if it is asked for one.
_FAST, _OFF = 2, 3  # SCIP_PARAMSETTING


class NumericalTrouble(Exception):
    """The program cannot be stated in numbers that the solver can be trusted with."""


@dataclass(frozen=True)
class Outcome:
    """`bound` is at least the true maximum: infinite after a failure, minus infinity if infeasible."""

    status: Status
    bound: float
    has_solution: bool

    @property
    def unknown_reason(self) -> str:
        """Why a solve that gave neither a solution nor a proof did not."""
        reasons = {"stopped": limits.OUT_OF_TIME, "out of memory": "the global solver ran out of memory"}
        return reasons.get(self.status, "the global solver failed")


class Gate:
    """A SCIP model that maximises. All its numbers are scaled ones."""

    def __init__(self, feasibility: float) -> None:
        import pyscipopt

        self._model = pyscipopt.Model()
        self._model.hideOutput()
        self._model.setParams(
            {
                "numerics/feastol": feasibility,
                "numerics/epsilon": min(1e-9, feasibility / 10),
                "numerics/sumepsilon": min(1e-6, feasibility * 10),
                "limits/memory": 4_000,
                "misc/catchctrlc": False,
                # Neither watches the clock closely, and both take long on programs like ours.
                "misc/usesymmetry": 0,
                "heuristics/mpec/freq": -1,
                "heuristics/multistart/freq": -1,
                # These two take most of the time at the root, and save little of it later.
                "propagating/obbt/freq": -1,
                "separating/aggregation/freq": -1,
            }
        )
        self._status = scip_thread.NOT_STARTED
        self._left_out_of_objective, self._default_nodes, self._varies_scaling = 0.0, 0, False

    def _editable(self) -> Any:
        if self._status == scip_thread.ABANDONED:
            raise OutOfTime
        if self._status != scip_thread.NOT_STARTED:
            self._model.freeTransform()
            self._status = scip_thread.NOT_STARTED
        return self._model

    def prefer_branching(self, *, cuts: bool, first_depth: int, every: int, small: bool = False) -> None:
        """Turn off all heuristics but the local solver. That is slow too, so it runs only at some depths."""
        self._model.setHeuristics(_OFF)
        self._model.setSeparating(_FAST if cuts else _OFF)
        self._model.setParams({"heuristics/subnlp/freq": every, "heuristics/subnlp/freqofs": first_depth})
        if small:
            self._model.setPresolve(_FAST)

    def branch_on_sums(self) -> None:
        """Split the range of a function's argument, and not the efforts that give it in many ways."""
        self._model.setParams({"constraints/nonlinear/branching/aux": 0, "expr/pow/expandmaxexponent": 1})
        self._varies_scaling = True  # Such programs are flat in some directions, which strains the LP solver.

    def variable(self, low: float, high: float, binary: bool = False) -> Any:
        if not -1 <= low <= high <= 1:
            raise NumericalTrouble("a part of a reward has no finite bound")
        return self._editable().addVar(vtype="B" if binary else "C", lb=low, ub=high)

    def confine(self, variable: Any, low: float, high: float) -> None:
        """Give a variable that is never negative new bounds."""
        model = self._editable()
        model.chgVarLb(variable, 0)
        model.chgVarUb(variable, high)
        model.chgVarLb(variable, low)

    def require(
        self, polynomial: Any, equal: bool = False, function: Any = None, factor: float = 1.0
    ) -> None:
        """Require that `polynomial + factor * function` is at most 0, or equal to 0.

        The function is one of SCIP's own, of an `argument`. Its values must be at most about 1.
        """
        from pyscipopt.scip import ExprCons

        expression, left_out = _visible_part(polynomial)
        if function is not None:
            _check_range(factor)
            expression = expression + function * factor
        self._editable().addCons(ExprCons(expression, lhs=-left_out if equal else None, rhs=left_out))

    @staticmethod
    def argument(polynomial: Any) -> Any:
        """Return a polynomial for use inside a function."""
        _check_range(largest_coefficient(polynomial))
        return polynomial

    def maximize(self, linear: Any) -> None:
        expression, self._left_out_of_objective = _visible_part(linear)
        self._editable().setObjective(expression, "maximize")

    def set_cutoff(self, value: float, close_enough: float) -> None:
        self._editable().setObjlimit(value - self._left_out_of_objective)
        self._model.setParam("limits/dual", close_enough)

    def solve(self, deadline: Deadline, gap: float, solutions: int, nodes: int, alternate: bool) -> Outcome:
        settings: dict[str, Any] = {name: ways[alternate] for name, ways in _ALTERNATE_SETTINGS.items()}
        settings |= {"limits/gap": gap, "limits/solutions": solutions, "limits/nodes": nodes}
        # With less presolving, a proof that was quick may never end. Then only the other settings differ.
        limited = alternate and nodes < 0
        patience = {"limits/nodes": _FEW_NODES + 2 * self._default_nodes} if limited else {}
        self._optimize(deadline, settings | patience, int(alternate))
        if limited and self._status == "nodelimit":
            self._optimize(deadline, settings | {name: ways[0] for name, ways in _PRESOLVING.items()}, 1)
        model = self._model
        if self._status in (scip_thread.NOT_STARTED, scip_thread.ABANDONED):
            return Outcome("stopped", math.inf, False)
        status = _STATUSES.get(self._status, "failed")
        if not alternate and status != "failed" and model.getStage() >= _TRANSFORMED:
            self._default_nodes = model.getNNodes()
        if status in ("infeasible", "failed") or model.getStage() < _TRANSFORMED:
            return Outcome(status, -math.inf if status == "infeasible" else math.inf, False)
        bound = model.getDualbound()
        bound = bound + self._left_out_of_objective if abs(bound) < _INFINITY else math.inf
        return Outcome(status, bound, model.getNSols() > 0)

    def _optimize(self, deadline: Deadline, settings: dict[str, Any], first_seed: int) -> None:
        for attempt in range(_ATTEMPTS):  # An error of the LP solver seldom recurs with another seed.
            model, seed = self._editable(), first_seed + 2 * attempt
            scaling = 1 + (attempt + first_seed * self._varies_scaling) % 2
            model.setParams(settings | {"randomization/permutevars": seed > 0, "lp/scaling": scaling})
            model.setParams({"randomization/permutationseed": seed, "randomization/randomseedshift": seed})
            self._status = scip_thread.ABANDONED  # So it stays after Ctrl-C.
            self._status = scip_thread.optimize(model, deadline)
            if self._status != scip_thread.RAISED:
                return

    def best_objective(self) -> float:
        return float(self._model.getSolObjVal(self._model.getBestSol()))

    def value(self, polynomial: Any) -> float:
        """Return a value in the best solution of the last solve."""
        return float(self._model.getBestSol()[polynomial])


def largest_coefficient(polynomial: Any) -> float:
    return float(max(map(abs, polynomial.terms.values()), default=0.0))


def _check_range(coefficient: float) -> None:
    if not abs(coefficient) <= LARGEST_COEFFICIENT:
        raise NumericalTrouble("the rewards differ by too many orders of magnitude for the global solver")


def _visible_part(polynomial: Any) -> tuple[Any, float]:
    """Leave out the terms that SCIP would take for 0; return the rest, and the most that they add up to."""
    kept, left_out = {}, 0.0
    for monomial, coefficient in polynomial.terms.items():
        if abs(coefficient) < _SMALLEST_COEFFICIENT and len(monomial):
            left_out += abs(coefficient)
        else:
            _check_range(coefficient)
            kept[monomial] = coefficient
    return type(polynomial + 0.0)(kept) if len(kept) < len(polynomial.terms) else polynomial, left_out

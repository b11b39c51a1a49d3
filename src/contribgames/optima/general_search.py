"""The optimum of any game: good states and bounds first, then the global solver for what stays open.

Hypotheses: none on the formulas. Each step has a scope of its own, and is left out beyond it.

Correctness: a component keeps the best state that any step has found, evaluated anew, and the least bound
that any has proven. States come from `local_search`, bounds from `lagrangian`, and both from
`global_solver`.

Cost: the heuristics are about linear in the size of the game, and take a bounded number of steps. The
solver gets the rest of the time, the smallest components first.
"""

import contextlib
import math
from collections.abc import Iterator

import numpy as np

from contribgames.model.basis import Basis
from contribgames.model.components import Components
from contribgames.model.dispatch import Scope, dispatch
from contribgames.model.hypotheses import BASE_MODEL
from contribgames.model.indexed_game import IndexedGame, Restriction
from contribgames.optima.global_solver import FORMULATIONS, NONLINEAR_PROGRAM, Formulation
from contribgames.optima.lagrangian import LAGRANGIAN, Lagrangian, reward_upper_bounds
from contribgames.optima.local_search import LOCAL_SEARCH, average_marginal_values, greedy_round, improve
from contribgames.optima.matching.reduction import best_matching
from contribgames.optima.method import GAP, TARGET_GAP, BoundedSolution, Method, meets, welfare_objective
from contribgames.runtime import limits, progress
from contribgames.runtime.arrays import Bools, Floats, Ints, groups_of
from contribgames.runtime.deadline import Deadline, OutOfTime
from contribgames.runtime.sorting import descending
from contribgames.solvers.gate import NumericalTrouble

_NEARLY_GAP = 0.9 * GAP
_MANY_SWEEPS = 1_000
_TOO_LARGE = "A component is too large for the exact search."
_TROUBLE = "The solver's precision did not suffice to close the gap."


class _Incumbent:
    """The best state known, with its net welfare (`values`) and the best bound, by component label."""

    def __init__(self, objective: IndexedGame, start: BoundedSolution | None) -> None:
        self.objective, self.components = objective, Components(objective)
        self.labels: Ints = self.components.label_of_project
        self.efforts, self.values = objective.no_effort(), np.zeros(objective.network.player_count)
        self.bounds = self.totals(reward_upper_bounds(objective))
        self._by_solver = np.zeros(len(self.bounds), bool)
        self._basis_of_start: Basis = start.basis if start else "bounds"
        self._bound_of_start = start.bound if start else math.inf
        self.methods = [start.method] if start else []
        if start:
            self.consider(start.efforts)

    def totals(self, per_project: Floats) -> Floats:
        return np.bincount(self.labels, per_project, len(self.values)).astype(float, copy=False)

    def tighten(self, bounds: Floats) -> None:
        np.fmin(self.bounds, bounds, out=self.bounds)

    def consider(self, efforts: Floats) -> None:
        """Adopt a state in the components where it is better."""
        values = self.totals(self.objective.net_rewards(efforts))
        better = values > self.values
        self.values[better] = values[better]
        np.copyto(self.efforts, efforts, where=better[self.labels][self.objective.network.project_of])

    def record(self, part: Restriction, efforts: Floats | None, bound: float) -> None:
        """Take in a solver's answer for one component. A bound that a known state beats is not believed."""
        label = self.labels[part.projects[0]]
        if efforts is not None and (value := part.game.net_rewards(efforts).sum()) > self.values[label]:
            self.values[label], self.efforts[part.memberships] = value, efforts
        if (1 - TARGET_GAP) * self.values[label] <= bound < self.bounds[label]:
            self.bounds[label], self._by_solver[label] = bound, True

    def is_open(self) -> Bools:
        """Mark the components whose bound is not met."""
        return ~(self.bounds - self.values <= _NEARLY_GAP * self.values)

    @property
    def is_met(self) -> bool:
        """Each component counts, however small its welfare; but the start's bound is for the whole."""
        return meets(self.values.sum(), self._bound_of_start) or not self.is_open().any()

    @property
    def bound(self) -> float:
        return min(self._bound_of_start, float(np.maximum(self.bounds, self.values).sum()))

    @property
    def basis(self) -> Basis:
        if self.bound == self._bound_of_start:
            return self._basis_of_start
        return "solver" if self._by_solver.any() else "bounds"


def search(game: IndexedGame, deadline: Deadline, start: BoundedSolution | None = None) -> BoundedSolution:
    """Go on from another method's solution, if there is one, until the bound is met or nothing helps."""
    best, stop_reason = _Incumbent(welfare_objective(game), start), None
    if not best.is_met and LOCAL_SEARCH.covers_all(game) and LAGRANGIAN.covers_all(game):
        best.methods.append("local search with a bound from prices")
        turn = deadline.allot(limits.HEURISTICS)
        with contextlib.suppress(OutOfTime):
            for _ in _heuristics(game, best, turn):
                if turn.expired or best.is_met:
                    break
    if not best.is_met and not deadline.expired:
        stop_reason = _solve_open_components(best, deadline.allot(limits.GLOBAL_SOLVER))
    if not deadline.expired:
        best.consider(improve(best.objective, best.efforts, deadline))
    method = ", then ".join(dict.fromkeys(best.methods)) or "no method applies"
    return BoundedSolution(best.efforts, best.bound, method, stop_reason=stop_reason, basis=best.basis)


GENERAL_SEARCH = Method(Scope(BASE_MODEL), search)


def _heuristics(game: IndexedGame, best: _Incumbent, deadline: Deadline) -> Iterator[None]:
    """Improve the incumbent step by step; the caller may stop after each."""
    objective, network = best.objective, game.network
    if not best.values.any():
        order = descending(objective.rewards.full_reward)
        best.consider(greedy_round(objective, game.no_effort(), network.upper_bounds(), order))
    yield
    dual = Lagrangian(best.components)
    multipliers = dual.subgradient_method(deadline.allot(limits.SUBGRADIENT_METHOD))
    best.tighten(dual.bounds)
    yield
    # The average demand suits concave rewards; the commonest demands and a matching suit convex ones.
    average = game.within_budgets(dual.average_demand)
    best.consider(improve(objective, average, deadline.allot(limits.ROUNDED_START)))
    yield
    usual = dual.average_demand / np.maximum(dual.frequencies, 1e-300)[network.project_of]
    rounded = greedy_round(objective, game.no_effort(), usual, descending(dual.frequencies))
    best.consider(improve(objective, rounded, deadline.allot(limits.ROUNDED_START)))
    yield
    best.tighten(dual.bounds_at(multipliers, deadline.allot(limits.LAGRANGIAN_BOUND)))
    yield
    if network.project_count >= limits.SMALLEST_MATCHING_AS_START:
        matched = best_matching(game, deadline.allot(limits.MATCHING_AS_START)).efforts
        best.consider(improve(objective, matched, deadline.allot(limits.LOCAL_SEARCH)))
        yield
    best.consider(improve(objective, best.efforts, deadline.allot(limits.LONG_LOCAL_SEARCH), _MANY_SWEEPS))
    yield
    best.tighten(dual.bounds_at(average_marginal_values(objective, best.efforts, deadline), deadline))


def _solve_open_components(best: _Incumbent, deadline: Deadline) -> str | None:
    """Give them to the solver, the smallest first. Return why some stay open, unless that is the time."""
    unmet, stop_reason = best.is_open()[best.labels], None
    waiting: list[tuple[Ints, Formulation]] = []
    for formulation, chosen in dispatch(FORMULATIONS, best.components):
        fits = best.totals(formulation.load(best.objective))[best.labels] <= 1
        wanted = np.flatnonzero(chosen & unmet & fits)
        waiting += [(wanted[group], formulation) for group in groups_of(best.labels[wanted])]
        stop_reason = _TOO_LARGE if (chosen & unmet & ~fits).any() else stop_reason
        unmet = unmet & ~chosen
    if unmet.any():
        stop_reason = NONLINEAR_PROGRAM.scope.refusal(best.objective)
    waiting.sort(key=lambda entry: (len(entry[0]), best.labels[entry[0][0]]))
    for first_try in (True, False) if len(waiting) > 1 else (False,):
        unfinished = []
        for done, (projects, formulation) in enumerate(waiting):
            if deadline.expired or best.is_met:
                return None
            progress.report("Searching for the optimum", done, len(waiting))
            brief, even = deadline.allot(limits.FIRST_TRY_OF_A_COMPONENT), deadline.split(len(waiting) - done)
            if not _solve(best, projects, formulation, brief if first_try else even):
                unfinished.append((projects, formulation))
        waiting = unfinished
    return stop_reason or (None if waiting else _TROUBLE)


def _solve(best: _Incumbent, projects: Ints, formulation: Formulation, deadline: Deadline) -> bool:
    """Give a component to the solver, and say whether it had time enough."""
    part = best.objective.restrict(projects)
    best.methods.append(formulation.name)
    try:
        outcome, efforts = formulation.solve(part.game, deadline)
    except (OutOfTime, NumericalTrouble) as error:
        return isinstance(error, NumericalTrouble)
    if efforts is not None and formulation is NONLINEAR_PROGRAM:
        efforts = improve(part.game, efforts, deadline)
    best.record(part, efforts, outcome.bound if outcome.status != "infeasible" else math.inf)
    return outcome.status != "stopped"

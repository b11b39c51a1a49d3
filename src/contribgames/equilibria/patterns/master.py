"""The master problem of the pattern search: clauses over closed conditions on a state.

The conditions are "this player holds nothing there", and "this total is at least, or at most, so much". A
cut asks for one of some conditions. A model of the clauses is realised by a flow, and where that fails, a
clause forbids the conditions that contradict one another.

Correctness: give each condition its truth in an equilibrium. The cuts hold then, and so do the clauses of
the flow, whose excess is recomputed and must be more than rounding. No total need go beyond the top of its
reward: taking the rest away changes no utility, and leaves every group less to gain.

Cost: a few calls of the SAT solver and a mending of the flow in each round. The solver knows nothing of
amounts, so it is asked to keep to the conditions that the last state met, as far as the clauses allow.
"""

import bisect
import itertools
import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from contribgames.equilibria.patterns.flow import Demands, Flow, Violation
from contribgames.model.tolerance import ROUNDING
from contribgames.model.totals import Curves
from contribgames.runtime.deadline import Deadline
from contribgames.solvers.sat import FALSE, TRUE, Model, SatSolver, Thresholds
from contribgames.stability.concave_totals.move_lp import SPARE

LEAST, MOST = 1, -1
Bound: TypeAlias = tuple[int, int, float]  # A project's total is at `LEAST`, or at `MOST`, so much.


class Cut(NamedTuple):
    """One of the `empty` sources is empty, or one of the `bounds` holds.

    Otherwise the `movers` gain by moving effort to the `targets`.
    """

    movers: Collection[int]
    targets: Collection[int]
    empty: Sequence[tuple[int, int]]
    bounds: Sequence[Bound]


class Core(NamedTuple):
    """The cuts of these `movers` and `targets` cannot all hold, given the bounds on `assumed` projects."""

    movers: list[int]
    targets: list[int]
    assumed: list[int]


class Stalled(Exception):
    """The master problem has used up its `rounds_left`."""


class Master:
    """`troubles` counts the cuts that have each project as a target."""

    def __init__(self, curves: Curves, budgets: Sequence[float]) -> None:
        self.curves, self.budgets, self.solver = curves, budgets, SatSolver()
        self.rounds_left, self.troubles = math.inf, Counter[int]()
        self._empty: dict[tuple[int, int], int] = {}
        self._ladders: dict[tuple[int, int], Thresholds] = {}
        self._switches: dict[tuple[bool, int], int] = {}  # Of a mover (true), or of a target.
        self._newly_asked: set[int] = set()

    def add(self, cut: Cut) -> bool:
        """Say whether the cut is new."""
        switches = [self._switch(True, u) for u in cut.movers] + [self._switch(False, f) for f in cut.targets]
        conditions = [self._is_empty(*source) for source in cut.empty]
        conditions += [literal for bound in cut.bounds if (literal := self._bound(*bound)) != FALSE]
        known = self.solver.learnt
        if TRUE not in conditions:
            self.solver.learn([*[-switch for switch in switches], *conditions])
            self._newly_asked.update(conditions)
            self.troubles.update(cut.targets)
        return self.solver.learnt > known

    def realise(
        self, flow: Flow, movers: Sequence[int], assumed: Sequence[Bound], deadline: Deadline
    ) -> Demands | Core:
        """Bring the flow to a state that meets these movers' cuts and the assumed bounds, if there is one."""
        moving, given_up = set(movers), Counter[int]()
        avoided, self._newly_asked = self._unmet(flow, moving) - self._newly_asked, set()
        while True:
            if self.rounds_left <= 0:
                raise Stalled
            self.rounds_left -= 1
            if isinstance(answer := self.solve(movers, flow.members, assumed, avoided, deadline), Core):
                return answer
            demands, known = self._demands(answer, flow, moving), self.solver.learnt
            for project, least in demands.least.items():
                self._forbid_crossing(project, least, demands.most[project])
            for violation in flow.mend(demands) if self.solver.learnt == known else ():
                self._forbid(violation, flow, demands)
                if violation.short and len(violation.projects) > 2:
                    avoided.add(self._least_wanted(violation.projects, demands, given_up))
            if self.solver.learnt == known:
                return demands

    def solve(
        self,
        movers: Iterable[int],
        targets: Iterable[int],
        assumed: Sequence[Bound],
        avoided: set[int],
        deadline: Deadline,
    ) -> Model | Core:
        """Conditions that stand in the way of a model are taken out of `avoided`; the others are false."""
        keys = [*[(True, player) for player in movers], *[(False, project) for project in targets]]
        switches = {self._switches[key]: key for key in keys if key in self._switches}
        bounds = {self._bound(*bound): bound[0] for bound in assumed}
        bounds.pop(TRUE, None)
        while True:
            answer = self.solver.solve([*switches, *bounds, *sorted(-one for one in avoided)], deadline)
            if isinstance(answer, Model):
                return answer
            if not (needed := avoided & {-literal for literal in answer}):
                break
            avoided -= needed
        used = sorted(switches[literal] for literal in answer if literal in switches)
        return Core(
            [player for is_mover, player in used if is_mover],
            [project for is_mover, project in used if not is_mover],
            sorted({bounds[literal] for literal in answer if literal in bounds}),
        )

    def _switch(self, is_mover: bool, number: int) -> int:
        if (is_mover, number) not in self._switches:
            self._switches[is_mover, number] = self.solver.variable()
        return self._switches[is_mover, number]

    def _is_empty(self, player: int, source: int) -> int:
        if (player, source) not in self._empty:
            self._empty[player, source] = self.solver.variable()
        return self._empty[player, source]

    def _top(self, project: int) -> float:
        return self.curves[project].top

    def _bound(self, project: int, side: int, total: float) -> int:
        if total <= 0 if side == LEAST else total >= self._top(project):
            return TRUE
        if total == math.inf:
            return FALSE
        if (project, side) not in self._ladders:
            self._ladders[project, side] = Thresholds(self.solver)
        return self._ladders[project, side].at_least(side * total)

    def _demands(self, model: Model, flow: Flow, movers: set[int]) -> Demands:
        least = dict.fromkeys(flow.members, 0.0)
        most = {project: self._top(project) for project in flow.members}
        ladders = {key: ladder for key, ladder in self._ladders.items() if key[0] in least}
        rungs = iter(
            model[np.array([r for ladder in ladders.values() for r in ladder.literals], int)].tolist()
        )
        for (project, side), ladder in ladders.items():
            if reached := sum(itertools.islice(rungs, len(ladder.values))):
                (least if side == LEAST else most)[project] = side * ladder.values[reached - 1]
        holds = model[np.fromiter(self._empty.values(), np.int64)].tolist()
        # The flow lacks projects of the other players, so it must not hold them to spending everything.
        empty = {key for key, on in zip(self._empty, holds, strict=True) if on and key[0] in movers}
        return Demands(least, most, empty)

    def _unmet(self, flow: Flow, movers: set[int]) -> set[int]:
        unmet = {literal for (u, f), literal in self._empty.items() if u in movers and f in flow.holdings[u]}
        totals = flow.summed()
        for (project, side), ladder in self._ladders.items():
            if project in totals:
                met = bisect.bisect_right(ladder.values, totals[project] * (side + ROUNDING))
                unmet.update(ladder.literals[met:])
        return unmet

    def _least_wanted(self, projects: list[int], demands: Demands, given_up: Counter[int]) -> int:
        """Choose which of some competing demands to give up: in turn, and the least rewarding first."""
        project = min(projects, key=lambda f: (given_up[f], self.curves[f].slope(demands.least[f], -1.0)))
        given_up[project] += 1
        return self._bound(project, LEAST, demands.least[project])

    def _forbid_crossing(self, project: int, least: float, most: float) -> None:
        if (excess := least * (1 - ROUNDING) - most) > 0:
            lower, excess = self._weakest(project, LEAST, least, excess)
            self.solver.learn([-lower, -self._weakest(project, MOST, most, excess)[0]])

    def _forbid(self, violation: Violation, flow: Flow, demands: Demands) -> None:
        """Learn why demands cannot be met, and leave out as many reasons as the excess allows."""
        side, totals = (LEAST, demands.least) if violation.short else (MOST, demands.most)
        players, projects = set(violation.players), set(violation.projects)
        supply = math.fsum(self.budgets[player] for player in players)
        excess = side * (math.fsum(totals[project] for project in projects) - supply) - ROUNDING * supply
        if not excess > 0:
            return
        # Each outsider is kept from the set by empty memberships, and could make up for so much.
        outsiders: dict[int, list[int]] = {}
        for inside in violation.projects if violation.short else violation.players:
            for other in flow.members[inside] if violation.short else flow.projects[inside]:
                if other not in (players if violation.short else projects):
                    pair = (other, inside) if violation.short else (inside, other)
                    outsiders.setdefault(other, []).append(self._empty[pair])
        sizes: Mapping[int, float] = {
            other: self.budgets[other] if violation.short else self._top(other) for other in outsiders
        }
        reasons = [] if violation.short else [self._empty[player, SPARE] for player in violation.players]
        for other in sorted(outsiders, key=sizes.__getitem__):
            if sizes[other] * (1 + ROUNDING) < excess:
                excess -= sizes[other] * (1 + ROUNDING)
            else:
                reasons += outsiders[other]
        for project in reversed(violation.projects):
            literal, excess = self._weakest(project, side, totals[project], excess)
            reasons.append(literal)
        self.solver.learn({-literal for literal in reasons})

    def _weakest(self, project: int, side: int, total: float, excess: float) -> tuple[int, float]:
        """Return the weakest known bound that gives up less than the excess, and what is left of that."""
        ladder, none = self._ladders.get((project, side)), 0.0 if side == LEAST else -self._top(project)
        rungs = zip(ladder.values, ladder.literals, strict=True) if ladder else ()
        for value, literal in [(none, TRUE), *rungs]:
            if (loss := side * total - value) < excess:
                return literal, excess - loss
        raise AssertionError("a demand is one of the known bounds")

"""The exact search, a cutting-plane method: decides existence, and finds the worst or the best equilibrium.

Solve the master problem, a relaxation of the set of all equilibria. Check its solution, add a cut for each
deviation found, and repeat. With welfare as the objective, every round gives a bound. Where
the program cannot resolve a reward over all of its range, the efforts are split into boxes, and each is
scaled and searched anew.

Hypotheses: `SCOPE`. Any rewards will do, and any concept.

Correctness: every exact equilibrium satisfies the master problem and all cuts. So "infeasible" proves that
there is none, and the solver's bound holds for all. Both rest on a floating-point solver, and count only
once confirmed. A state counts only once it has passed the check.

Cost: a global solve in each round, and no bound on the rounds; the problem is NP-hard (Theorems 2.7 and
4.5).
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from contribgames.dynamics.best_response_iteration import iterate_best_responses
from contribgames.equilibria.master_problem import MasterProblem
from contribgames.model.basis import Basis
from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.tolerance import RESOLUTION
from contribgames.runtime import limits, progress
from contribgames.runtime.arrays import Bools, Floats
from contribgames.runtime.deadline import Deadline, OutOfTime
from contribgames.solvers.effort_box import EffortBox
from contribgames.solvers.gate import NumericalTrouble
from contribgames.solvers.minlp import confirm
from contribgames.stability.moves import Move
from contribgames.stability.verify import StabilityCriterion, StabilityResult, verify_state

SCOPE = Scope(BASE_MODEL)
_GAP = 4e-4
_CUTS_A_ROUND = 12
_IMPRECISE = "the search is at the limit of its precision"
_MOST_BOXES = 400


@dataclass
class _Part:
    """The states in a box, or all, with a bound on their equilibria. If it has `boxes`, they replace it."""

    box: EffortBox | None
    bound: float
    boxes: list[EffortBox] = field(default_factory=list)


@dataclass
class CuttingPlaneSearch:
    """The search for any equilibrium (`direction` 0), the best (1) or the worst (-1).

    A state's *score* is its welfare above that of no effort, times the direction. `found` is the best
    state that passed the check, and no exact equilibrium scores above `bound`. `deviations` are
    states with a move that pays there, and give the first cuts. With `movers`, only their deviations count.
    """

    game: IndexedGame
    criterion: StabilityCriterion
    direction: int = 0
    found: Floats | None = None
    bound: float = math.inf
    first_order: bool = True
    unknown_reason: str = ""
    basis_of_found: Basis = "solver"
    seen: list[Floats] = field(default_factory=list)
    deviations: list[tuple[Floats, Move]] = field(default_factory=list)
    movers: Bools | None = None

    @property
    def score(self) -> float:
        return -math.inf if self.found is None else self.direction * self.game.payoffs.net_welfare(self.found)

    @property
    def refuted(self) -> bool:
        return self.found is None and self.bound == -math.inf

    @property
    def is_decided(self) -> bool:
        return self._closes(self.bound)

    def run(self, deadline: Deadline) -> None:
        if self.is_decided:
            return
        if not SCOPE.covers_all(self.game):
            self.unknown_reason = SCOPE.refusal(self.game)
            return
        if len(self.game.network.members) > limits.LARGEST_EXISTENCE_SEARCH:
            self.unknown_reason = "a connected component is too large for the exact search"
            return
        waiting, bounds = [_Part(None, self.bound)], [-math.inf]
        try:
            while waiting and not (self.found is not None and self.direction == 0):
                part = waiting[-1]
                self._search(part, deadline, may_split=len(bounds) < _MOST_BOXES)
                waiting[-1:] = [_Part(box, part.bound) for box in part.boxes]
                bounds.append(-math.inf if part.boxes else part.bound)
        except (OutOfTime, NumericalTrouble) as error:
            self.unknown_reason = self.unknown_reason or _reason(error)
        self.bound = max(*bounds, *[part.bound for part in waiting], -math.inf)
        otherwise = limits.OUT_OF_TIME if deadline.expired else _IMPRECISE
        self.unknown_reason = "" if self.is_decided else self.unknown_reason or otherwise

    def _search(self, part: _Part, deadline: Deadline, may_split: bool) -> None:
        """Lower the part's bound, or give it boxes that cover it."""
        progress.report("Setting up the exact search")
        master = MasterProblem(
            self.game, self.criterion.concept, deadline, self.first_order, part.box, self.movers
        )
        if self.direction:
            unit = abs(self.score) if 0 < abs(self.score) < math.inf else None
            master.program.maximize(self.direction * master.net_welfare(), unit)
        for state, move in self.deviations[-_CUTS_A_ROUND:]:
            master.add_deviation_cut(state, move)
        first = limits.UNCONFIRMED_WELFARE_BOUND if self.direction else limits.ALL
        confirmed = confirm(partial(self._add_cuts, master, part, may_split), deadline, first)
        part.bound = min(part.bound, confirmed)

    def _closes(self, bound: float) -> bool:
        if self.found is None or self.direction == 0:
            return self.found is not None or bound == -math.inf
        return bound - self.score <= self._margin

    @property
    def _margin(self) -> float:
        return 1.1 * _GAP * abs(self.score) or 4e-9 * float(
            self.game.payoffs.welfare_terms().full_reward.sum()
        )

    def _add_cuts(
        self, master: MasterProblem, part: _Part, may_split: bool, deadline: Deadline, alternate: bool
    ) -> float | None:
        """Solve, check and cut until the gap closes or progress ends; return the bound, if it is news."""
        bound = part.bound
        try:
            for rounds in itertools.count():
                if self._closes(bound):
                    break
                progress.report("Exact search, second opinion" if alternate else "Exact search")
                score, turn = self.score, deadline.allot(limits.MASTER_PROBLEM)
                state, payoffs, claimed = self._better_solution(master, alternate, turn)
                bound = min(bound, claimed)
                if state is None:
                    if (
                        may_split
                        and self.found is not None
                        and not self._closes(bound)
                        and claimed < math.inf
                        and not turn.expired
                    ):
                        part.boxes = master.split(self.found, (), {})
                    break
                examined, moves = state, self._examine(state, deadline)
                if moves and (tight := _solution_without_slack(master, deadline)) is not None:
                    tight_moves = self._examine(tight, deadline)
                    state, moves = (tight, tight_moves) if tight_moves else (state, moves)
                # The first search adds its last cuts even once it has closed the gap, for the second to use.
                if self._closes(bound if alternate else part.bound):
                    break
                self.deviations += [(state, move) for move in moves]
                stuck = (
                    not sum(master.add_deviation_cut(state, move) for move in moves) and self.score == score
                )
                if may_split and (stuck or rounds > 0) and self.score == score:
                    part.boxes = master.split(examined, moves, payoffs)
                if stuck or part.boxes:
                    break
        except (OutOfTime, NumericalTrouble) as error:
            if not alternate:
                raise
            self.unknown_reason = _reason(error)  # What has been confirmed so far still holds.
        return bound if bound < part.bound and (alternate or not part.boxes) else None

    def _better_solution(
        self, master: MasterProblem, alternate: bool, deadline: Deadline
    ) -> tuple[Floats | None, dict[int, float], float]:
        """Return a solution that beats the best equilibrium found, its claimed payoffs, and the bound."""
        if self.direction and self.found is not None:
            master.program.set_cutoff(self.score + self._margin / 200, self.score + 0.99 * self._margin)
        state, payoffs, bound = None, {}, math.inf
        # The first solution may be far from the best, and a short search for a better one saves rounds.
        for solutions, nodes in ((1, -1), (-1, 300))[: 2 if self.direction else 1]:
            outcome = master.program.solve(
                deadline, gap=_GAP, solutions=solutions, nodes=nodes, alternate=alternate
            )
            if self.direction or outcome.status == "infeasible":
                bound = min(bound, outcome.bound)
            if not outcome.has_solution:
                break
            state, payoffs = master.variables.solution(noise=1e-7), master.claimed_payoffs()
        if state is None and outcome.status not in ("solved", "infeasible"):
            self.unknown_reason = outcome.unknown_reason
        return state, payoffs, bound

    def _examine(self, state: Floats, deadline: Deadline) -> tuple[Move, ...]:
        self.seen.append(state)
        stability = self._consider(state, deadline)
        for polished in self._polished(state, deadline) if stability.status != "stable" else ():
            if self._consider(polished, deadline).status == "stable":
                break
        return stability.moves

    def _consider(self, state: Floats, deadline: Deadline) -> StabilityResult:
        criterion = replace(self.criterion, thorough=True)
        if self.movers is not None:  # No gain reaches the margin of the others.
            most = self.game.payoffs.utilities(self.game.network.upper_bounds())
            criterion = replace(criterion, margins=np.where(self.movers, 0.0, 2 * most))
        stability = verify_state(
            self.game, state, criterion, deadline.allot(limits.CHECK_OF_A_CANDIDATE), _CUTS_A_ROUND
        )
        if stability.status == "unknown":
            self.unknown_reason = stability.reason
        if (
            stability.status == "stable"
            and self.direction * self.game.payoffs.net_welfare(state) > self.score
        ):
            self.found, self.basis_of_found = state, stability.basis or "solver"
        return stability

    def _polished(self, state: Floats, deadline: Deadline) -> Iterator[Floats]:
        """A solver's state may miss an equilibrium by its noise alone."""
        last, tolerance = state, self.criterion.tolerance / 100
        for noise in (1e-7, 1e-4):
            cleaned, turn = self.game.without_noise(state, noise), deadline.allot(limits.POLISHING)
            polished = iterate_best_responses(self.game, cleaned, tolerance, turn, sweeps=30)
            polished = self.game.without_noise(polished, RESOLUTION)
            if not np.array_equal(polished, last):
                yield (last := polished)


def _solution_without_slack(master: MasterProblem, deadline: Deadline) -> Floats | None:
    """A solution may be unstable only because it uses the program's slack."""
    with master.program.with_fixed_integers():
        outcome = master.program.solve(deadline.allot(limits.POLISHING), gap=_GAP, nodes=200)
        return master.variables.solution(noise=1e-8) if outcome.has_solution else None


def _reason(error: OutOfTime | NumericalTrouble) -> str:
    return limits.OUT_OF_TIME if isinstance(error, OutOfTime) else str(error)

"""Solves the relaxation, checks its solution, cuts off the deviations found, and repeats."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from contribgames.dynamics.best_response_iteration import iterate_best_responses
from contribgames.equilibria.master_problem import MasterProblem
from contribgames.model.indexed_game import IndexedGame
from contribgames.runtime import limits, progress
from contribgames.runtime.arrays import Floats
from contribgames.runtime.deadline import Deadline, OutOfTime
from contribgames.solvers.minlp import NumericalTrouble
from contribgames.stability.moves import Move
from contribgames.stability.verify import StabilityCriterion, StabilityResult, verify_state

_GAP = 4e-4
_CUTS_A_ROUND = 12
_IMPRECISE = "the search is at the limit of its precision"


@dataclass
class CuttingPlaneSearch:
    """The search for any equilibrium (`direction` 0), the best (1) or the worst (-1).

    A state's *score* is its welfare above that of no effort, times the direction. `found` is the best
    state that passed the check, and no exact equilibrium scores above `bound`, which starts at `limit`.
    """

    game: IndexedGame
    criterion: StabilityCriterion
    direction: int = 0
    found: Floats | None = None
    limit: float = math.inf
    first_order: bool = True
    unknown_reason: str = ""
    seen: list[Floats] = field(default_factory=list)
    _opinions: list[float] = field(default_factory=lambda: [math.inf, math.inf])

    @property
    def score(self) -> float:
        return -math.inf if self.found is None else self.direction * self.game.payoffs.net_welfare(self.found)

    @property
    def bound(self) -> float:
        """The solver is believed only as far as its first and its second opinion agree."""
        return min(self.limit, max(self._opinions))

    @property
    def refuted(self) -> bool:
        return self.found is None and self.bound == -math.inf

    @property
    def settled(self) -> bool:
        return self._closes(self.bound)

    def run(self, deadline: Deadline) -> None:
        if self.settled:
            return
        if len(self.game.network.members) > limits.LARGEST_EXISTENCE_SEARCH:
            self.unknown_reason = "a connected component is too large for the exact search"
            return
        progress.report("Setting up the exact search")
        try:
            relaxation = MasterProblem(self.game, self.criterion.concept, deadline, self.first_order)
            if self.direction:
                unit = abs(self.score) if 0 < abs(self.score) < math.inf else None
                relaxation.program.maximize(self.direction * relaxation.net_welfare(), unit)
            # Even a bound that does not close the search needs the second opinion.
            self._ask(
                relaxation,
                False,
                deadline.allot(limits.UNCONFIRMED_WELFARE_BOUND if self.direction else limits.ALL),
            )
            if not self.settled and self._opinions[0] < self.limit:
                self._ask(relaxation, True, deadline)
        except OutOfTime:
            self.unknown_reason = limits.OUT_OF_TIME
        except NumericalTrouble as trouble:
            self.unknown_reason = str(trouble)
        self.unknown_reason = (
            ""
            if self.settled
            else self.unknown_reason or (limits.OUT_OF_TIME if deadline.expired else _IMPRECISE)
        )

    def _closes(self, bound: float) -> bool:
        if self.found is None or self.direction == 0:
            return self.found is not None or bound == -math.inf
        return bound - self.score <= self._margin

    @property
    def _margin(self) -> float:
        return 1.1 * _GAP * abs(self.score) + 1e-12 * float(self.game.rewards.full_reward.max())

    def _ask(self, relaxation: MasterProblem, second: bool, deadline: Deadline) -> None:
        """Solve, check and cut until one opinion closes the search, or no more progress is made."""
        while not self._closes(min(self.limit, self._opinions[second])):
            progress.report("Exact search, second opinion" if second else "Exact search")
            score = self.score
            # Some time is left to check the solution.
            state = self._better_solution(relaxation, second, deadline.allot(limits.MASTER_PROBLEM))
            if state is None:
                return
            moves = self._examine(state, deadline)
            if moves and (sharp := _sharpened(relaxation, deadline.allot(limits.POLISHING))) is not None:
                sharp_moves = self._examine(sharp, deadline)
                state, moves = (sharp, sharp_moves) if sharp_moves else (state, moves)
            new_cuts = 0 if self.settled else sum(relaxation.forbid(state, move) for move in moves)
            if not new_cuts and self.score == score:
                return

    def _better_solution(self, relaxation: MasterProblem, second: bool, deadline: Deadline) -> Floats | None:
        """Return a solution that beats the best equilibrium found, and note the solver's bound."""
        if self.direction and self.found is not None:
            relaxation.program.set_cutoff(self.score + self._margin / 200, self.score + 0.99 * self._margin)
        state = None
        # The first solution may be far from the best, and a short search for a better one saves rounds.
        for solutions, nodes in ((1, -1), (-1, 300))[: 2 if self.direction else 1]:
            outcome = relaxation.program.solve(
                deadline, gap=_GAP, solutions=solutions, nodes=nodes, alternate=second
            )
            if self.direction or outcome.status == "infeasible":
                self._opinions[second] = min(self._opinions[second], outcome.bound)
            if not outcome.has_solution:
                break
            state = relaxation.variables.solution(noise=1e-7)
        if state is None and outcome.status in ("failed", "stopped"):
            self.unknown_reason = (
                "the global solver failed" if outcome.status == "failed" else limits.OUT_OF_TIME
            )
        return state

    def _examine(self, state: Floats, deadline: Deadline) -> tuple[Move, ...]:
        self.seen.append(state)
        stability = self._consider(state, deadline)
        for tidy in self._tidied(state, deadline) if stability.status != "stable" else ():
            if self._consider(tidy, deadline).status == "stable":
                break
        return stability.moves

    def _consider(self, state: Floats, deadline: Deadline) -> StabilityResult:
        criterion = replace(self.criterion, thorough=True)
        stability = verify_state(
            self.game, state, criterion, deadline.allot(limits.CHECK_OF_A_CANDIDATE), _CUTS_A_ROUND
        )
        if (
            stability.status == "stable"
            and self.direction * self.game.payoffs.net_welfare(state) > self.score
        ):
            self.found = state
        return stability

    def _tidied(self, state: Floats, deadline: Deadline) -> Iterator[Floats]:
        """A solver's state may miss an equilibrium by its noise alone."""
        last = state
        for noise in (1e-7, 1e-4):
            tidy = self.game.within_budgets(state, noise)
            tidy = iterate_best_responses(
                self.game, tidy, self.criterion.tolerance / 100, deadline.allot(limits.POLISHING), sweeps=30
            )
            if not np.array_equal(tidy, last):
                yield (last := tidy)


def _sharpened(relaxation: MasterProblem, deadline: Deadline) -> Floats | None:
    """A solution may be unstable only because it uses the program's leeway."""
    with relaxation.program.with_fixed_integers():
        outcome = relaxation.program.solve(deadline, gap=_GAP, nodes=200)
        return relaxation.variables.solution(noise=1e-8) if outcome.has_solution else None

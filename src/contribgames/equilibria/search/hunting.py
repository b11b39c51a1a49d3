"""Solves the relaxation, checks its solution, cuts off the deviations found, and repeats."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from contribgames.equilibria.search.relaxation import Relaxation
from contribgames.model.arena import Arena
from contribgames.programs.program import NumericalTrouble, Outcome
from contribgames.runtime import progress
from contribgames.runtime.arrays import Floats
from contribgames.runtime.clock import Deadline, OutOfTime
from contribgames.stability.climbing import climb
from contribgames.stability.inspection import OUT_OF_TIME, Finding, Standard, inspect

MOST_SEATS = 30_000  # Beyond this, the program would fill the memory and not be solved anyway.
_GAP = 2e-5
_CUTS_A_ROUND = 6


@dataclass
class Hunt:
    """The search for any equilibrium (`direction` 0), the best (1) or the worst (-1).

    Welfare counts above that of no effort, times the direction. No exact equilibrium scores above
    `bound`, and `found` is the best state that passed the check.
    """

    arena: Arena
    standard: Standard
    direction: int = 0
    found: Floats | None = None
    bound: float = math.inf
    first_order: bool = True
    doubt: str = ""
    seen: list[Floats] = field(default_factory=list)

    @property
    def score(self) -> float:
        return -math.inf if self.found is None else self.direction * self.arena.welfare_gain(self.found)

    @property
    def refuted(self) -> bool:
        return self.found is None and self.bound == -math.inf

    @property
    def settled(self) -> bool:
        if self.found is None or self.direction == 0:
            return self.found is not None or self.refuted
        return self.bound - self.score <= 2 * _GAP * abs(self.score) + 1e-12 * float(
            self.arena.rewards.full.max()
        )

    def run(self, deadline: Deadline) -> None:
        if self.settled:
            return
        if len(self.arena.network.members) > MOST_SEATS:
            self.doubt = "a connected component is too large for the exact search"
            return
        try:
            relaxation = Relaxation(self.arena, self.standard.concept, deadline, self.first_order)
            if self.direction:
                objective = self.direction * relaxation.welfare_gain()
                relaxation.program.maximize(
                    objective, abs(self.score) if 0 < abs(self.score) < math.inf else None
                )
            while not self.settled and not self.doubt:
                progress.report(f"Exact search, round {len(self.seen) + 1}")
                self._round(relaxation, deadline)
        except OutOfTime:
            self.doubt = OUT_OF_TIME
        except NumericalTrouble as trouble:
            self.doubt = str(trouble)

    def _round(self, relaxation: Relaxation, deadline: Deadline) -> None:
        outcome = self._solve(relaxation, deadline)
        if self.direction or outcome.status == "infeasible":
            self.bound = min(self.bound, outcome.bound)
        if self.settled:
            return
        if not outcome.has_solution:
            self.doubt = "the global solver failed" if outcome.status == "failed" else OUT_OF_TIME
            return
        state = relaxation.variables.solution(noise=1e-7)
        self.seen.append(state)
        finding = self._consider(state, deadline)
        for tidy in self._tidied(state, deadline) if finding.status != "stable" else []:
            if self._consider(tidy, deadline).status == "stable":
                break
        if self.settled:
            return
        new_cuts = sum(relaxation.forbid(state, move) for move in finding.moves)
        if not new_cuts and (finding.status != "stable" or outcome.status == "solved"):
            self.doubt = OUT_OF_TIME if deadline.expired else "the search is at the limit of its precision"

    def _solve(self, relaxation: Relaxation, deadline: Deadline) -> Outcome:
        turn = deadline.share(0.9)  # Leaves time to check the solution.
        return relaxation.program.solve(turn, gap=_GAP, solutions=-1 if self.direction else 1)

    def _consider(self, state: Floats, deadline: Deadline) -> Finding:
        finding = inspect(self.arena, state, self.standard, deadline.share(0.5), _CUTS_A_ROUND)
        if finding.status == "stable" and self.direction * self.arena.welfare_gain(state) > self.score:
            self.found = state
        return finding

    def _tidied(self, state: Floats, deadline: Deadline) -> Iterator[Floats]:
        """A solver's state may miss an equilibrium by its noise alone."""
        last = state
        for noise in (1e-7, 1e-4):
            tidy = self.arena.within_budgets(state, noise)
            tidy = climb(self.arena, tidy, self.standard.tolerance / 100, deadline.share(0.2), sweeps=30)
            if not np.array_equal(tidy, last):
                yield (last := tidy)

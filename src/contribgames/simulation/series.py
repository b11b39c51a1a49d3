"""Shares a time limit among runs whose lengths are unknown, and some of which may never end.

Equal shares would cut every run short when there are too many, and one run after another would give all the
time to the first without an end. So the runs that have ended say how long the next may take.
"""

from collections.abc import Callable
from typing import NamedTuple

from contribgames.model.basis import Basis
from contribgames.runtime import limits
from contribgames.runtime.deadline import Deadline, now
from contribgames.simulation.result import Status
from contribgames.simulation.run import Run


class Outcome(NamedTuple):
    seed: int
    status: Status
    rounds: int
    moves: int
    welfare: float
    late: bool  # Its time ran out.
    seconds: float
    basis: Basis | None


class Series:
    def __init__(self, begin: Callable[..., Run], seeds: range, deadline: Deadline) -> None:
        self._begin, self._seeds, self._deadline = begin, seeds, deadline
        self._outcomes: dict[int, Outcome] = {}
        self._ended, self._seconds_to_end = 0, 0.0

    def make(self) -> None:
        self._end_one_run()
        for done, seed in enumerate(self._seeds):
            if not self._offer(seed, len(self._seeds) - done):
                return
        late = [seed for seed, outcome in self._outcomes.items() if outcome.late]
        for done, seed in enumerate(late):
            self._offer(seed, len(late) - done)

    def made(self) -> list[Outcome]:
        """Leave out a run that was stopped too early to say that it is slower than those that ended."""
        fair = self._patience / 2 if self._ended else 0
        return sorted(run for run in self._outcomes.values() if not run.late or run.seconds >= fair)

    @property
    def _patience(self) -> float:
        mean = self._seconds_to_end / max(self._ended, 1)
        return max(limits.PATIENCE_WITH_A_RUN * mean, limits.LEAST_SECONDS_FOR_A_RUN)

    def _end_one_run(self) -> None:
        """The first run may take most of the time, unless shorter tries find another that ends."""
        seed, others = self._seeds[0], self._seeds[1:]
        turn = self._deadline.allot(limits.FIRST_RUN if others else limits.ALL)
        first = self._play(seed, turn)
        tries = self._deadline.allot(limits.TRIES_OF_OTHER_RUNS)
        for done, other in enumerate(others):
            if self._ended or tries.expired:
                break
            share = tries.remaining / min(len(others) - done, limits.TRIES_AHEAD)
            self._play(other, self._turn(share, limits.LEAST_SECONDS_FOR_A_TRY))
        if not self._ended:
            self._play(seed, self._deadline, first)

    def _offer(self, seed: int, runs_left: int) -> bool:
        """Make a run, unless it has ended or had about as much time. Say whether time is left."""
        if self._deadline.expired:
            return False
        turn = self._turn(self._deadline.remaining / runs_left, self._patience)
        before = self._outcomes.get(seed)
        if before is None or (before.late and turn.remaining >= 1.5 * before.seconds):
            self._play(seed, turn)
        return True

    def _turn(self, share: float, least: float) -> Deadline:
        return self._deadline.allot(limits.Allowance(1.0, max(share, least)))

    def _play(self, seed: int, turn: Deadline, resumed: Run | None = None) -> Run:
        began = now() - (self._outcomes[seed].seconds if resumed else 0)
        run = resumed or self._begin(seed=seed)
        run._driver.in_series = (seed - self._seeds[0], len(self._seeds))
        result, seconds = run._finished_by(turn), now() - began
        if not (result.interrupted and self._outcomes):
            figures = (result.status, result.rounds, result.moves, result.welfare)
            self._outcomes[seed] = Outcome(seed, *figures, run._is_out_of_time, seconds, result.basis)
        if result.interrupted:
            raise KeyboardInterrupt
        if not run._is_out_of_time:
            self._ended += 1
            self._seconds_to_end += seconds
        return run

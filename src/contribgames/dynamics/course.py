"""Drives a process until it ends, and makes sure of the ending."""

import zlib
from dataclasses import replace

import numpy as np

from contribgames.dynamics.endings import UNCHECKED, Ending, Lap
from contribgames.dynamics.engine import BARRED, MOVED, RESTED, SWEPT
from contribgames.dynamics.options import MOST_ROUNDS, Options
from contribgames.dynamics.process import Process
from contribgames.dynamics.resting import SHOWN, Advice, Refinement, after_rest, converged
from contribgames.model.arena import Arena
from contribgames.runtime import progress
from contribgames.runtime.arrays import Floats
from contribgames.runtime.clock import Deadline, OutOfTime
from contribgames.runtime.words import counted
from contribgames.stability.inspection import Finding, Standard, inspect

_FINER = 16  # The check counts moves from half the tolerance up, so moves go on well below that.
_MOVES_TO_A_CHECK = 1_000  # For each actor. Moves that are too small to count might otherwise never end.
_MOST_VISITS = 1 << 16


class Course:
    def __init__(
        self, arena: Arena, efforts: Floats, options: Options, precision: float | None = None
    ) -> None:
        """A course with a `precision` of its own replays a lap of another, and looks for no cycle."""
        self.process = Process(arena, efforts, options, precision or options.tolerance / _FINER)
        self.in_series: tuple[int, int] | None = None  # How many runs of how many came before this one.
        self._arena, self._options, self._replays = arena, options, precision is not None
        self._visits = None if precision or options.schedule != "round-robin" else _Visits(self.process)
        self._next_check = MOST_ROUNDS if precision else _MOVES_TO_A_CHECK * (self.process.actor_count + 1)

    def advance(self, deadline: Deadline, stepping: bool = False) -> Ending | None:
        """Play to the end or, if `stepping`, through the next round with a move. Raises `OutOfTime`."""
        process, ending = self.process, None
        while ending is None:
            deadline.enforce()
            if process.moves >= self._next_check:
                self._next_check *= 4
                if self._check(deadline.share(0.25)).status == "stable":
                    return converged(self._arena, self._options)
            event = process.play(stepping, self._next_check)
            if event == MOVED and stepping:
                break
            if event == RESTED:
                ending = self._at_rest(deadline)
            elif event == BARRED:
                ending = self._at_last_round(deadline)
            elif event == SWEPT:
                ending = self._after_sweep(deadline)
            self._report()
        return ending

    def _report(self) -> None:
        last, rounds = self._options.max_rounds, self.process.round_of_last_move
        done = self.in_series or ((rounds, last) if last else ())
        progress.report(f"Round {rounds:,}, {counted(self.process.moves, 'move')}", *done)

    def _at_rest(self, deadline: Deadline) -> Ending | None:
        process = self.process
        try:
            outcome = after_rest(self._arena, process.efforts, self._options, process.precision, deadline)
        except OutOfTime:
            return UNCHECKED
        if isinstance(outcome, Advice):
            process.advise(outcome.moves)
        elif isinstance(outcome, Refinement):
            process.refine(outcome.precision)
            self._visits = self._visits and _Visits(process)
        else:
            return outcome
        return None

    def _at_last_round(self, deadline: Deadline) -> Ending:
        last = self._options.last_round
        if self._replays:
            return Ending("limit", "the lap is over")
        finding = self._check(deadline)
        if finding.status == "stable":
            return converged(self._arena, self._options)
        if last == MOST_ROUNDS:
            return Ending(
                "limit", f"the next move would come after more than {last:.1e} rounds", finding.moves
            )
        return Ending("limit", "the last round was reached, and moves are left", finding.moves, last)

    def _after_sweep(self, deadline: Deadline) -> Ending | None:
        """A checksum suggests a return to an earlier state; playing the lap once more proves it."""
        process = self.process
        if (
            not self._visits
            or process.round > self._options.last_round
            or not (visit := self._visits.earlier())
        ):
            return None
        start, moves = visit
        options = replace(self._options, max_rounds=process.round - start)
        again = Course(self._arena, process.efforts, options, process.precision)
        again.advance(deadline)
        same = np.array_equal(again.process.efforts, process.efforts)
        if not (same and again.process.moves and again.process.precision == process.precision):
            return None
        finding = self._check(deadline)
        if finding.status == "stable":
            return converged(self._arena, self._options)
        rows = again.process.rows.copy()
        rows["round"] += start
        rows["move"] += moves
        lap = Lap(start, process.round, again.process.moves, rows)
        reason = f"the state after round {start:,} came back, at the same place in the order"
        return Ending("cycle", reason, finding.moves, process.round, lap)

    def _check(self, deadline: Deadline) -> Finding:
        standard = Standard(self._options.concept, self._options.tolerance)
        return inspect(self._arena, self.process.efforts, standard, deadline, SHOWN)


class _Visits:
    """Checksums of the states between sweeps. Any one of them reveals a cycle, so they can be thinned."""

    def __init__(self, process: Process) -> None:
        self._process, self._seen, self._stride, self._moves = process, dict[int, tuple[int, int]](), 1, -1
        self.earlier()

    def earlier(self) -> tuple[int, int] | None:
        """Note the state; if its checksum is known, return the round and the count of moves back then."""
        process = self._process
        if process.moves == self._moves:
            return None
        checksum, self._moves = zlib.crc32(process.efforts.data), process.moves
        visit, spacing = self._seen.get(checksum), self._stride * max(1, process.actor_count)
        if process.round % spacing == 0:
            self._seen[checksum] = (process.round, process.moves)
        if len(self._seen) > _MOST_VISITS:
            self._stride *= 2
            self._seen = {key: seen for key, seen in self._seen.items() if seen[0] % (2 * spacing) == 0}
        return visit

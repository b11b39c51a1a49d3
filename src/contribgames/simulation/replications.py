"""The public `simulate_many`, and what it returns."""

import statistics
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from contribgames.dynamics.options import Options, checked_count
from contribgames.model.basis import Basis, basis_lines, weakest
from contribgames.model.export.methods import Exportable
from contribgames.model.export.view import Columns
from contribgames.model.game import Game, checked_game
from contribgames.model.results import Result, json_number
from contribgames.model.state import State
from contribgames.model.tolerance import DEFAULT_TOLERANCE
from contribgames.runtime import limits
from contribgames.runtime.deadline import Deadline
from contribgames.runtime.text import counted, figure, listed
from contribgames.simulation.result import Status
from contribgames.simulation.run import UNPROVEN_OPTIMUM, Run, check_start
from contribgames.simulation.series import Series

if TYPE_CHECKING:
    from contribgames.optima import Optimum

_OTHER_ENDINGS = {"stalled": "stalled", "cycle": "cycled", "limit": "stopped at a limit"}


@dataclass(frozen=True, repr=False, eq=False)
class Runs(Result, Exportable):
    """Runs of one game with different seeds. Each tuple has one entry for each run.

    Attributes
    ----------
    game
        The game.
    seeds
        `simulate` with one of these makes that run again, with its record.
    statuses
        How each run ended.
    rounds
        Each run's number of rounds.
    moves
        Each run's number of moves.
    welfares
        The welfare of each run's last state.
    optimum
        The optimum, for comparison.
    method
        The schedule and the kind of move, in words.
    interrupted
        Whether Ctrl-C ended the series.
    notes
        Which runs were cut short, and what was assumed.
    not_made
        How many of the runs that were asked for are missing, for lack of time or after Ctrl-C.
    basis
        The weakest basis of the runs' endings and of the optimum: "theorem", "bounds" or "solver".
    """

    game: Game
    seeds: tuple[int, ...]
    statuses: tuple[Status, ...]
    rounds: tuple[int, ...]
    moves: tuple[int, ...]
    welfares: tuple[float, ...]
    optimum: "Optimum"
    method: str
    interrupted: bool
    notes: tuple[str, ...]
    not_made: int = 0
    basis: Basis = "solver"

    @property
    def converged_share(self) -> float:
        """The share of the runs made that converged."""
        return self.statuses.count("converged") / len(self.statuses)

    def to_dict(self) -> dict[str, Any]:
        """`rounds` and `welfare` give the spread among the runs that converged."""
        table, best = self._columns(), self.optimum
        return {
            "converged_share": self.converged_share,
            "rounds": _spread(self._of_converged(self.rounds)),
            "welfare": _spread(self._of_converged(self.welfares)),
            "optimum": {
                "lower": min(max(best.welfare, *self.welfares), best.upper_bound),
                "upper": json_number(best.upper_bound),
            },
            "runs": [dict(zip(table, run, strict=True)) for run in zip(*table.values(), strict=True)],
            "not_made": self.not_made,
            "basis": self.basis,
            "method": self.method,
            "notes": list(self.notes),
        }

    def _columns(self) -> dict[str, list[Any]]:
        columns = (self.seeds, self.statuses, self.rounds, self.moves, self.welfares)
        return dict(zip(("seed", "status", "rounds", "moves", "welfare"), map(list, columns), strict=True))

    def _tables(self, wanted: str | None, _: int, say: Callable[[str], None]) -> dict[str, Columns]:
        if self.not_made and wanted in (None, "runs"):
            say(f"The table lacks {counted(self.not_made, 'run')}, which could not be made.")
        columns = self._columns().items()
        return {"runs": {name: values if name == "status" else np.array(values) for name, values in columns}}

    def _of_converged(self, values: Sequence[float]) -> list[float]:
        return [value for value, status in zip(values, self.statuses, strict=True) if status == "converged"]

    def _lines(self) -> list[str]:
        tally, best = Counter[str](self.statuses), self.optimum
        others = listed(
            [f"{tally[status]:,} {word}" for status, word in _OTHER_ENDINGS.items() if tally[status]]
        )
        turn = f"{tally['converged']:,} of {counted(len(self.seeds), 'run')} converged"
        missing = f"{self.not_made:,} more not made" if self.not_made else ""
        lines = ["; ".join(filter(None, (turn, others, missing))) + "."]
        if tally["converged"]:
            lines.append(f"Rounds to converge: {_in_words(self._of_converged(self.rounds))}.")
            lines.append(f"Welfare in equilibrium: {_in_words(self._of_converged(self.welfares))}.")
        if others:
            ends = zip(self.welfares, self.statuses, strict=True)
            rest = [welfare for welfare, status in ends if status != "converged"]
            lines.append(f"Last welfare without convergence: {_in_words(rest)}.")
        bounds = f"between {figure(max(best.welfare, *self.welfares))} and {figure(best.upper_bound)}"
        lines.append(f"Optimum: {figure(best.welfare) if best.status == 'optimal' else bounds}.")
        seeds = (
            f"seeds {self.seeds[0]} to {self.seeds[-1]}" if len(self.seeds) > 1 else f"seed {self.seeds[0]}"
        )
        if self.seeds[-1] - self.seeds[0] >= len(self.seeds):
            seeds = f"{len(self.seeds):,} of the {seeds}"
        return [*lines, f"Method: {self.method}, {seeds}.", *basis_lines(self.basis), *self.notes]


def _spread(values: Sequence[float]) -> dict[str, float] | None:
    if not values:
        return None
    middle = {"median": statistics.median(values), "mean": statistics.fmean(values)}
    return {"min": min(values), **middle, "max": max(values), "sd": statistics.pstdev(values)}


def _in_words(values: Sequence[float]) -> str:
    write = "{:,.0f}".format if isinstance(values[0], int) else figure
    least, most = write(min(values)), write(max(values))
    return least if least == most else f"{least} to {most}, median {write(statistics.median(values))}"


def simulate_many(
    game: Game,
    runs: int = 20,
    *,
    schedule: str = "random",
    moves: str = "best",
    start: State | str | None = None,
    seed: int = 0,
    max_rounds: int | None = None,
    time_limit: float | None = 60,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Runs:
    """Repeat `simulate` with different seeds, and set the outcomes beside the optimum.

    If the time is too short for all the runs, fewer are made in full, and `not_made` counts the rest. A run
    that takes far longer than the others waits until they are made. Ctrl-C returns the runs made so far.

    Parameters
    ----------
    game
        The game.
    runs
        How many runs to make.
    schedule
        Who has a turn: "random" (one player or project), "concurrent" (all pick at once) or "round-robin".
    moves
        What they do with it: a "best" response, any "better" one, or only "unilateral" best responses.
    start
        A state, or "none" (no effort, the default), "even", "random" or "optimum".
    seed
        The seed of the first run; the others count up from it.
    max_rounds
        The last round to play; `None` sets none.
    time_limit
        In seconds, for all runs and the optimum together; `None` sets none.
    tolerance
        A gain counts only above this fraction of the largest reward, above that of no effort, that the move
        changes for the mover. It is at least 1e-10 and below 1.

    Returns
    -------
    Runs
        Each run's status, length and welfare.

    Examples
    --------
    >>> import contribgames as cg
    >>> path = cg.Game.from_arrays([0, 1, 2], [1, 2, 3], reward="x*y")
    >>> runs = cg.simulate_many(path, 50)
    >>> runs.converged_share, sorted(set(runs.welfares)), runs.optimum.welfare
    (1.0, [2.0, 4.0], 4.0)
    """
    from contribgames.optima import optimum

    options, runs = Options(schedule, moves, seed, max_rounds, tolerance), checked_count("runs", runs, 1)
    check_start(start)
    deadline, notes = Deadline.after(time_limit), list[str]()
    best = optimum(checked_game(game), time_limit=deadline.time_limit(limits.OPTIMUM_BESIDE_RUNS))
    if isinstance(start, str) and start == "optimum":
        start, notes = best.state, [] if best.status == "optimal" else [UNPROVEN_OPTIMUM]
    begin = partial(
        Run, game, schedule=schedule, moves=moves, start=start, max_rounds=max_rounds, tolerance=tolerance
    )
    series, interrupted = Series(begin, range(options.seed, options.seed + runs), deadline), False
    try:
        series.make()
    except KeyboardInterrupt:
        if not series.made():
            raise
        interrupted = True
    made = series.made()
    if len(made) < runs:
        cause = "An interruption" if interrupted else "The time limit"
        notes.append(f"{cause} ended the series at {len(made):,} of {counted(runs, 'run')}.")
    seeds, statuses, rounds, counts, welfares, late, _, bases = zip(*made, strict=True)
    if any(late):
        notes.append(f"{counted(sum(late), 'run')} ran out of time.")
    told = (*notes, *game._assumptions)
    return Runs(
        game,
        seeds,
        statuses,
        rounds,
        counts,
        welfares,
        best,
        options.method,
        interrupted,
        told,
        runs - len(made),
        weakest([best.basis, *filter(None, bases)]),
    )

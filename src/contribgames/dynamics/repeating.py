"""The public `simulate_many`."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from contribgames.dynamics.endings import OUT_OF_TIME, UNCHECKED, Status
from contribgames.dynamics.options import Options, checked_count
from contribgames.dynamics.run import Run
from contribgames.dynamics.runs import Runs
from contribgames.dynamics.starts import UNPROVEN_OPTIMUM, check_start
from contribgames.model.game import Game, checked_game
from contribgames.model.state import State
from contribgames.model.tolerance import DEFAULT_TOLERANCE
from contribgames.runtime.clock import Deadline
from contribgames.runtime.words import counted

_SHARE_OF_OPTIMUM = 0.25
_LEAST_SECONDS = 0.25  # With too many runs for the time, fewer are made, and each has a fair chance.


class _Outcome(NamedTuple):
    """`too_short` is the time that a run had, if that ran out."""

    status: Status
    rounds: int
    moves: int
    welfare: float
    too_short: float | None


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
    """Repeat `simulate` with the seeds from `seed` up, and set the outcomes beside the optimum.

    The time limit is for everything, and each run gets an equal share of what is left. Time that is
    left at the end goes to the runs that had too little. Ctrl-C returns the runs made so far.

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
    best = optimum(checked_game(game), time_limit=max(deadline.remaining * _SHARE_OF_OPTIMUM, 1e-3))
    if isinstance(start, str) and start == "optimum":
        start, notes = best.state, [] if best.status == "optimal" else [UNPROVEN_OPTIMUM]
    begin = partial(
        Run, game, schedule=schedule, moves=moves, start=start, max_rounds=max_rounds, tolerance=tolerance
    )
    made, interrupted = dict[int, _Outcome](), False
    try:
        _make(begin, range(options.seed, options.seed + runs), made, deadline)
        _make(begin, [seed for seed, outcome in made.items() if outcome.too_short], made, deadline)
    except KeyboardInterrupt:
        if not made:
            raise
        interrupted = True
    if len(made) < runs:
        cause = "An interruption" if interrupted else "The time limit"
        notes.append(f"{cause} ended the series at {len(made):,} of {counted(runs, 'run')}.")
    statuses, rounds, counts, welfares, too_short = zip(*made.values(), strict=True)
    if late := sum(map(bool, too_short)):
        notes.append(f"{counted(late, 'run')} ran out of time.")
    notes += game._assumptions
    return Runs(
        game, tuple(made), statuses, rounds, counts, welfares, best, options.method, interrupted, tuple(notes)
    )


def _make(
    begin: Callable[..., Run], seeds: Sequence[int], made: dict[int, _Outcome], deadline: Deadline
) -> None:
    """Make these runs, unless one has already had as much time. The first of all is always kept."""
    for done, seed in enumerate(seeds):
        if made and deadline.expired:
            return
        seconds = max(deadline.remaining / (len(seeds) - done), _LEAST_SECONDS)
        if seed in made and seconds < 1.5 * (made[seed].too_short or 0):
            continue
        share, run = Deadline.after(seconds), begin(seed=seed)
        run._course.in_series = (done, len(seeds))
        result = run._finished_by(share)
        if not (result.interrupted and made):
            late = result._ending in (OUT_OF_TIME, UNCHECKED)
            made[seed] = _Outcome(
                result.status, result.rounds, result.moves, result.welfare, seconds if late else None
            )
        if result.interrupted:
            raise KeyboardInterrupt

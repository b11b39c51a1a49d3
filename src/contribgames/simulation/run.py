"""The public `simulate`, `Run` for going through a run round by round, and the states they start from."""

from collections.abc import Iterator

import numpy as np

from contribgames.dynamics.options import STARTS, Options, check_choice
from contribgames.errors import InputError
from contribgames.model.game import Game, checked_game
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.state import State, efforts_in
from contribgames.model.tolerance import DEFAULT_TOLERANCE
from contribgames.runtime import limits
from contribgames.runtime.arrays import Floats
from contribgames.runtime.deadline import Deadline, OutOfTime
from contribgames.runtime.text import counted
from contribgames.simulation.result import (
    INTERRUPTED,
    OUT_OF_TIME,
    Ending,
    Simulation,
    Status,
    Step,
    steps_of,
)

UNPROVEN_OPTIMUM = "The start is the best state found in the time; it is not proven to be the optimum."


def simulate(
    game: Game,
    *,
    schedule: str = "random",
    moves: str = "best",
    start: State | str | None = None,
    seed: int = 0,
    max_rounds: int | None = None,
    time_limit: float | None = 60,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Simulation:
    """Let the players improve by themselves, as in Section 7 of Anshelevich and Hoefer.

    Ctrl-C returns the state so far, with `interrupted` set.

    Parameters
    ----------
    game
        The game.
    schedule
        Who has a turn: "random" (one player or project), "concurrent" (all pick at once) or "round-robin".
    moves
        What they do with it: a "best" response, any "better" one, or only "unilateral" best responses.
    start
        A state, or "none" (no effort, the default), "even", "random" or "optimum".
    seed
        The same seed gives the same run.
    max_rounds
        The last round to play; `None` sets none.
    time_limit
        In seconds, for the whole run; `None` sets none.
    tolerance
        A gain counts only above this fraction of the largest reward, above that of no effort, that the move
        changes for the mover. It is at least 1e-10 and below 1.

    Returns
    -------
    Simulation
        The run has `converged` only if `check` calls its last state stable. It has `stalled` if no move of
        the kind is left although a deviation exists, and is a `cycle` if a round-robin run has come back to
        a state. Any other end is a `limit`.

    Examples
    --------
    >>> import contribgames as cg
    >>> path = cg.Game.from_arrays([0, 1, 2], [1, 2, 3], reward="w*x*y", parameters={"w": [2, 3, 2]})
    >>> run = cg.simulate(path)
    >>> run.status, run.welfare
    ('converged', 6.0)
    """
    deadline = Deadline.after(time_limit)
    run = Run(
        game,
        schedule=schedule,
        moves=moves,
        start=start,
        seed=seed,
        max_rounds=max_rounds,
        time_limit=time_limit,
        tolerance=tolerance,
    )
    return run._finished_by(deadline)


class Run:
    """A run that goes on only when asked. It makes the same moves as `simulate`.

    Parameters
    ----------
    game
        The game.
    schedule
        Who has a turn: "random" (one player or project), "concurrent" (all pick at once) or "round-robin".
    moves
        What they do with it: a "best" response, any "better" one, or only "unilateral" best responses.
    start
        A state, or "none" (no effort, the default), "even", "random" or "optimum".
    seed
        The same seed gives the same run.
    max_rounds
        The last round to play; `None` sets none.
    time_limit
        In seconds, for each call on its own. After one that ran out of time, the next goes on; `None` sets
        none.
    tolerance
        A gain counts only above this fraction of the largest reward, above that of no effort, that the move
        changes for the mover. It is at least 1e-10 and below 1.

    Examples
    --------
    >>> import contribgames as cg
    >>> run = cg.Run(cg.Game.from_arrays(["a"], ["b"], reward="3*x*y"), schedule="round-robin")
    >>> run.step()
    (Round 3: a puts 1 on e1 and b puts 1 on e1; welfare 6.,)
    >>> run.step(), run.status
    ((), 'converged')
    """

    def __init__(
        self,
        game: Game,
        *,
        schedule: str = "random",
        moves: str = "best",
        start: State | str | None = None,
        seed: int = 0,
        max_rounds: int | None = None,
        time_limit: float | None = 60,
        tolerance: float = DEFAULT_TOLERANCE,
    ) -> None:
        from contribgames.simulation.termination import Driver

        self._options, self._time_limit = Options(schedule, moves, seed, max_rounds, tolerance), time_limit
        self._game, deadline = checked_game(game), Deadline.after(time_limit)
        self._start, self._notes = starting_state(game, start, self._options.seed, deadline)
        self._driver = Driver(game._indexed, self._start._efforts, self._options)
        self._ending: Ending | None = None

    @property
    def status(self) -> Status | None:
        """How the last call ended the run, or `None` if it goes on."""
        return self._ending.status if self._ending else None

    @property
    def rounds(self) -> int:
        """The rounds so far, counted like those of a `Simulation`."""
        if self._ending and self._ending.rounds is not None:
            return self._ending.rounds
        return self._driver.engine.round_of_last_move

    @property
    def moves(self) -> int:
        """The number of moves so far."""
        return self._driver.engine.moves

    @property
    def state(self) -> State:
        """A copy of the present state."""
        return State(self._game, self._driver.engine.efforts.copy())

    def step(self) -> tuple[Step, ...]:
        """Play through the next round in which somebody moves, and return its moves; none at the end."""
        self._advance(Deadline.after(self._time_limit), stepping=True)
        return () if self._ending else steps_of(self._game, self._driver.engine.last_rows)

    def __iter__(self) -> Iterator[Step]:
        """Yield every move, for ever if the run has no end. `state` is that after the move's round."""
        while steps := self.step():
            yield from steps

    def finish(self) -> Simulation:
        """Play to the end, and return the result."""
        return self._finished_by(Deadline.after(self._time_limit))

    def __repr__(self) -> str:
        return f"<Run after {counted(self.rounds, 'round')} and {counted(self.moves, 'move')}>"

    @property
    def _is_out_of_time(self) -> bool:
        return self._ending is not None and limits.blames_time(self._ending.reason)

    def _advance(self, deadline: Deadline, stepping: bool) -> None:
        if self._ending in (None, INTERRUPTED) or self._is_out_of_time:
            try:
                self._ending = self._driver.advance(deadline, stepping)
            except OutOfTime:
                self._ending = OUT_OF_TIME

    def _finished_by(self, deadline: Deadline) -> Simulation:
        try:
            self._advance(deadline, stepping=False)
        except KeyboardInterrupt:
            self._ending = INTERRUPTED
        ending, options = self._ending or OUT_OF_TIME, self._options
        return Simulation(
            ending.status,
            self.rounds,
            self.moves,
            self.state,
            self._start,
            ending.reason,
            options.method,
            options.schedule,
            options.kind,
            options.seed,
            options.tolerance,
            self._notes + self._game._assumptions,
            ending,
            self._driver.engine.rows.copy(),
            options,
            tuple(self._driver.helps),
        )


def check_start(start: object) -> None:
    if isinstance(start, str):
        check_choice("start", start, STARTS)
    elif start is not None and not isinstance(start, State):
        raise InputError(f"start must be a State or one of {', '.join(STARTS)}, not {type(start).__name__}")


def starting_state(
    game: Game, start: State | str | None, seed: int, deadline: Deadline
) -> tuple[State, tuple[str, ...]]:
    """Return the start, and notes on it."""
    check_start(start)
    indexed = game._indexed
    if isinstance(start, State):
        return State(game, efforts_in(game, start)), ()
    if start == "optimum":
        from contribgames.optima import optimum

        best = optimum(game, time_limit=deadline.time_limit(limits.OPTIMUM_AS_START))
        return best.state, () if best.status == "optimal" else (UNPROVEN_OPTIMUM,)
    if start == "random":
        return State(game, _random_split(indexed, seed)), ()
    if start == "even":
        return State(game, indexed.even_split()), ()
    return State(game, indexed.no_effort()), ()


def _random_split(game: IndexedGame, seed: int) -> Floats:
    """Draw each player's efforts uniformly from all that its budget allows."""
    network, random = game.network, np.random.default_rng([seed, 1])
    weights = random.exponential(size=len(network.members))
    unspent = random.exponential(size=network.player_count)
    efforts: Floats = (
        weights * (network.budgets / (network.sum_by_player(weights) + unspent))[network.members]
    )
    return efforts

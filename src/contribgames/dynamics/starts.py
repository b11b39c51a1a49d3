"""The states from which a run can start."""

import numpy as np

from contribgames.dynamics.options import STARTS, check_choice
from contribgames.errors import InputError
from contribgames.model.arena import Arena
from contribgames.model.game import Game
from contribgames.model.state import State, efforts_in
from contribgames.runtime.arrays import Floats
from contribgames.runtime.clock import Deadline

UNPROVEN_OPTIMUM = "The start is the best state found in the time; it is not proven to be the optimum."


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
    arena = game._arena
    if isinstance(start, State):
        return State(game, efforts_in(game, start)), ()
    if start == "optimum":
        from contribgames.optima import optimum

        best = optimum(game, time_limit=max(deadline.remaining / 2, 1e-3))
        return best.state, () if best.status == "optimal" else (UNPROVEN_OPTIMUM,)
    if start == "random":
        return State(game, _random_split(arena, seed)), ()
    if start == "even":
        from contribgames.equilibria.improving import even_split

        return State(game, even_split(arena)), ()
    return State(game, arena.no_effort()), ()


def _random_split(arena: Arena, seed: int) -> Floats:
    """Draw each player's efforts uniformly from all that its budget allows."""
    network, random = arena.network, np.random.default_rng([seed, 1])
    shares, unspent = (
        random.exponential(size=len(network.members)),
        random.exponential(size=network.player_count),
    )
    efforts: Floats = (
        shares * (network.budgets / (network.total_by_player(shares) + unspent))[network.members]
    )
    return efforts

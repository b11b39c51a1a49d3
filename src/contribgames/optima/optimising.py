"""Picks a method for each component of a game, and puts the answers together."""

import numpy as np

from contribgames.errors import InputError
from contribgames.model.arena import Arena
from contribgames.model.components import Components
from contribgames.model.game import Game
from contribgames.model.state import State
from contribgames.optima.anything import ANYTHING
from contribgames.optima.attempt import Attempt, meets
from contribgames.optima.matching import MATCHING
from contribgames.optima.result import Optimum
from contribgames.optima.separate import SEPARATE
from contribgames.rewards.traits import Trait
from contribgames.runtime.clock import Deadline

METHODS = (SEPARATE, MATCHING, ANYTHING)


def optimum(game: Game, *, time_limit: float | None = 60) -> Optimum:
    """Find a state of greatest welfare, with a bound that no state exceeds."""
    if not isinstance(game, Game):
        raise InputError(f"expected a Game, not {type(game).__name__}; make one with load_game")
    arena = game._arena
    attempt = optimise(arena, Deadline.after(time_limit))
    gain = arena.welfare_gain(attempt.efforts)
    closed = meets(gain, attempt.upper_gain)
    return Optimum(
        "optimal" if closed else "bounded",
        arena.idle_welfare + gain,
        arena.idle_welfare + max(gain, attempt.upper_gain),
        State(game, attempt.efforts),
        attempt.method,
        None if closed else "The time limit came first.",
        game._assumptions,
    )


def optimise(arena: Arena, deadline: Deadline) -> Attempt:
    """Return the best state found by the deadline. It never raises `OutOfTime`."""
    efforts, upper, names = arena.no_effort(), 0.0, []
    live = arena.part(np.flatnonzero(~arena.rewards.have(Trait.CONSTANT)))
    components, found = Components(live.arena), live.arena.no_effort()
    pending = np.ones(len(live.projects), bool)
    for method in METHODS:
        if pending.any() and (chosen := pending & method.applies(components)).any():
            pending &= ~chosen
            part = live.arena.part(np.flatnonzero(chosen))
            attempt = method.run(part.arena, deadline)
            found[part.seats] = attempt.efforts
            upper += attempt.upper_gain
            names.append(attempt.method)
    efforts[live.seats] = found
    return Attempt(efforts, upper, "; ".join(names) or "constant rewards")

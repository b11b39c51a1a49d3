"""Picks a method for each component of a game, and puts the answers together."""

from dataclasses import replace

import numpy as np

from contribgames.model.arena import Arena
from contribgames.model.components import Components
from contribgames.model.game import Game, checked_game
from contribgames.model.state import State
from contribgames.optima.attempt import Attempt, Method, meets
from contribgames.optima.descent import DESCENT
from contribgames.optima.enumeration import ENUMERATION
from contribgames.optima.flow import ASSIGNMENT, FLOW
from contribgames.optima.halves import HALVES, NO_CYCLES
from contribgames.optima.matching import MATCHING
from contribgames.optima.packing import PACKING
from contribgames.optima.result import Optimum
from contribgames.optima.separate import SEPARATE
from contribgames.rewards.traits import Trait
from contribgames.runtime.arrays import Bools
from contribgames.runtime.clock import Deadline

# A component goes to the first method that applies, then to the later ones while it stays open,
# and last to the search.
METHODS = (SEPARATE, MATCHING, ASSIGNMENT, NO_CYCLES, DESCENT, FLOW, PACKING, ENUMERATION, HALVES)

_SECONDS_A_SEAT = 3e-7  # Kept back for the passes over the whole game that follow a stop.
_OUT_OF_TIME = "The time limit came before the bound was met."


def optimum(game: Game, *, time_limit: float | None = 60) -> Optimum:
    """Find a state of greatest welfare, the sum of all players' utilities.

    The result always has a state and an `upper_bound` that no state exceeds. It is "optimal" if the
    two meet, and otherwise "bounded". `time_limit` is in seconds, and `None` sets none.

    >>> import contribgames as cg
    >>> path = cg.Game.from_arrays([0, 1, 2], [1, 2, 3], reward="w*x*y", parameters={"w": [2, 3, 2]})
    >>> best = cg.optimum(path)
    >>> best.status, best.welfare
    ('optimal', 8.0)
    """
    arena = checked_game(game)._arena
    attempt = optimise(arena, Deadline.after(time_limit))
    gain = arena.welfare_gain(attempt.efforts)
    closed = meets(gain, attempt.upper_gain)
    return Optimum(
        "optimal" if closed else "bounded",
        arena.idle_welfare + gain,
        arena.idle_welfare + max(gain, attempt.upper_gain),
        State(game, attempt.efforts),
        attempt.method,
        None if closed else attempt.obstacle or _OUT_OF_TIME,
        game._assumptions,
    )


def optimise(arena: Arena, deadline: Deadline) -> Attempt:
    """Return the best state and bound found by the deadline. It never raises `OutOfTime`."""
    deadline = Deadline(
        deadline.end - min(_SECONDS_A_SEAT * len(arena.network.members), deadline.remaining / 3)
    )
    live = arena.part(np.flatnonzero(~arena.rewards.have(Trait.CONSTANT)))
    efforts, found, attempts = arena.no_effort(), live.arena.no_effort(), []
    batches = _batches(live.arena)
    for position, (chosen, methods) in enumerate(batches, 1):
        part = live.arena.part(np.flatnonzero(chosen))
        attempts.append(
            _attempt(part.arena, methods, deadline.share(1.0 if position == len(batches) else 0.7))
        )
        found[part.seats] = attempts[-1].efforts
    efforts[live.seats] = found
    return Attempt(
        efforts,
        sum((attempt.upper_gain for attempt in attempts), 0.0),
        "; ".join(dict.fromkeys(attempt.method for attempt in attempts)) or "no effort changes any reward",
        obstacle=next((attempt.obstacle for attempt in attempts if attempt.obstacle), None),
    )


def _batches(arena: Arena) -> list[tuple[Bools, tuple[Method, ...]]]:
    """Group the components by the first method that applies; each group gets the list from there on."""
    components, batches = Components(arena), []
    pending = np.ones(arena.network.project_count, bool)
    for position, method in enumerate(METHODS):
        if pending.any() and (chosen := pending & method.applies(components)).any():
            pending &= ~chosen
            batches.append((chosen, METHODS[position:]))
    return [*batches, (pending, ())] if pending.any() else batches


def _attempt(arena: Arena, methods: tuple[Method, ...], deadline: Deadline) -> Attempt:
    best, components, direct = None, Components(arena), deadline.share(0.85)
    for method in methods:
        if not direct.expired and (method is methods[0] or method.applies(components).all()):
            best = _combined(arena, best, method.run(arena, direct))
            if best and best.settled:
                return best
            if best and meets(arena.welfare_gain(best.efforts), best.upper_gain):
                break
    from contribgames.optima.search.searching import search

    cut_short = bool(methods) and direct.expired
    attempt = search(arena, best, deadline)
    return replace(attempt, obstacle=None) if cut_short else attempt


def _combined(arena: Arena, one: Attempt | None, other: Attempt | None) -> Attempt | None:
    if one is None or other is None:
        return one or other
    better = max(other, one, key=lambda attempt: arena.welfare_gain(attempt.efforts))
    return replace(better, upper_gain=min(one.upper_gain, other.upper_gain))

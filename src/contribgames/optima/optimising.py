"""Picks a method for each component of a game, and puts the answers together."""

from dataclasses import replace

import numpy as np

from contribgames.model.components import Components
from contribgames.model.game import Game, checked_game
from contribgames.model.indexed_game import IndexedGame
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
from contribgames.rewards.properties import Property
from contribgames.runtime import limits
from contribgames.runtime.arrays import Bools
from contribgames.runtime.deadline import Deadline

# A component goes to the first method that applies, then to the later ones while it stays open,
# and last to the search.
METHODS = (SEPARATE, MATCHING, ASSIGNMENT, NO_CYCLES, DESCENT, FLOW, PACKING, ENUMERATION, HALVES)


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
    indexed = checked_game(game)._indexed
    attempt = optimise(indexed, Deadline.after(time_limit))
    gain = indexed.payoffs.net_welfare(attempt.efforts)
    closed = meets(gain, attempt.upper_gain)
    return Optimum(
        "optimal" if closed else "bounded",
        indexed.payoffs.baseline_welfare + gain,
        indexed.payoffs.baseline_welfare + max(gain, attempt.upper_gain),
        State(game, attempt.efforts),
        attempt.method,
        None if closed else attempt.obstacle or limits.BOUND_NOT_MET_IN_TIME,
        game._assumptions,
    )


def optimise(game: IndexedGame, deadline: Deadline) -> Attempt:
    """Return the best state and bound found by the deadline. It never raises `OutOfTime`."""
    deadline = Deadline(
        deadline.end
        - min(limits.SECONDS_TO_FINISH_A_MEMBERSHIP * len(game.network.members), deadline.remaining / 3)
    )
    live = game.restrict(np.flatnonzero(~game.rewards.have(Property.CONSTANT)))
    efforts, found, attempts = game.no_effort(), live.game.no_effort(), []
    batches = _batches(live.game)
    for position, (chosen, methods) in enumerate(batches, 1):
        part = live.game.restrict(np.flatnonzero(chosen))
        attempts.append(
            _attempt(
                part.game,
                methods,
                deadline.allot(limits.ALL if position == len(batches) else limits.EARLIER_BATCH),
            )
        )
        found[part.memberships] = attempts[-1].efforts
    efforts[live.memberships] = found
    return Attempt(
        efforts,
        sum((attempt.upper_gain for attempt in attempts), 0.0),
        "; ".join(dict.fromkeys(attempt.method for attempt in attempts)) or "no effort changes any reward",
        obstacle=next((attempt.obstacle for attempt in attempts if attempt.obstacle), None),
    )


def _batches(game: IndexedGame) -> list[tuple[Bools, tuple[Method, ...]]]:
    """Group the components by the first method that applies; each group gets the list from there on."""
    components, batches = Components(game), []
    pending = np.ones(game.network.project_count, bool)
    for position, method in enumerate(METHODS):
        if pending.any() and (chosen := pending & method.applies(components)).any():
            pending &= ~chosen
            batches.append((chosen, METHODS[position:]))
    return [*batches, (pending, ())] if pending.any() else batches


def _attempt(game: IndexedGame, methods: tuple[Method, ...], deadline: Deadline) -> Attempt:
    best, components, direct = None, Components(game), deadline.allot(limits.DIRECT_OPTIMUM_METHODS)
    for method in methods:
        if not direct.expired and (method is methods[0] or method.applies(components).all()):
            best = _combined(game, best, method.run(game, direct))
            if best and best.settled:
                return best
            if best and meets(game.payoffs.net_welfare(best.efforts), best.upper_gain):
                break
    from contribgames.optima.search.searching import search

    cut_short = bool(methods) and direct.expired
    attempt = search(game, best, deadline)
    return replace(attempt, obstacle=None) if cut_short else attempt


def _combined(game: IndexedGame, one: Attempt | None, other: Attempt | None) -> Attempt | None:
    if one is None or other is None:
        return one or other
    better = max(other, one, key=lambda attempt: game.payoffs.net_welfare(attempt.efforts))
    return replace(better, upper_gain=min(one.upper_gain, other.upper_gain))

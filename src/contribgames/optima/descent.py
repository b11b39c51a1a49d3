"""Concave h of the minimum without linear pieces: coordinate descent on the players' prices."""

import contextlib
import itertools
import math
from typing import TYPE_CHECKING

import numpy as np

from contribgames.model.arena import Arena
from contribgames.model.components import Components
from contribgames.optima.attempt import AIM, Attempt, Method, meets
from contribgames.optima.profiles import has_power, matched_efforts, outers
from contribgames.rewards.forms import Outer
from contribgames.rewards.traits import CONCAVE_OF_MINIMUM, Trait
from contribgames.runtime import progress
from contribgames.runtime.arrays import Bools
from contribgames.runtime.clock import Deadline, OutOfTime

if TYPE_CHECKING:
    from contribgames.optima.market import Exchange

_NAME = "descent on the players' prices"
_PATIENCE = 256  # From this sweep on, each doubling of the sweeps has to halve the misses.


def _applies(components: Components) -> Bools:
    rewards = components.arena.rewards
    closed_form = (outers(rewards) != Outer.OTHER) & ~has_power(rewards, 1.0)
    curved = rewards.have(Trait.H_STRICTLY_CONCAVE) | closed_form
    return components.throughout(rewards.have(CONCAVE_OF_MINIMUM) & curved)


def _run(arena: Arena, deadline: Deadline) -> Attempt | None:
    from contribgames.optima.market import Exchange

    exchange = Exchange(arena)
    with contextlib.suppress(OutOfTime):
        return _descend(exchange, deadline.share(0.9))
    with contextlib.suppress(OutOfTime):
        return _attempt(exchange, deadline)
    return None


def _descend(exchange: "Exchange", deadline: Deadline) -> Attempt:
    misses = exchange.market.misses
    players, worth_a_look, earlier = np.arange(len(misses)), 2 * AIM, math.inf
    for sweep in itertools.count(1):
        # Where convergence is slow, a greater overshoot serves better.
        exchange.adjust(players, 1 - 1 / (1.5 + sweep / 25), deadline)
        miss = float(misses.mean())
        if miss <= worth_a_look:
            attempt = _attempt(exchange, deadline)
            if attempt.settled:
                return attempt
            worth_a_look = miss / 2
        if sweep.bit_count() == 1:
            if sweep >= _PATIENCE and not miss < earlier / 2:
                break
            earlier = miss
        if sweep % 16 == 0:
            progress.report(f"Adjusting prices: demand misses the budgets by {miss:.0e}")
    return _attempt(exchange, deadline)


def _attempt(exchange: "Exchange", deadline: Deadline) -> Attempt:
    levels, bound = exchange.demands(deadline)
    efforts = matched_efforts(exchange.arena, levels)
    return Attempt(efforts, bound, _NAME, meets(exchange.arena.welfare_gain(efforts), bound, AIM))


DESCENT = Method(_applies, _run)

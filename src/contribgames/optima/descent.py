"""Concave h of the minimum: coordinate descent on the players' prices.

Where h is linear, the last digits come slowly. So small games leave such rewards to the flow and the
linear program, and large ones take a short descent first, which gives a close bound early.
"""

import contextlib
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from contribgames.model.components import Components
from contribgames.model.indexed_game import IndexedGame
from contribgames.optima.attempt import AIM, Attempt, Method, meets
from contribgames.optima.profiles import has_power, is_linear_in_minimum, matched_efforts, outers
from contribgames.rewards.forms import OuterFunction
from contribgames.rewards.properties import CONCAVE_OF_MINIMUM, Property
from contribgames.runtime import limits, progress
from contribgames.runtime.arrays import Bools
from contribgames.runtime.deadline import Deadline, OutOfTime

if TYPE_CHECKING:
    from contribgames.optima.market import Exchange

_NAME = "descent on the players' prices"
_MANY_LINEAR = 2_000
_PLAIN_SWEEPS, _OVERSHOOT = 32, 0.25
_PATIENCE = 256  # From this step on, each doubling of the steps has to narrow the gap.


def _applies(components: Components) -> Bools:
    rewards = components.game.rewards
    closed_form = (outers(rewards) != OuterFunction.OTHER) & ~has_power(rewards, 1.0)
    curved = rewards.have(Property.H_STRICTLY_CONCAVE) | closed_form
    linear = is_linear_in_minimum(rewards)
    linear &= np.count_nonzero(linear) >= _MANY_LINEAR
    return components.all_in_component(rewards.have(CONCAVE_OF_MINIMUM) & (curved | linear))


def _run(game: IndexedGame, deadline: Deadline) -> Attempt | None:
    from contribgames.optima.market import Exchange

    exchange = Exchange(game)
    with contextlib.suppress(OutOfTime):
        return _descend(exchange, deadline.allot(limits.DUAL_DESCENT))
    with contextlib.suppress(OutOfTime):
        return _attempt(exchange, Deadline.after(deadline.remaining + limits.SECONDS_TO_RECOVER_A_STATE))
    return None


def _descend(exchange: "Exchange", deadline: Deadline) -> Attempt:
    """Look at the gap now and then, and whenever demand has come much nearer to the budgets."""
    all_linear = len(exchange.linear) == exchange.game.network.project_count
    worth_a_look, earlier_gap = 2 * AIM, math.inf
    for step, _ in enumerate(_steps(exchange, deadline), 1):
        miss, reviewing = float(exchange.market.misses.mean()), step >= _PATIENCE and step.bit_count() == 1
        if miss <= worth_a_look or step % _PLAIN_SWEEPS == 0:
            attempt = _attempt(exchange, deadline)
            gain = exchange.game.payoffs.net_welfare(attempt.efforts)
            if meets(gain, attempt.upper_gain, AIM if step < _PATIENCE else 3 * AIM):
                break
            if reviewing and (all_linear or not attempt.upper_gain - gain < 0.8 * earlier_gap):
                break
            earlier_gap = attempt.upper_gain - gain if reviewing else earlier_gap
            worth_a_look = min(worth_a_look, miss / 2)
            progress.report(f"Adjusting prices: demand misses the budgets by {miss:.0e}")
    return attempt


def _steps(exchange: "Exchange", deadline: Deadline) -> Iterator[None]:
    """Sweep over the players. On long paths and grids prices drift slowly, so then they get momentum."""
    prices, players = exchange.market.prices, np.arange(exchange.game.network.player_count)
    while len(exchange.linear):  # Springs have a momentum of their own.
        exchange.adjust(players, 0.0, deadline)
        yield
    for sweep in range(_PLAIN_SWEEPS):
        exchange.adjust(players, 1 - 1 / (1.5 + sweep / 25), deadline)
        yield
    there_and_back, kept, least, run = np.append(players, players[::-1]), prices.copy(), math.inf, 0
    while True:
        exchange.adjust(there_and_back, _OVERSHOOT, deadline)
        bound = exchange.demands(deadline)[1]
        if run and not bound <= least:
            exchange.set_prices(kept)
            run = 0
            continue
        yield
        ahead = np.maximum(prices + run / (run + 3) * (prices - kept), 0.0)
        kept, least, run = prices.copy(), bound, run + 1
        exchange.set_prices(ahead)


def _attempt(exchange: "Exchange", deadline: Deadline) -> Attempt:
    levels, bound = exchange.demands(deadline)
    levels[exchange.linear] = exchange.sprung_levels()
    efforts = matched_efforts(exchange.game, levels)
    return Attempt(efforts, bound, _NAME, meets(exchange.game.payoffs.net_welfare(efforts), bound))


DESCENT = Method(_applies, _run)

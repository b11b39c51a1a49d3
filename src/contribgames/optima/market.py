"""Concave h of the minimum, seen through one price for each player's effort.

A project pays the sum of its members' prices, and demands the level at which its slope falls to that.
Whatever the prices, the budgets' worth plus the projects' surplus bounds the welfare.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from contribgames.model.indexed_game import IndexedGame
from contribgames.optima.profiles import counted_by_members, has_power, highest_levels, is_linear_in_minimum
from contribgames.rewards.bytecode import Evaluator, evaluator_for
from contribgames.rewards.curves import Curves, inverse_marginal, load_outer_function, new_curves
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.deadline import Deadline, in_chunks
from contribgames.runtime.kernels import kernel
from contribgames.runtime.limits import CHUNK

# The columns of `Market.table`. ROOT is half the scale of a square root, and 0 for any other h.
# On its spring, a linear h demands REACH - GIVE * PRICE.
PRICE, ROOT, HIGHEST, REACH, GIVE = range(5)

_MOST_TRIES = 60
_SOFTNESS = 3.0


class Market(NamedTuple):
    """Player v has the projects `projects[first[v]:first[v + 1]]`. `misses` are shares of the budgets."""

    table: Floats
    first: Ints
    projects: Ints
    budgets: Floats
    prices: Floats
    typical_prices: Floats
    misses: Floats


class Exchange:
    """A market with the rewards that it trades in.

    The demand of a linear h jumps, which would stall the prices. So while they are adjusted, such a
    project is tied by a spring to its last level: the proximal method of multipliers.
    """

    def __init__(self, game: IndexedGame) -> None:
        network, rewards = game.network, counted_by_members(game).rewards
        self.game, self.highest = game, highest_levels(game)
        self._evaluator, self._curves = evaluator_for(rewards, network.starts, np.zeros(0)), new_curves(1)
        self.linear, slopes = (
            np.flatnonzero(is_linear_in_minimum(rewards)),
            rewards.full_reward / self.highest,
        )
        table = np.zeros((network.project_count, 5))
        table[:, ROOT], table[:, HIGHEST] = has_power(rewards, 0.5) * rewards.coefficient / 2, self.highest
        table[self.linear, REACH] = _SOFTNESS * self.highest[self.linear]
        table[self.linear, GIVE] = table[self.linear, REACH] / slopes[self.linear]
        first, memberships = network.memberships_by_player
        typical = network.sum_by_player(np.repeat(slopes / network.sizes, network.sizes))
        typical /= 2 * np.sqrt(np.maximum(np.diff(first), 1))
        projects, misses = network.project_of[memberships], np.zeros_like(typical)
        self.market = Market(table, first, projects, network.budgets, typical.copy(), typical, misses)
        self.set_prices(typical)

    def set_prices(self, prices: Floats) -> None:
        network = self.game.network
        self.market.prices[:] = prices
        self.market.table[:, PRICE] = np.add.reduceat(prices[network.members], network.starts[:-1])

    def adjust(self, players: Ints, overshoot: float, deadline: Deadline) -> None:
        """Move each price in turn past the one that clears its budget, by this share. Raises `OutOfTime`."""
        _move_springs(self.market.table, self.linear)
        step = partial(_adjust_in_turn, self._evaluator, self._curves, self.market, overshoot)
        in_chunks(step, players, deadline, "Adjusting the players' prices")

    def demands(self, deadline: Deadline) -> tuple[Floats, float]:
        """Return each project's level and the bound, at the present prices. Raises `OutOfTime`."""
        market, network, levels = self.market, self.game.network, np.zeros_like(self.highest)
        self.set_prices(market.prices)  # Clears the rounding that adjustments have left in the sums.
        step = partial(_fill_demands, self._evaluator, self._curves, market.table, levels)
        in_chunks(step, np.arange(len(levels)), deadline, "Bounding the welfare")
        efforts = np.repeat(levels, network.sizes)
        unspent = market.budgets - network.sum_by_player(efforts)
        return levels, self.game.payoffs.net_welfare(efforts) + float((market.prices * unspent).sum())

    def sprung_levels(self) -> Floats:
        """Return the levels at which the springs hold the linear projects."""
        rows = self.market.table[self.linear]
        return np.clip(rows[:, REACH] - rows[:, GIVE] * rows[:, PRICE], 0.0, rows[:, HIGHEST])


@kernel
def _move_springs(table: Floats, linear: Ints) -> None:
    for project in linear:
        row = table[project]
        level = min(max(row[REACH] - row[GIVE] * row[PRICE], 0.0), row[HIGHEST])
        row[REACH] = level + _SOFTNESS * row[HIGHEST]


@kernel
def _general_demand(
    evaluator: Evaluator, curves: Curves, project: int, price: float, highest: float
) -> tuple[float, float]:
    load_outer_function(evaluator, project, curves[0])
    return inverse_marginal(evaluator, curves[0], price, 0.0, highest) if price > 0 else (highest, 0.0)


@kernel
def _fill_demands(evaluator: Evaluator, curves: Curves, table: Floats, levels: Floats, projects: Ints) -> int:
    for project in projects[:CHUNK]:
        price, highest = table[project, PRICE], table[project, HIGHEST]
        levels[project] = _general_demand(evaluator, curves, project, price, highest)[0]
    return min(CHUNK, len(projects))


@kernel
def _wanted(
    evaluator: Evaluator, curves: Curves, market: Market, player: int, rise: float
) -> tuple[float, float]:
    """Return the demand for a player's effort if its price rose, and the slope of that demand."""
    table, wanted, slope = market.table, 0.0, 0.0
    for at in range(market.first[player], market.first[player + 1]):
        project = market.projects[at]
        price, highest = max(table[project, PRICE] + rise, 1e-300), table[project, HIGHEST]
        inverse = 1 / price
        if table[project, ROOT] > 0:
            level = (table[project, ROOT] * inverse) ** 2
            level, change = (level, -2 * level) if level < highest else (highest, 0.0)
        elif table[project, GIVE] > 0:
            change = -table[project, GIVE] * price
            level = table[project, REACH] + change
            level, change = (level, change) if 0 < level < highest else (highest * (level > 0), 0.0)
        else:
            level, change = _general_demand(evaluator, curves, project, price, highest)
        wanted, slope = wanted + level, slope + change * inverse
    return wanted, slope


@kernel
def _adjust_in_turn(
    evaluator: Evaluator, curves: Curves, market: Market, overshoot: float, players: Ints
) -> int:
    """Newton's method on the inverse root of the demand, with bisection where that leaves the bracket."""
    work = done = 0
    while done < len(players) and work < CHUNK:
        player = players[done]
        budget, old = market.budgets[player], market.prices[player]
        price, cheap, dear, target, close = old, -1.0, math.inf, budget, 0.0
        for tries in range(_MOST_TRIES):
            wanted, slope = _wanted(evaluator, curves, market, player, price - old)
            work += market.first[player + 1] - market.first[player]
            if tries == 0:
                miss = wanted - budget if old > 0 else max(wanted - budget, 0.0)
                market.misses[player] = abs(miss) / budget if budget > 0 else 0.0
                if abs(miss) < 0.1 * budget:
                    target -= overshoot * miss
                close = max((1 - overshoot) / 4 * abs(miss), 1e-13 * budget)
            if abs(wanted - target) <= close or (price == 0 and wanted < target):
                break
            cheap, dear = (price, dear) if wanted > target else (cheap, price)
            step = 2 * wanted * (1 - math.sqrt(wanted / target)) / slope if slope < 0 else -math.inf
            price = max(price + step, 0.0)
            if not cheap < price < dear:
                price = (
                    (cheap + dear) / 2 if dear < math.inf else max(2 * cheap, market.typical_prices[player])
                )
        market.prices[player] = price
        for at in range(market.first[player], market.first[player + 1]):
            market.table[market.projects[at], PRICE] += price - old
        done += 1
    return done

"""The rewards of a simple graph, each seen from one end: their values, their slopes and best splits.

A project of one is an edge whose other end has no budget. Such an end is all-in on all its edges.
"""

from typing import Any

import numpy as np

from contribgames.equilibria.stars.hypotheses import Slopes, by_formula
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.tolerance import NOISE, ROUNDING
from contribgames.responses.knapsack import solve_knapsack
from contribgames.responses.workspace import GameArrays, Knapsack, arrays_for, knapsack_for, load_item
from contribgames.rewards.curves import set_other, value
from contribgames.rewards.interval_autodiff import Box
from contribgames.rewards.intervals import Interval
from contribgames.rewards.properties import Property
from contribgames.rewards.supermodularity import COMPLEMENTS, SUBSTITUTES, modularity_of
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.kernels import kernel


class Edges:
    """Its arrays have one entry for each membership. Those of one `kind` are alike in every number.

    In an equilibrium, only a `divisible` membership has a part of a budget, and only a `lone` one has that
    while the other end gives nothing.
    """

    def __init__(self, game: IndexedGame) -> None:
        network, rewards, slopes = game.network, game.rewards, Slopes(game)
        self.game, self.network, self.player = game, network, network.members
        self.partner, self.budget, self.other_budget = slopes.partner, slopes.budget, slopes.other_budget
        self.vanishes, self.concave = slopes.vanishes, slopes.have(Property.CONCAVE)
        # Among convex rewards a player divides its budget only where they are linear.
        all_convex = self.all_of_player(slopes.have(Property.CONVEX))[self.player]
        self.divisible = (self.budget > 0) & ~(all_convex & slopes.are_strictly_convex())
        self.lone = self.divisible & ~slopes.need_the_partner()
        self.rises_to_the_end = slopes.rise_to_the_end()
        rows = network.project_of
        self.coefficient, self.full_reward = rewards.coefficient[rows], rewards.full_reward[rows]
        self.noise = NOISE * np.abs(self.coefficient * rewards.base[rows])
        self.monotone = modularity_of(rewards)[rows] & (COMPLEMENTS | SUBSTITUTES) != 0
        numbers = (rewards.form_of[rows], rewards.constants[rows], self.budget, self.other_budget)
        self.shape = _labels(*numbers, self.partner < 0)
        self.kind = _labels(self.shape, self.coefficient)
        self._arrays = arrays_for(game, game.no_effort())
        self._knapsack = knapsack_for(self._arrays._replace(first=2 * self._arrays.first))

    def all_of_player(self, holds: Bools) -> Bools:
        return ~np.isin(np.arange(self.network.player_count), self.player[~holds])

    def payoffs(self, memberships: Any, own: Any, other: Any) -> Floats:
        """Return net payoffs; the arguments are broadcast."""
        payoffs = np.empty(np.broadcast(memberships, own, other).shape)
        points = np.empty((3, *payoffs.shape))
        points[0], points[1], points[2] = memberships, own, other
        _evaluate(self._arrays, self._knapsack, points.reshape(3, -1), payoffs.reshape(-1))
        return payoffs

    def least_gain(self, memberships: Any, after: Floats, before: Floats) -> Floats:
        """Return the difference of two payoffs, less what rounding may add to it."""
        gain: Floats = after - before - ROUNDING * (after + before) - self.noise[memberships]
        return gain

    def steepest(self, memberships: Ints, own: Interval, other: Interval) -> Floats:
        """Bound the slopes over boxes of the two efforts."""
        slopes = np.empty(len(memberships))
        ends = [np.broadcast_to(end, slopes.shape) for end in (own.low, own.high, other.low, other.high)]
        for group, formula, moving in by_formula(self.game, memberships):
            mine, theirs = (Interval(ends[at][group], ends[at + 1][group]) for at in (0, 2))
            columns = list(self.game.rewards.constants[self.network.project_of[memberships[group]]].T)
            slopes[group] = Box(moving, mine, theirs, theirs, 2.0, columns, False).enclose(formula).slope.high
        return np.where(np.isnan(slopes), np.inf, slopes) * self.coefficient[memberships] * (1 + ROUNDING)

    def best_splits(self, items: Floats, budgets: Floats) -> tuple[Floats, Floats, Floats]:
        """Divide each budget among items, whose rows are membership, other end's effort, floor and cap.

        Return what the effort surely earns, the most that it could, and the efforts for the first budget.
        """
        earned, efforts = np.empty((2, len(budgets))), np.zeros(items.shape[1])
        _split(self._arrays, self._knapsack, np.ascontiguousarray(items), budgets, earned, efforts)
        memberships = items[0].astype(np.int64)
        rounding = float((ROUNDING * self.full_reward[memberships] + self.noise[memberships]).sum())
        return earned[0] - rounding, earned[1] + rounding, efforts


def _labels(*columns: Any) -> Ints:
    """Number the distinct rows."""
    table = np.column_stack(columns).astype(float)
    order = np.lexsort(table.T)
    labels = np.zeros(len(table), np.int64)
    labels[order[1:]] = np.cumsum((table[order[1:]] != table[order[:-1]]).any(axis=1))
    return labels


@kernel
def _load(arrays: GameArrays, knapsack: Knapsack, index: int, membership: int, other: float) -> None:
    load_item(arrays, knapsack, index, membership)
    project, starts = arrays.project_of[membership], arrays.evaluator.starts
    if starts[project + 1] - starts[project] == 2:
        set_other(knapsack.curves[index], other)


@kernel
def _evaluate(arrays: GameArrays, knapsack: Knapsack, points: Floats, payoffs: Floats) -> None:
    for at in range(len(payoffs)):
        _load(arrays, knapsack, 0, int(points[0, at]), points[2, at])
        payoffs[at] = value(arrays.evaluator, knapsack.curves[0], points[1, at])


@kernel
def _split(
    arrays: GameArrays, knapsack: Knapsack, items: Floats, budgets: Floats, earned: Floats, efforts: Floats
) -> None:
    evaluator, count, unfunded = arrays.evaluator, len(efforts), 0.0
    for index in range(count):
        _load(arrays, knapsack, index, int(items[0, index]), items[1, index])
        unfunded += value(evaluator, knapsack.curves[index], 0.0)
        knapsack.items[index].lower_bound, knapsack.items[index].upper_bound = (
            items[2, index],
            items[3, index],
        )
    for at in range(len(budgets) - 1, -1, -1):
        payoff, bound = solve_knapsack(evaluator, knapsack, count, budgets[at], -np.inf)
        earned[0, at], earned[1, at] = payoff - unfunded, bound - unfunded
    for index in range(count):
        efforts[index] = knapsack.items[index].best

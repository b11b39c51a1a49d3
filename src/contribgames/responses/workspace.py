"""A game, a state and one player's problem, in the shape that kernels take.

A kernel finds a membership's payoff through `row_of`, as `load_item` does, and the limit on its effort
through `upper_bound`. Payoffs here are net ones.
"""

from typing import NamedTuple

import numpy as np

from contribgames.model.indexed_game import IndexedGame
from contribgames.rewards.bytecode import Evaluator, evaluator_for
from contribgames.rewards.curves import (
    CONCAVE,
    NO_AGGREGATOR,
    Curve,
    Curves,
    load_curve,
    new_curves,
    slope,
    value,
)
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.kernels import inline_kernel, kernel
from contribgames.runtime.records import Record, Records, new_records

MAX_DEPTH = 200
_GRID_SEARCH = 20  # The evaluations that a curve of unproven curvature costs.


class Item(Record):
    """One membership of the player at hand. The fields after `best` are the search's own."""

    payoff: float
    needed: float  # The least effort that keeps up that payoff.
    lower_bound: float
    upper_bound: float
    best: float
    low: float
    high: float
    at_low: float
    at_high: float
    under: float
    over: float
    trial: float


class GameArrays(NamedTuple):
    """Player v has `memberships[first[v]:first[v + 1]]`, and the state is `evaluator.efforts`."""

    evaluator: Evaluator
    budgets: Floats
    negligible_efforts: Floats
    upper_bounds: Floats
    members: Ints
    project_of: Ints
    row_of: Ints
    first: Ints
    memberships: Ints


class ResponseBuffers(NamedTuple):
    """What a rule of the dynamics shares with the engine: the state, and the efforts `planned` by movers.

    A gain below `precision[0]` of its scale is no reason to move. `work[0]` counts the rewards evaluated.
    """

    efforts: Floats
    planned: Floats
    precision: Floats
    work: Ints


class Knapsack(NamedTuple):
    """Room for one player's projects: a curve and an item for each, and the path of a search.

    `work[0]` counts the work done, so that a kernel can return in good time. `cost[0]` is the cost of
    looking at one of the curves.
    """

    curves: Curves
    items: Records[Item]
    path: Floats
    work: Ints
    cost: Ints


def arrays_for(game: IndexedGame, efforts: Floats, copy: bool = True) -> GameArrays:
    """Without `copy`, kernels change `efforts` itself."""
    network, bounds = game.network, game.network.upper_bounds()
    evaluator = evaluator_for(game.rewards, network.starts, np.array(efforts, float, copy=copy))
    stored = np.array(bounds[:1] if bounds.strides == (0,) else bounds)
    indices = (network.members, network.project_of, game.payoffs.row_of, *network.memberships_by_player)
    return GameArrays(evaluator, network.budgets.copy(), game.negligible_efforts, stored, *indices)


def buffers_for(efforts: Floats, precision: float) -> ResponseBuffers:
    """Return buffers that hold a copy of a state."""
    state = np.array(efforts, dtype=float)
    return ResponseBuffers(state, np.zeros(len(state)), np.array([precision]), np.zeros(1, np.int64))


def knapsack_for(arrays: GameArrays) -> Knapsack:
    most = int(np.diff(arrays.first).max(initial=0)) + 1
    room = (new_curves(most), new_records(Item, most), np.zeros((MAX_DEPTH, 3)))
    return Knapsack(*room, work=np.zeros(1, np.int64), cost=np.ones(1, np.int64))


@inline_kernel
def upper_bound(arrays: GameArrays, membership: int) -> float:
    """Read `Network.upper_bounds`, which is stored once if all are equal."""
    bound: float = arrays.upper_bounds[min(membership, len(arrays.upper_bounds) - 1)]
    return bound


@inline_kernel
def load_item(arrays: GameArrays, knapsack: Knapsack, index: int, membership: int) -> None:
    """Make a membership's payoff, as a function of its own effort, the curve at an index."""
    load_curve(arrays.evaluator, arrays.row_of[membership], membership, knapsack.curves[index])
    knapsack.items[index].upper_bound = upper_bound(arrays, membership)


@kernel
def load_player(
    arrays: GameArrays, knapsack: Knapsack, player: int, without: int
) -> tuple[int, float, float]:
    """Make a player's memberships the items, leaving out the membership `without` (or -1).

    Return their number, their total payoff, and the player's *free* effort: that which is unspent, or
    spent where it earns nothing.
    """
    evaluator, count, total, cost = arrays.evaluator, 0, 0.0, 0
    free = arrays.budgets[player]
    for position in range(arrays.first[player], arrays.first[player + 1]):
        membership = arrays.memberships[position]
        if membership == without:
            free -= evaluator.efforts[membership]
            continue
        curve, item = knapsack.curves[count], knapsack.items[count]
        load_item(arrays, knapsack, count, membership)
        item.payoff = value(evaluator, curve, evaluator.efforts[membership])
        item.needed = _needed(evaluator, curve, evaluator.efforts[membership], item.payoff)
        free -= item.needed
        total += item.payoff
        count += 1
        size = evaluator.starts[curve.project + 1] - evaluator.starts[curve.project]
        evaluations = _GRID_SEARCH if curve.kind > CONCAVE else 1
        cost += evaluations * (size - 1 if curve.aggregator == NO_AGGREGATOR else 1 + size // 64)
    knapsack.cost[0] = max(1, cost // max(1, count))
    knapsack.work[0] += cost + 1
    return count, total, (free if free > arrays.negligible_efforts[player] else 0.0)


@kernel
def _needed(evaluator: Evaluator, curve: Curve, effort: float, payoff: float) -> float:
    """Return the least effort that keeps the payoff."""
    high: float = min(effort, curve.cap)
    if high <= curve.floor:
        return 0.0
    if value(evaluator, curve, 0.0) == payoff:  # Beside a partner's far larger effort, only the slope tells.
        return high if payoff != 0 and slope(evaluator, curve, high * (1 - 1e-12)) > 0 else 0.0
    if curve.kind < CONCAVE or slope(evaluator, curve, high * (1 - 1e-12)) != 0:
        return high
    low = 0.0
    for _ in range(80):
        middle = (low + high) / 2 if low > 0 else high / 64
        low, high = (low, middle) if value(evaluator, curve, middle) == payoff else (middle, high)
    return high


@kernel
def least_payoff_at_risk(knapsack: Knapsack, count: int) -> float:
    """Return the least payoff that the player keeps up by its own effort, or 0 if there is none.

    A move that takes needed effort away has at least this scale.
    """
    least = np.inf
    for index in range(count):
        if knapsack.items[index].needed > 0:
            least = min(least, abs(knapsack.items[index].payoff))
    return least if least < np.inf else 0.0

"""A game and a state in the shape that kernels take, with their scratch space."""

from typing import NamedTuple

import numpy as np

from contribgames.model.indexed_game import IndexedGame
from contribgames.model.tolerance import RESOLUTION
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
from contribgames.runtime.kernels import kernel
from contribgames.runtime.records import Record, Records, new_records

MAX_DEPTH = 200
_GUESS = 20  # What a curve of unproven curvature costs, since its best effort is searched on a grid.


class Item(Record):
    """One membership of the player at hand. The fields after `best` are the search's own."""

    held: float  # The least effort that keeps up the present `gain`.
    gain: float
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
    members: Ints
    project_of: Ints
    first: Ints
    memberships: Ints


class Knapsack(NamedTuple):
    """Room for one player's projects: a curve and an item for each, and the path of a search.

    `work[0]` counts the work done, so that a kernel can return in good time. `cost[0]` is the cost of
    looking at one of the curves on the desk.
    """

    curves: Curves
    items: Records[Item]
    path: Floats
    work: Ints
    cost: Ints


def arrays_for(game: IndexedGame, efforts: Floats) -> GameArrays:
    """Lay out a copy of a state."""
    network = game.network
    evaluator = evaluator_for(game.rewards, network.starts, np.array(efforts, dtype=float))
    return GameArrays(
        evaluator, network.budgets.copy(), network.members, network.project_of, *network.memberships_by_player
    )


def knapsack_for(arrays: GameArrays) -> Knapsack:
    most = int(np.diff(arrays.first).max(initial=0)) + 1
    room = (new_curves(most), new_records(Item, most), np.zeros((MAX_DEPTH, 3)))
    return Knapsack(*room, work=np.zeros(1, np.int64), cost=np.ones(1, np.int64))


@kernel
def load_player(
    arrays: GameArrays, knapsack: Knapsack, player: int, without: int
) -> tuple[int, float, float]:
    """Put a player's projects on the desk, leaving out the membership `without` (or -1).

    Return their number, their total gain, and the effort that the player holds free: unspent, or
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
        load_curve(evaluator, arrays.project_of[membership], membership, curve)
        item.gain = value(evaluator, curve, evaluator.efforts[membership])
        item.held = _needed(evaluator, curve, evaluator.efforts[membership], item.gain)
        free -= item.held
        total += item.gain
        count += 1
        size = evaluator.starts[curve.project + 1] - evaluator.starts[curve.project]
        cost += (size - 1 if curve.aggregator == NO_AGGREGATOR else 1 + size // 64) * (
            _GUESS if curve.kind > CONCAVE else 1
        )
    knapsack.cost[0] = max(1, cost // max(1, count))
    knapsack.work[0] += cost + 1
    return count, total, (free if free > RESOLUTION * arrays.budgets[player] else 0.0)


@kernel
def _needed(evaluator: Evaluator, curve: Curve, effort: float, gain: float) -> float:
    """Return the least effort that keeps the gain."""
    if effort <= curve.floor or value(evaluator, curve, 0.0) == gain:
        return 0.0
    high: float = min(effort, curve.cap)
    if curve.kind < CONCAVE or slope(evaluator, curve, high * (1 - 1e-12)) != 0:
        return high
    low = 0.0
    for _ in range(52):
        middle = (low + high) / 2
        low, high = (low, middle) if value(evaluator, curve, middle) == gain else (middle, high)
    return high


@kernel
def least_reward_at_risk(knapsack: Knapsack, count: int) -> float:
    """Return the least gain that the player keeps up by its own effort, or 0 if there is none.

    A move that takes needed effort away has at least this scale.
    """
    least = np.inf
    for index in range(count):
        if knapsack.items[index].held > 0:
            least = min(least, abs(knapsack.items[index].gain))
    return least if least < np.inf else 0.0


@kernel
def swap(knapsack: Knapsack, one: int, other: int, spare: int) -> None:
    for source, target in ((one, spare), (other, one), (spare, other)):
        knapsack.curves[target] = knapsack.curves[source]
        knapsack.items[target] = knapsack.items[source]

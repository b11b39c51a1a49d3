"""The two ends of an edge, and the boxes of their efforts, as `bilateral` searches them."""

from typing import NamedTuple

import numpy as np

from contribgames.model.tolerance import NOISE
from contribgames.responses.workspace import (
    GameArrays,
    Item,
    Knapsack,
    knapsack_for,
    least_payoff_at_risk,
    load_player,
    upper_bound,
)
from contribgames.rewards.curves import Curves, load_curve, new_curves, value
from contribgames.rewards.properties import Property
from contribgames.runtime.arrays import Floats
from contribgames.runtime.kernels import kernel
from contribgames.runtime.records import Record, Records, new_records
from contribgames.stability.dual_bounds import Line
from contribgames.stability.unilateral import (
    evaluate_response,
    split_the_rest,
)

DEPTH = 160
_CONCAVE = int(Property.CONCAVE)


class Point(Record):
    """One end's effort on the edge, and what its other memberships then lose."""

    effort: float
    least_loss: float
    loss: float  # Under a known split, which changes payoffs up to the size `scale`.
    scale: float


class End(Record):
    player: int
    count: int  # Of its other memberships, which pay `total` now.
    effort: float
    budget: float
    margin: float
    total: float
    free: float
    at_risk: float
    answer: float
    concave: bool  # In all its other memberships.


class PairWorkspace(NamedTuple):
    """`boxes[box, end]` holds a low and a high point, and `corners` the edge's net reward there.

    `middles` and `grid` hold the same for the three by three points that quarter a box.
    """

    knapsacks: tuple[Knapsack, Knapsack]
    ends: Records[End]
    curves: Curves
    items: Records[Item]
    boxes: Records[Point]
    corners: Floats
    middles: Records[Point]
    grid: Floats
    lines: Records[Line]


def pair_workspace_for(arrays: GameArrays) -> PairWorkspace:
    one, other = knapsack_for(arrays), knapsack_for(arrays)
    knapsacks = (one, other._replace(work=one.work))
    room = (new_records(End, 2), new_curves(2), new_records(Item, 1), new_records(Point, (DEPTH, 2, 2)))
    quarters = new_records(Point, 2), np.zeros((3, 3))
    return PairWorkspace(
        knapsacks, *room, np.zeros((2, 2)), *quarters, new_records(Line, len(arrays.budgets))
    )


@kernel
def initialise(arrays: GameArrays, pair: PairWorkspace, edge: int, margins: Floats, exact: bool) -> float:
    """Load both ends and the first box, and return the edge's present net reward."""
    for index in range(2):
        membership = arrays.evaluator.starts[edge] + index
        end, knapsack = pair.ends[index], pair.knapsacks[index]
        end.player, end.effort = arrays.members[membership], arrays.evaluator.efforts[membership]
        end.budget, end.margin = arrays.budgets[end.player], margins[end.player]
        load_curve(arrays.evaluator, arrays.row_of[membership], membership, pair.curves[index])
        if exact:
            end.count, end.total, end.free = load_player(arrays, knapsack, end.player, membership)
            end.at_risk, end.concave = least_payoff_at_risk(knapsack, end.count), True
            for item in range(end.count):
                end.concave &= arrays.evaluator.properties[knapsack.curves[item].project] & _CONCAVE != 0
        all_in = upper_bound(arrays, membership) - end.effort <= arrays.negligible_efforts[end.player]
        for side in range(2):
            effort = upper_bound(arrays, membership) if side and not all_in else end.effort
            evaluate_point(arrays, pair, index, effort, exact, pair.boxes[0, index, side])
    return value(arrays.evaluator, pair.curves[0], pair.ends[0].effort)


@kernel
def evaluate_point(
    arrays: GameArrays, pair: PairWorkspace, index: int, effort: float, exact: bool, point: Point
) -> None:
    point.effort = effort
    if exact:
        end, knapsack = pair.ends[index], pair.knapsacks[index]
        left = max(0.0, end.budget - effort)
        bound = split_the_rest(arrays, knapsack, end.count, left)
        gain, point.scale = evaluate_response(arrays, knapsack, end.count)
        if effort - end.effort > end.free + NOISE * effort or end.free == 0:
            point.scale = max(point.scale, end.at_risk)
        point.least_loss, point.loss = end.total * (1 - NOISE) - bound, -gain

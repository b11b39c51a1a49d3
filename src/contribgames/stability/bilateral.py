"""Decides whether the two ends of an edge gain together, given that neither gains alone.

The edge must be all that they share, and its reward nondecreasing. Then only moves count in which both
raise their efforts on it. The edge pays more and their other projects pay less as the efforts rise, so
the corners of a box of efforts bound the gains inside it. Boxes that no bound clears are halved.
"""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from contribgames.model.tolerance import RESOLUTION
from contribgames.responses.knapsack import evaluate_ends, maximise_lagrangian, solve_knapsack
from contribgames.responses.workspace import (
    GameArrays,
    Item,
    Knapsack,
    knapsack_for,
    least_reward_at_risk,
    load_player,
)
from contribgames.rewards.curves import CONCAVE, Curves, load_curve, new_curves, set_other, value
from contribgames.rewards.properties import Property
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.kernels import kernel
from contribgames.runtime.limits import CHUNK
from contribgames.runtime.records import new_records
from contribgames.stability.dual_bounds import LINE, Lines
from contribgames.stability.moves import NOISE
from contribgames.stability.unilateral import DEVIATION, NO_DEVIATION, UNDECIDED, evaluate_response

Records: TypeAlias = Any

_DEPTH = 160
_MOST_ROUGH_BOXES, _MOST_BOXES, _BOXES_AFTER_A_FIND = 300, 6_000, 120
_MOST_WORK = 3_000_000
_CONVEX = int(Property.CONVEX)

# One end's effort on the edge. What its other projects then lose is at least `least_loss`; a known
# split loses `loss`, and changes projects up to the size `scale`.
_POINT = np.dtype([(name, np.float64) for name in ("effort", "least_loss", "loss", "scale")])
_END = np.dtype(
    [(name, np.int64) for name in ("player", "count")]
    + [(name, np.float64) for name in ("effort", "budget", "margin", "total", "free", "stake", "answer")]
)


class PairWorkspace(NamedTuple):
    """Room for a pair. `boxes[box, end]` holds a low and a high point; `corners` the edge's gains there."""

    knapsacks: tuple[Knapsack, Knapsack]
    ends: Records
    curves: Curves
    items: Any
    boxes: Records
    corners: Floats
    lines: Lines


def pair_workspace_for(arrays: GameArrays) -> PairWorkspace:
    one, other = knapsack_for(arrays), knapsack_for(arrays)
    knapsacks = (one, other._replace(work=one.work))
    room = (np.zeros(2, _END), new_curves(2), new_records(Item, 1), np.zeros((_DEPTH, 2, 2), _POINT))
    return PairWorkspace(knapsacks, *room, np.zeros((2, 2)), np.zeros(len(arrays.budgets), LINE))


@kernel
def scan_pairs(
    arrays: GameArrays,
    table: PairWorkspace,
    tolerance: float,
    margins: Floats,
    exact: bool,
    found: Floats,
    edges: Ints,
) -> int:
    """Fill each edge's row of `found` with the finding, the smaller gain and the two efforts."""
    work = table.knapsacks[0].work
    last_work = work[0] + CHUNK
    for done, edge in enumerate(edges):
        if work[0] > last_work:
            return done
        found[edge, 0], found[edge, 1] = find_bilateral_deviation(
            arrays, table, edge, tolerance, margins, exact
        )
        found[edge, 2], found[edge, 3] = table.ends[0].answer, table.ends[1].answer
    return len(edges)


@kernel
def find_bilateral_deviation(
    arrays: GameArrays, table: PairWorkspace, edge: int, tolerance: float, margins: Floats, exact: bool
) -> tuple[int, float]:
    """Return the finding and the smaller gain; for `DEVIATION`, each end's effort is its `answer`.

    Both ends' lines must be drawn. Without `exact`, only the lines are used, and nothing is ever found.
    """
    before = _sit_down(arrays, table, edge, margins, exact)
    boxes, work = table.boxes, table.knapsacks[0].work
    last_work, boxes_left = work[0] + _MOST_WORK, (_MOST_BOXES if exact else _MOST_ROUGH_BOXES)
    top, best, outcome = 0, 0.0, NO_DEVIATION
    while top >= 0:
        work[0] += 8
        if _is_cleared(arrays, table, top, edge, before, tolerance, exact, best):
            top -= 1
            continue
        if exact:
            best = _best_corner(table, top, before, tolerance, best)
        elif _beats_both_lines(table, top, before, tolerance):
            return UNDECIDED, 0.0
        boxes_left = (min(boxes_left, _BOXES_AFTER_A_FIND) if best > 0 else boxes_left) - 1
        if boxes_left < 0 or work[0] > last_work:
            outcome = UNDECIDED
            break
        corners = table.corners
        across, along = corners[1, 1] - corners[0, 1], corners[1, 1] - corners[1, 0]
        end = 0 if across >= along else 1
        low, high = boxes[top, end, 0].effort, boxes[top, end, 1].effort
        if max(across, along) <= 0 or high - low <= 1e-13 * high or top + 1 == _DEPTH:
            top, outcome = top - 1, UNDECIDED
            continue
        for side in range(4):
            boxes[top + 1, side // 2, side % 2] = boxes[top, side // 2, side % 2]
        _place(arrays, table, end, (low + high) / 2, exact, boxes[top, end, 1])
        boxes[top + 1, end, 0] = boxes[top, end, 1]
        top += 1
    return (DEVIATION if best > 0 else outcome), best


@kernel
def _sit_down(arrays: GameArrays, table: PairWorkspace, edge: int, margins: Floats, exact: bool) -> float:
    """Lay out both ends and the first box, and return the edge's present gain."""
    for index in range(2):
        membership, end, knapsack = (
            arrays.evaluator.starts[edge] + index,
            table.ends[index],
            table.knapsacks[index],
        )
        end.player, end.effort = arrays.members[membership], arrays.evaluator.efforts[membership]
        end.budget, end.margin = arrays.budgets[end.player], margins[end.player]
        load_curve(arrays.evaluator, edge, membership, table.curves[index])
        if exact:
            end.count, end.total, end.free = load_player(arrays, knapsack, end.player, membership)
            end.stake = least_reward_at_risk(knapsack, end.count)
        for side in range(2):
            effort = max(end.budget, end.effort) if side else end.effort
            _place(arrays, table, index, effort, exact, table.boxes[0, index, side])
    return value(arrays.evaluator, table.curves[0], table.ends[0].effort)


@kernel
def _place(
    arrays: GameArrays, table: PairWorkspace, index: int, effort: float, exact: bool, point: Records
) -> None:
    point.effort = effort
    if exact:
        end, knapsack = table.ends[index], table.knapsacks[index]
        bound = solve_knapsack(
            arrays.evaluator, knapsack, end.count, max(0.0, end.budget - effort), -math.inf
        )[1]
        gain, point.scale, _ = evaluate_response(arrays, knapsack, end.count)
        point.least_loss, point.loss = end.total * (1 - NOISE) - bound, -gain


@kernel
def _is_cleared(
    arrays: GameArrays,
    table: PairWorkspace,
    top: int,
    edge: int,
    before: float,
    tolerance: float,
    exact: bool,
    best: float,
) -> bool:
    """Say whether no move in a box beats the tolerance, or the best one found by a twentieth."""
    boxes, corners = table.boxes, table.corners
    for index in range(2):
        if boxes[top, index, 1].effort - table.ends[index].effort <= RESOLUTION * table.ends[index].budget:
            return True
    for side in range(2):
        set_other(table.curves[0], boxes[top, 1, side].effort)
        for own in range(2):
            corners[own, side] = value(arrays.evaluator, table.curves[0], boxes[top, 0, own].effort)
    if corners[1, 1] <= before:
        return True
    for index in range(2):
        end, low = table.ends[index], boxes[top, index, 0]
        allowed = _line_allowance(table, index, low.effort, tolerance)
        if _rise_above_line(arrays, table, top, index) - before <= allowed + 1.05 * best:
            return True
        if exact:
            takes_needed_effort = end.free == 0 or low.effort > end.effort + end.free
            scale = max(corners[1, 1], end.stake if takes_needed_effort else 0.0)
            if corners[1, 1] - before - low.least_loss - end.margin <= max(tolerance * scale, 1.05 * best):
                return True
    return bool(arrays.evaluator.properties[edge] & _CONVEX) and _is_blocked_by_a_mix(
        table, top, before, tolerance
    )


@kernel
def _line_allowance(table: PairWorkspace, index: int, effort: float, tolerance: float) -> float:
    """Return how much the edge has to rise before an end that gives this effort can be said to gain."""
    end = table.ends[index]
    line = table.lines[end.player]
    slack = max(line.slack, tolerance * table.corners[0, 0] - line.regret)
    allowance: float = line.multiplier * (effort - end.effort - line.free) + slack + end.margin
    return allowance


@kernel
def _beats_both_lines(table: PairWorkspace, top: int, before: float, tolerance: float) -> bool:
    """Say whether a box's highest corner is one that no halving will get the lines to clear."""
    one = _line_allowance(table, 0, table.boxes[top, 0, 1].effort, tolerance)
    other = _line_allowance(table, 1, table.boxes[top, 1, 1].effort, tolerance)
    return bool(table.corners[1, 1] - before > max(one, other))


@kernel
def _rise_above_line(arrays: GameArrays, table: PairWorkspace, top: int, index: int) -> float:
    """Bound the edge's gain, less the price of an end's effort above the box's least."""
    curve, item, multiplier = (
        table.curves[index],
        table.items[0],
        table.lines[table.ends[index].player].multiplier,
    )
    if curve.kind > CONCAVE or multiplier == 0:
        return table.corners[1, 1]  # type: ignore[no-any-return]
    set_other(curve, table.boxes[top, 1 - index, 1].effort)
    item.low = table.boxes[top, index, 0].effort
    item.high = max(item.low, min(table.boxes[top, index, 1].effort, curve.cap))
    evaluate_ends(arrays.evaluator, curve, item)
    effort, gain, _ = maximise_lagrangian(arrays.evaluator, curve, item, multiplier)
    rise: float = gain - multiplier * (effort - item.low)
    return rise


@kernel
def _is_blocked_by_a_mix(table: PairWorkspace, top: int, before: float, tolerance: float) -> bool:
    """Look for a weighted mean of the two gains that is positive at no corner, where a convex one peaks."""
    least, most = 0.0, 1.0
    for corner in range(4):
        rise = table.corners[corner // 2, corner % 2] - before
        one = rise - _line_allowance(table, 0, table.boxes[top, 0, corner // 2].effort, tolerance)
        other = rise - _line_allowance(table, 1, table.boxes[top, 1, corner % 2].effort, tolerance)
        if not (one <= 0 or other <= 0) or not math.isfinite(one - other):
            return False
        if one > 0:
            most = min(most, other / (other - one))
        elif other > 0:
            least = max(least, other / (other - one))
    return least <= most


@kernel
def _best_corner(table: PairWorkspace, top: int, before: float, tolerance: float, best: float) -> float:
    """Return the best smaller gain so far, and note the efforts of a corner that raises it."""
    for corner in range(4):
        after, smaller = table.corners[corner // 2, corner % 2], math.inf
        points = (table.boxes[top, 0, corner // 2], table.boxes[top, 1, corner % 2])
        for index in range(2):
            gain = after - before - points[index].loss - table.ends[index].margin
            raised = points[index].effort - table.ends[index].effort > RESOLUTION * table.ends[index].budget
            pays = raised and gain > 0.51 * tolerance * max(after, points[index].scale)
            smaller = min(smaller, gain if pays else 0.0)
        if smaller > best:
            best, table.ends[0].answer, table.ends[1].answer = smaller, points[0].effort, points[1].effort
    return best

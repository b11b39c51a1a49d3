"""Decides whether the two ends of an edge gain together, given that neither gains alone.

The edge must be all that they share, and its reward nondecreasing. Then only moves count in which both
raise their efforts on it. The edge pays more and their other projects pay less as the efforts rise, so
the corners of a box of efforts bound the gains inside it. Boxes that no bound clears are halved.
"""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from contribgames.model.tolerance import RESOLUTION
from contribgames.rewards.curves import CONCAVE, Curves, load, new_curves, set_other, value
from contribgames.rewards.traits import Trait
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.kernels import leaf
from contribgames.runtime.slices import SLICE
from contribgames.stability.board import ITEM, Board, Desk, Items, desk_for, lay_out, smallest_stake
from contribgames.stability.knapsack import pack
from contribgames.stability.lines import LINE, Lines
from contribgames.stability.moves import NOISE
from contribgames.stability.relaxation import prepare, respond
from contribgames.stability.singles import CONTENT, GAINS, UNDECIDED, effect

Records: TypeAlias = Any

_DEPTH = 160
_MOST_ROUGH_BOXES, _MOST_BOXES, _BOXES_AFTER_A_FIND = 300, 6_000, 120
_MOST_WORK = 3_000_000
_CONVEX = int(Trait.CONVEX)

# One end's effort on the edge. What its other projects then lose is at least `least_loss`; a known
# split loses `loss`, and changes projects up to the size `scale`.
_POINT = np.dtype([(name, np.float64) for name in ("effort", "least_loss", "loss", "scale")])
_END = np.dtype(
    [(name, np.int64) for name in ("player", "count")]
    + [(name, np.float64) for name in ("effort", "budget", "margin", "total", "free", "stake", "answer")]
)


class Table(NamedTuple):
    """Room for a pair. `boxes[box, end]` holds a low and a high point; `corners` the edge's gains there."""

    desks: tuple[Desk, Desk]
    ends: Records
    curves: Curves
    items: Items
    boxes: Records
    corners: Floats
    lines: Lines


def table_for(board: Board) -> Table:
    one, other = desk_for(board), desk_for(board)
    desks = (one, other._replace(work=one.work))
    room = (np.zeros(2, _END), new_curves(2), np.zeros(1, ITEM), np.zeros((_DEPTH, 2, 2), _POINT))
    return Table(desks, *room, np.zeros((2, 2)), np.zeros(len(board.budgets), LINE))


@leaf
def scan_pairs(
    board: Board, table: Table, tolerance: float, margins: Floats, exact: bool, found: Floats, edges: Ints
) -> int:
    """Fill each edge's row of `found` with the finding, the smaller gain and the two efforts."""
    work = table.desks[0].work
    last_work = work[0] + SLICE
    for done, edge in enumerate(edges):
        if work[0] > last_work:
            return done
        found[edge, 0], found[edge, 1] = try_pair(board, table, edge, tolerance, margins, exact)
        found[edge, 2], found[edge, 3] = table.ends[0].answer, table.ends[1].answer
    return len(edges)


@leaf
def try_pair(
    board: Board, table: Table, edge: int, tolerance: float, margins: Floats, exact: bool
) -> tuple[int, float]:
    """Return the finding and the smaller gain; for `GAINS`, each end's effort is its `answer`.

    Both ends' lines must be drawn. Without `exact`, only the lines are used, and nothing is ever found.
    """
    before = _sit_down(board, table, edge, margins, exact)
    boxes, work = table.boxes, table.desks[0].work
    last_work, boxes_left = work[0] + _MOST_WORK, (_MOST_BOXES if exact else _MOST_ROUGH_BOXES)
    top, best, finding = 0, 0.0, CONTENT
    while top >= 0:
        work[0] += 8
        if _is_cleared(board, table, top, edge, before, tolerance, exact, best):
            top -= 1
            continue
        if exact:
            best = _best_corner(table, top, before, tolerance, best)
        elif _beats_both_lines(table, top, before, tolerance):
            return UNDECIDED, 0.0
        boxes_left = (min(boxes_left, _BOXES_AFTER_A_FIND) if best > 0 else boxes_left) - 1
        if boxes_left < 0 or work[0] > last_work:
            finding = UNDECIDED
            break
        corners = table.corners
        across, along = corners[1, 1] - corners[0, 1], corners[1, 1] - corners[1, 0]
        end = 0 if across >= along else 1
        low, high = boxes[top, end, 0].effort, boxes[top, end, 1].effort
        if max(across, along) <= 0 or high - low <= 1e-13 * high or top + 1 == _DEPTH:
            top, finding = top - 1, UNDECIDED
            continue
        for side in range(4):
            boxes[top + 1, side // 2, side % 2] = boxes[top, side // 2, side % 2]
        _place(board, table, end, (low + high) / 2, exact, boxes[top, end, 1])
        boxes[top + 1, end, 0] = boxes[top, end, 1]
        top += 1
    return (GAINS if best > 0 else finding), best


@leaf
def _sit_down(board: Board, table: Table, edge: int, margins: Floats, exact: bool) -> float:
    """Lay out both ends and the first box, and return the edge's present gain."""
    for index in range(2):
        seat, end, desk = board.machine.starts[edge] + index, table.ends[index], table.desks[index]
        end.player, end.effort = board.members[seat], board.machine.efforts[seat]
        end.budget, end.margin = board.budgets[end.player], margins[end.player]
        load(board.machine, edge, seat, table.curves[index])
        if exact:
            end.count, end.total, end.free = lay_out(board, desk, end.player, seat)
            end.stake = smallest_stake(desk, end.count)
        for side in range(2):
            effort = max(end.budget, end.effort) if side else end.effort
            _place(board, table, index, effort, exact, table.boxes[0, index, side])
    return value(board.machine, table.curves[0], table.ends[0].effort)


@leaf
def _place(board: Board, table: Table, index: int, effort: float, exact: bool, point: Records) -> None:
    point.effort = effort
    if exact:
        end, desk = table.ends[index], table.desks[index]
        bound = pack(board.machine, desk, end.count, max(0.0, end.budget - effort), -math.inf)[1]
        gain, point.scale, _ = effect(board, desk, end.count)
        point.least_loss, point.loss = end.total * (1 - NOISE) - bound, -gain


@leaf
def _is_cleared(
    board: Board, table: Table, top: int, edge: int, before: float, tolerance: float, exact: bool, best: float
) -> bool:
    """Say whether no move in a box beats the tolerance, or the best one found by a twentieth."""
    boxes, corners = table.boxes, table.corners
    for index in range(2):
        if boxes[top, index, 1].effort - table.ends[index].effort <= RESOLUTION * table.ends[index].budget:
            return True
    for side in range(2):
        set_other(table.curves[0], boxes[top, 1, side].effort)
        for own in range(2):
            corners[own, side] = value(board.machine, table.curves[0], boxes[top, 0, own].effort)
    if corners[1, 1] <= before:
        return True
    for index in range(2):
        end, low = table.ends[index], boxes[top, index, 0]
        allowed = _line_allowance(table, index, low.effort, tolerance)
        if _rise_above_line(board, table, top, index) - before <= allowed + 1.05 * best:
            return True
        if exact:
            takes_needed_effort = end.free == 0 or low.effort > end.effort + end.free
            scale = max(corners[1, 1], end.stake if takes_needed_effort else 0.0)
            if corners[1, 1] - before - low.least_loss - end.margin <= max(tolerance * scale, 1.05 * best):
                return True
    return bool(board.machine.traits[edge] & _CONVEX) and _is_blocked_by_a_mix(table, top, before, tolerance)


@leaf
def _line_allowance(table: Table, index: int, effort: float, tolerance: float) -> float:
    """Return how much the edge has to rise before an end that gives this effort can be said to gain."""
    end = table.ends[index]
    line = table.lines[end.player]
    slack = max(line.slack, tolerance * table.corners[0, 0] - line.regret)
    allowance: float = line.price * (effort - end.effort - line.free) + slack + end.margin
    return allowance


@leaf
def _beats_both_lines(table: Table, top: int, before: float, tolerance: float) -> bool:
    """Say whether a box's highest corner is one that no halving will get the lines to clear."""
    one = _line_allowance(table, 0, table.boxes[top, 0, 1].effort, tolerance)
    other = _line_allowance(table, 1, table.boxes[top, 1, 1].effort, tolerance)
    return bool(table.corners[1, 1] - before > max(one, other))


@leaf
def _rise_above_line(board: Board, table: Table, top: int, index: int) -> float:
    """Bound the edge's gain, less the price of an end's effort above the box's least."""
    curve, item, price = table.curves[index], table.items[0], table.lines[table.ends[index].player].price
    if curve.kind > CONCAVE or price == 0:
        return table.corners[1, 1]  # type: ignore[no-any-return]
    set_other(curve, table.boxes[top, 1 - index, 1].effort)
    item.low = table.boxes[top, index, 0].effort
    item.high = max(item.low, min(table.boxes[top, index, 1].effort, curve.cap))
    prepare(board.machine, curve, item)
    effort, gain, _ = respond(board.machine, curve, item, price)
    rise: float = gain - price * (effort - item.low)
    return rise


@leaf
def _is_blocked_by_a_mix(table: Table, top: int, before: float, tolerance: float) -> bool:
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


@leaf
def _best_corner(table: Table, top: int, before: float, tolerance: float, best: float) -> float:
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

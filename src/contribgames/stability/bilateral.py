"""Decides whether the two ends of an edge gain together, by spatial branch and bound.

An end u that gives x to the edge earns f(x, y) + R_u(B_u − x), where R_u(b) is its best response elsewhere
with the budget b. So the pair's problem has two variables, and is searched over boxes of (x, y).

Hypotheses: the edge is all that the two share and f is nondecreasing; and neither gains alone.

Correctness: an end that does not raise its effort on the edge cannot help the other, who could then have
gained alone; so only boxes above the present efforts count. In a box f is at most its value at the top
corner, and R_u at most its value at the least x. A box is cleared if that bound, or the one from
`dual_bounds`, leaves an end no gain; under a convex f also if some weighted mean of both gains is positive
at no corner. Where those bounds close slowly, `secant_bounds` is tried too. Other boxes are halved.

Cost: most edges are cleared by the dual bounds in one box. Otherwise each box takes a knapsack, and after
6,000 boxes the pair is `UNDECIDED`.
"""

import math

from contribgames.model.tolerance import NOISE
from contribgames.responses.knapsack import evaluate_ends, maximise_lagrangian
from contribgames.responses.workspace import (
    GameArrays,
)
from contribgames.rewards.curves import CONCAVE, set_other, value
from contribgames.rewards.properties import Property
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.kernels import kernel
from contribgames.runtime.limits import CHUNK
from contribgames.stability.pair_workspace import DEPTH, PairWorkspace, evaluate_point, initialise
from contribgames.stability.secant_bounds import is_cleared_by_secants, narrow_weights
from contribgames.stability.unilateral import (
    DEVIATION,
    NO_DEVIATION,
    UNDECIDED,
)

_MOST_ROUGH_BOXES, _MOST_BOXES, _BOXES_AFTER_A_FIND = 300, 6_000, 120
_BOXES_BEFORE_SECANTS = 60
_MOST_WORK = 3_000_000
_CONVEX = int(Property.CONVEX)


@kernel
def scan_pairs(
    arrays: GameArrays,
    pair: PairWorkspace,
    tolerance: float,
    margins: Floats,
    exact: bool,
    found: Floats,
    edges: Ints,
) -> int:
    """Fill each edge's row of `found` with the outcome, the smaller gain and the two efforts."""
    work = pair.knapsacks[0].work
    last_work = work[0] + CHUNK
    for done, edge in enumerate(edges):
        if work[0] > last_work:
            return done
        row = found[edge]
        row[0], row[1] = find_bilateral_deviation(arrays, pair, edge, tolerance, margins, exact)
        row[2], row[3] = pair.ends[0].answer, pair.ends[1].answer
    return len(edges)


@kernel
def find_bilateral_deviation(
    arrays: GameArrays, pair: PairWorkspace, edge: int, tolerance: float, margins: Floats, exact: bool
) -> tuple[int, float]:
    """Return the outcome and the smaller gain; for `DEVIATION`, each end's effort is its `answer`.

    Both ends' lines must be known. Without `exact`, only the lines are used, and nothing is ever found.
    """
    before = initialise(arrays, pair, edge, margins, exact)
    boxes, work = pair.boxes, pair.knapsacks[0].work
    last_work, boxes_left = work[0] + _MOST_WORK, (_MOST_BOXES if exact else _MOST_ROUGH_BOXES)
    top, best, outcome = 0, 0.0, NO_DEVIATION
    while top >= 0:
        work[0] += 8
        slow = exact and best == 0 and boxes_left < _MOST_BOXES - _BOXES_BEFORE_SECANTS
        if _is_cleared(arrays, pair, top, edge, before, tolerance, exact, best) or (
            slow and is_cleared_by_secants(arrays, pair, top, edge, before, tolerance)
        ):
            top -= 1
            continue
        if exact:
            best = _best_corner(pair, top, before, tolerance, best)
        elif _beats_both_lines(pair, top, before, tolerance):
            return UNDECIDED, 0.0
        boxes_left = (min(boxes_left, _BOXES_AFTER_A_FIND) if best > 0 else boxes_left) - 1
        if boxes_left < 0 or work[0] > last_work:
            outcome = UNDECIDED
            break
        corners = pair.corners
        across, along = corners[1, 1] - corners[0, 1], corners[1, 1] - corners[1, 0]
        end = 0 if across >= along else 1
        low, high = boxes[top, end, 0].effort, boxes[top, end, 1].effort
        if max(across, along) <= 0 or high - low <= 1e-13 * high or top + 1 == DEPTH:
            top, outcome = top - 1, UNDECIDED
            continue
        for side in range(4):
            boxes[top + 1, side // 2, side % 2] = boxes[top, side // 2, side % 2]
        # Where an end's free effort runs out, its scale jumps.
        middle = pair.ends[end].effort + pair.ends[end].free
        middle = middle if exact and low < middle < high * (1 - NOISE) else (low + high) / 2
        evaluate_point(arrays, pair, end, middle, exact, boxes[top, end, 1])
        boxes[top + 1, end, 0] = boxes[top, end, 1]
        top += 1
    return (DEVIATION if best > 0 else outcome), best


@kernel
def _is_cleared(
    arrays: GameArrays,
    pair: PairWorkspace,
    top: int,
    edge: int,
    before: float,
    tolerance: float,
    exact: bool,
    best: float,
) -> bool:
    """Say whether no move in a box beats the tolerance, or the best one found by a twentieth."""
    boxes, corners = pair.boxes, pair.corners
    for index in range(2):
        if boxes[top, index, 1].effort <= pair.ends[index].effort * (1 + NOISE):
            return True
    for side in range(2):
        set_other(pair.curves[0], boxes[top, 1, side].effort)
        for own in range(2):
            corners[own, side] = value(arrays.evaluator, pair.curves[0], boxes[top, 0, own].effort)
    if corners[1, 1] <= before:
        return True
    for index in range(2):
        end, low = pair.ends[index], boxes[top, index, 0]
        allowed = _line_allowance(pair, index, low.effort, tolerance)
        if _rise_above_line(arrays, pair, top, index) - before <= allowed + 1.05 * best:
            return True
        if exact:
            takes_needed_effort = end.free == 0 or low.effort > end.effort + end.free
            scale = max(corners[1, 1], end.at_risk if takes_needed_effort else 0.0)
            if corners[1, 1] - before - low.least_loss - end.margin <= max(tolerance * scale, 1.05 * best):
                return True
    convex = bool(arrays.evaluator.properties[edge] & _CONVEX)
    return convex and _is_cleared_by_convexity(pair, top, before, tolerance)


@kernel
def _line_allowance(pair: PairWorkspace, index: int, effort: float, tolerance: float) -> float:
    """Return how much the edge has to rise before an end that gives this effort can be said to gain."""
    end = pair.ends[index]
    line = pair.lines[end.player]
    slack = max(line.slack, tolerance * pair.corners[0, 0] - line.gap)
    allowance: float = line.multiplier * (effort - end.effort - line.free) + slack + end.margin
    return allowance


@kernel
def _beats_both_lines(pair: PairWorkspace, top: int, before: float, tolerance: float) -> bool:
    """Say whether a box's highest corner is one that no halving will get the lines to clear."""
    one = _line_allowance(pair, 0, pair.boxes[top, 0, 1].effort, tolerance)
    other = _line_allowance(pair, 1, pair.boxes[top, 1, 1].effort, tolerance)
    return bool(pair.corners[1, 1] - before > max(one, other))


@kernel
def _rise_above_line(arrays: GameArrays, pair: PairWorkspace, top: int, index: int) -> float:
    """Bound the edge's net reward, less λ for each unit of an end's effort above the box's least."""
    curve, item = pair.curves[index], pair.items[0]
    multiplier = pair.lines[pair.ends[index].player].multiplier
    if curve.kind > CONCAVE or multiplier == 0:
        return float(pair.corners[1, 1])
    set_other(curve, pair.boxes[top, 1 - index, 1].effort)
    item.low = pair.boxes[top, index, 0].effort
    item.high = max(item.low, min(pair.boxes[top, index, 1].effort, curve.cap))
    evaluate_ends(arrays.evaluator, curve, item)
    effort, payoff, _ = maximise_lagrangian(arrays.evaluator, curve, item, multiplier)
    return payoff - multiplier * (effort - item.low)


@kernel
def _is_cleared_by_convexity(pair: PairWorkspace, top: int, before: float, tolerance: float) -> bool:
    """Look for a weighted mean of the two gains that is positive at no corner, where a convex one peaks."""
    least, most = 0.0, 1.0
    for corner in range(4):
        rise = pair.corners[corner // 2, corner % 2] - before
        one = rise - _line_allowance(pair, 0, pair.boxes[top, 0, corner // 2].effort, tolerance)
        other = rise - _line_allowance(pair, 1, pair.boxes[top, 1, corner % 2].effort, tolerance)
        least, most = narrow_weights(least, most, one, other)
    return least <= most


@kernel
def _best_corner(pair: PairWorkspace, top: int, before: float, tolerance: float, best: float) -> float:
    """Return the best smaller gain so far, and note the efforts of a corner that raises it."""
    for corner in range(4):
        after, smaller = pair.corners[corner // 2, corner % 2], math.inf
        points = (pair.boxes[top, 0, corner // 2], pair.boxes[top, 1, corner % 2])
        for index in range(2):
            gain = after - before - points[index].loss - pair.ends[index].margin
            raised = points[index].effort > pair.ends[index].effort * (1 + NOISE)
            pays = raised and gain > 0.51 * tolerance * max(after, points[index].scale)
            smaller = min(smaller, gain if pays else 0.0)
        if smaller > best:
            best, pair.ends[0].answer, pair.ends[1].answer = smaller, points[0].effort, points[1].effort
    return best

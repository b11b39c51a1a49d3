"""A bound of the second order on a pair's gains in a box, for a move that ties with staying.

Hypotheses: the edge's reward is concave in each effort, and so are all other rewards of both ends.

Correctness: beyond the middle of the box, a concave function lies below the extension of its secant from
the other side, and between two points above their chord. Likewise each end's loss, which is convex, lies
above such an extension. On each quarter of the box that bounds both gains by bilinear functions. So nobody
gains there if some weighted mean of the two bounds is positive at no corner.
"""

import math

from contribgames.responses.workspace import (
    GameArrays,
)
from contribgames.rewards.curves import set_other, value
from contribgames.rewards.properties import Property
from contribgames.runtime.kernels import kernel
from contribgames.stability.pair_workspace import PairWorkspace, evaluate_point

_CONCAVE = int(Property.CONCAVE)


@kernel
def narrow_weights(least: float, most: float, one: float, other: float) -> tuple[float, float]:
    """Keep the weights of the first of two gains under which their mean is not positive."""
    if not (one <= 0 or other <= 0) or not math.isfinite(one - other):
        return 1.0, 0.0
    if one > 0:
        return least, min(most, other / (other - one))
    return (max(least, other / (other - one)) if other > 0 else least), most


@kernel
def is_cleared_by_secants(
    arrays: GameArrays, pair: PairWorkspace, top: int, edge: int, before: float, tolerance: float
) -> bool:
    if not (arrays.evaluator.properties[edge] & _CONCAVE and pair.ends[0].concave and pair.ends[1].concave):
        return False
    boxes, grid = pair.boxes, pair.grid
    for index in range(2):
        middle = (boxes[top, index, 0].effort + boxes[top, index, 1].effort) / 2
        evaluate_point(arrays, pair, index, middle, True, pair.middles[index])
    for j in range(3):
        set_other(pair.curves[0], pair.middles[1].effort if j == 1 else boxes[top, 1, j // 2].effort)
        for i in range(3):
            effort = pair.middles[0].effort if i == 1 else boxes[top, 0, i // 2].effort
            grid[i, j] = value(arrays.evaluator, pair.curves[0], effort) - before
    for quarter in range(4):
        i, j = 2 * (quarter // 2), 2 * (quarter % 2)  # Its outer corner.
        least, most = 0.0, 1.0
        for corner in range(4):
            s, t = corner // 2, corner % 2
            rise = (1 + s) * ((1 + t) * grid[1, 1] - t * grid[1, 2 - j]) - s * grid[2 - i, j if t else 1]
            one = rise - _secant_allowance(pair, top, 0, s, 1 - i // 2, tolerance)
            other = rise - _secant_allowance(pair, top, 1, t, 1 - j // 2, tolerance)
            least, most = narrow_weights(least, most, one, other)
        if least > most:
            return False
    return True


@kernel
def _secant_allowance(
    pair: PairWorkspace, top: int, index: int, steps: int, behind: int, tolerance: float
) -> float:
    """Return the rise that an end needs, so many steps beyond the middle as seen from one side of the box."""
    end = pair.ends[index]
    loss = (1 + steps) * pair.middles[index].least_loss - steps * pair.boxes[top, index, behind].loss
    return float(loss + end.margin + tolerance * pair.corners[0, 0])

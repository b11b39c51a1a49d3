"""Splits a budget among edges whose efforts are capped straight lines in one level."""

import math
from typing import Any, TypeAlias

import numpy as np

from contribgames.model.tolerance import ROUNDING
from contribgames.runtime.kernels import leaf

Spots: TypeAlias = Any

LOGARITHM = 0.0  # In place of an exponent.

# Effort above `cap` is unmatched or above the `limit` of h. The edge now `pays` for the effort `used`.
_NUMBERS = ("weight", "shift", "cap", "trial", "used", "pays", "scale", "limit")
SPOT = np.dtype([(name, np.float64) for name in _NUMBERS] + [("seat", np.int64)])


@leaf
def fill(mine: Spots, budget: float, exponent: float, last: int) -> float:
    """Leave the best efforts in `trial`, and return the level, or infinity if there is none.

    Among ties, the spot `last` (or -1) gets the least.
    """
    if exponent == 1:
        _fill_in_order(mine, budget, last)
        return math.inf
    ceiling = math.inf
    level = _level(mine, budget, ceiling)
    # Edges that would get less than nothing drop out, which lowers the level.
    while exponent == LOGARITHM and level < ceiling:
        ceiling, level = level, _level(mine, budget, level)
    spent = 0.0
    for at in range(len(mine)):
        spot = mine[at]
        spot.trial = min(max(spot.weight * level - spot.shift, 0.0), spot.cap)
        spent += spot.trial
    if spent > budget * (1 + 1e-14):
        for at in range(len(mine)):
            mine[at].trial *= budget / spent
    return level


@leaf
def _level(mine: Spots, budget: float, ceiling: float) -> float:
    """Return the level that spends the budget on the edges that want effort at the ceiling.

    Their total is concave in the level, so Newton's method from 0 rises to it in finitely many steps.
    """
    level, open_before = 0.0, -1
    while True:
        left, weights, count = budget, 0.0, 0
        for at in range(len(mine)):
            spot = mine[at]
            wanted = spot.weight * ceiling > spot.shift
            full = spot.weight * level - spot.shift >= spot.cap
            left += (-spot.cap if full else spot.shift) if wanted else 0.0
            weights += spot.weight if wanted & (not full) else 0.0
            count += wanted & (not full)
        if count == 0:
            return ceiling
        if count == open_before:
            return level
        level, open_before = max(level, left / weights), count


@leaf
def _fill_in_order(mine: Spots, budget: float, last: int) -> None:
    """Linear edges come steepest first, and each takes what it can."""
    behind = -1
    if last >= 0:
        behind = last
        while behind + 1 < len(mine) and mine[behind + 1].weight >= mine[last].weight * (1 - ROUNDING):
            behind += 1
    for turn in range(len(mine)):
        spot = mine[last if turn == behind else turn + (last <= turn < behind)]
        spot.trial = min(spot.cap, budget)
        budget -= spot.trial

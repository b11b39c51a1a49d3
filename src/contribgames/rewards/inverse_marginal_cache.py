"""Caches `inverse_marginal` for one concave h that has no closed form, for use by many projects.

The marginal values of h are cut into narrow cells, by their leading bits. On first use a cell gets the
cubic Hermite interpolant of the searches at its two ends.

Hypotheses: all projects that use one cache differ only in their coefficient, and pass the same `highest`.

Correctness: a cell is trusted only if its cubic agrees with a third search, at its middle, to a relative
3e-11. So kinks and linear pieces are still searched for each time. This is a test and no bound on the
error; the state that results is checked on its own.

Cost: three searches to fill a cell, then one cubic for each call. That earns its place: on 200,000 edges
with the reward weight*(sqrt(min(x,y))+log(1+min(x,y))), `solve` is 12 times as fast as without it.
"""

import math
from typing import TypeAlias

import numpy as np

from contribgames.rewards.bytecode import Evaluator
from contribgames.rewards.curves import Curve, inverse_marginal
from contribgames.runtime.kernels import inline_kernel, kernel
from contribgames.runtime.records import Record, Records, new_records

_CELLS = 1 << 14
_DROPPED_BITS = 43  # Leaves 512 cells to a doubling of the marginal value.


class _Cell(Record):
    """The cubic a + b s + c s² + d s³, where s is the relative distance from the start of the cell."""

    tag: int
    trusted: int
    a: float
    b: float
    c: float
    d: float


Cache: TypeAlias = Records[_Cell]


def new_cache(wanted: bool) -> Cache:
    """An empty cache remembers nothing."""
    return new_records(_Cell, _CELLS * wanted)


@inline_kernel
def cached_inverse_marginal(
    evaluator: Evaluator, cache: Cache, curve: Curve, multiplier: float, high: float, highest: float
) -> tuple[float, float]:
    """Like `inverse_marginal` from 0 to `high`, which is never above `highest`."""
    marginal = multiplier / curve.coefficient
    if len(cache) and 1e-300 < marginal < 1e300:
        tag = int(np.float64(marginal).view(np.int64)) >> _DROPPED_BITS
        cell = cache[tag & (_CELLS - 1)]
        start = _start(tag)
        if cell.tag != tag:
            cell.tag = tag
            _fill(evaluator, cell, curve, start, _start(tag + 1), highest)
        if cell.trusted:
            at = marginal / start - 1
            effort = cell.a + at * (cell.b + at * (cell.c + at * cell.d))
            change = (1 + at) * (cell.b + at * (2 * cell.c + at * 3 * cell.d))
            return (effort, change) if effort < high else (high, 0.0)
    return inverse_marginal(evaluator, curve, multiplier, 0.0, high)


@inline_kernel
def _start(tag: int) -> float:
    return float(np.int64(tag << _DROPPED_BITS).view(np.float64))


@kernel
def _fill(evaluator: Evaluator, cell: _Cell, curve: Curve, start: float, end: float, highest: float) -> None:
    width = end / start - 1
    cell.a, cell.b = inverse_marginal(evaluator, curve, curve.coefficient * start, 0.0, highest)
    last, last_change = inverse_marginal(evaluator, curve, curve.coefficient * end, 0.0, highest)
    chord, last_slope = (last - cell.a) / width, last_change / (1 + width)
    cell.c = (3 * chord - 2 * cell.b - last_slope) / width
    cell.d = (cell.b + last_slope - 2 * chord) / width**2
    at = width / 2
    middle = inverse_marginal(evaluator, curve, curve.coefficient * start * (1 + at), 0.0, highest)[0]
    error = cell.a + at * (cell.b + at * (cell.c + at * cell.d)) - middle
    cell.trusted = math.fabs(error) <= 3e-11 * middle

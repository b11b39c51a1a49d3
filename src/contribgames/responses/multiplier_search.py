"""Finds the Lagrange multiplier at which a falling demand for effort equals a budget.

A best response, a dual bound, progressive filling and the dual descent all solve `demand(λ) = budget` for
a demand that is nonincreasing and may jump. This is Newton's method, safeguarded by a bracket: a step
that leaves the bracket, or goes too far beyond what has been seen, gives way to the caller's own fallback,
or else to bisection of the logarithm. While one end is unknown it is approached by a factor that is squared
each time, so that any order of magnitude is reached in a few steps.

Correctness: each trial replaces the end on its own side, so the bracket always holds the solution.

Cost: convergence is quadratic near a smooth root. Without a fallback, at least every other step after the
first eight bisects; a caller with one answers for its progress.

The caller evaluates the demand and decides when to stop, since Numba cannot cache a kernel that is handed
a function:

    search = start_search(first_trial, 0.0, math.inf, 4.0)
    while ...:
        demand, change = evaluate(search.trial)
        search = next_trial(search, demand > budget, newton_step(search.trial, demand, change, budget), 0.0)
"""

import math
from typing import NamedTuple

import numpy as np

from contribgames.runtime.kernels import inline_kernel

_NEWTON_STEPS = 8


class MultiplierSearch(NamedTuple):
    """The solution lies between `low` and `high`. `trial` is the multiplier to evaluate next."""

    trial: float
    low: float
    high: float
    stride: float
    steps: int


@inline_kernel
def start_search(trial: float, low: float, high: float, stride: float) -> MultiplierSearch:
    """`low` may be 0 and `high` infinite; `stride` is the first factor by which to approach such an end."""
    return MultiplierSearch(trial, low, high, stride, 0)


@inline_kernel
def newton_step(multiplier: float, demand: float, change: float, budget: float) -> float:
    """Return the next multiplier, or 0 for none; `change` is that of the demand with log(multiplier).

    The step is taken on the logarithms of both, so it is exact if the demand is a power of the multiplier.
    """
    return multiplier * np.exp(np.log(budget / demand) * demand / change) if change < 0 < budget else 0.0


@inline_kernel
def next_trial(search: MultiplierSearch, too_low: bool, newton: float, fallback: float) -> MultiplierSearch:
    """Narrow the bracket by the outcome of a trial, and choose the next.

    That is `newton` if it is safe, else `fallback` if the caller has one above 0, else the middle.
    """
    low, high = (search.trial, search.high) if too_low else (search.low, search.trial)
    stride, steps = search.stride, search.steps
    near = high / stride <= newton or newton <= low * stride
    if low < newton < high and near and (fallback > 0 or steps < _NEWTON_STEPS or steps % 2 == 0):
        return MultiplierSearch(newton, low, high, stride, steps + 1)
    if fallback > 0:
        trial = fallback
    else:
        trial = low * stride if high == math.inf else high / stride if low == 0 else low * np.sqrt(high / low)
    return MultiplierSearch(trial, low, high, min(stride * stride, 1e30), steps + 1)

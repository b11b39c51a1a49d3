"""For each player, a straight line below what it loses by taking effort from its projects.

Put a price on effort. A project's *regret* is the most that a change of its effort earns above that
price. Whoever takes the effort `a` from its projects loses at least `multiplier * (a - free)`, less the
regrets of the projects that it changes. The line clears most pairs without looking at their other edges.
"""

import math
from typing import Any, TypeAlias

import numpy as np

from contribgames.responses.knapsack import evaluate_ends, maximise_lagrangian
from contribgames.responses.workspace import GameArrays, Knapsack, least_reward_at_risk, load_player
from contribgames.rewards.curves import CONCAVE, slope
from contribgames.runtime.arrays import Ints
from contribgames.runtime.kernels import kernel
from contribgames.runtime.limits import CHUNK

Lines: TypeAlias = Any

# `regret` is the total, and `slack` the least that the tolerance leaves after any move's regrets.
LINE = np.dtype([(name, np.float64) for name in ("multiplier", "free", "regret", "slack")])


@kernel
def supporting_lines(
    arrays: GameArrays, knapsack: Knapsack, lines: Lines, tolerance: float, players: Ints
) -> int:
    last_work = knapsack.work[0] + CHUNK
    for done, player in enumerate(players):
        if knapsack.work[0] > last_work:
            return done
        supporting_line(arrays, knapsack, player, tolerance, lines[player])
    return len(players)


@kernel
def supporting_line(
    arrays: GameArrays, knapsack: Knapsack, player: int, tolerance: float, line: Lines
) -> None:
    count, _, line.free = load_player(arrays, knapsack, player, -1)
    line.multiplier, line.regret, line.slack = math.inf, math.inf, -math.inf
    held = 0.0
    for index in range(count):
        curve, item = knapsack.curves[index], knapsack.items[index]
        if curve.kind > CONCAVE:
            line.multiplier = 0.0
            return
        item.low, item.high = 0.0, min(arrays.budgets[player], curve.cap)
        evaluate_ends(arrays.evaluator, curve, item)
        if item.held > 0:
            held += item.held
            last_slope = slope(arrays.evaluator, curve, item.held * (1 - 1e-12))
            line.multiplier = min(line.multiplier, last_slope, (item.gain - item.at_low) / item.held)
    if held == 0:
        line.multiplier = 0.0
    least = tolerance * least_reward_at_risk(knapsack, count) if line.free == 0 else 0.0
    line.regret = _regrets(arrays, knapsack, count, line.multiplier)[0]
    if line.regret > least / 2 and held > 0 and line.multiplier > 0:
        line.multiplier = _best_multiplier(arrays, knapsack, count, line.multiplier, held)
        line.regret = _regrets(arrays, knapsack, count, line.multiplier)[0]
    line.slack = least - line.regret
    if line.slack < least / 16 and _outweighed(knapsack, count, tolerance, least / 16, line.free > 0):
        line.slack = least / 16


@kernel
def _regrets(arrays: GameArrays, knapsack: Knapsack, count: int, multiplier: float) -> tuple[float, float]:
    """Leave each project's regret in `trial`; return their sum, and the effort wanted at the price."""
    regret = wanted = 0.0
    knapsack.work[0] += count * knapsack.cost[0]
    for index in range(count):
        item = knapsack.items[index]
        effort, gain, _ = maximise_lagrangian(arrays.evaluator, knapsack.curves[index], item, multiplier)
        item.trial = max(0.0, gain - item.gain - multiplier * (effort - item.held))
        regret, wanted = regret + item.trial, wanted + effort
    return regret, wanted


@kernel
def _best_multiplier(arrays: GameArrays, knapsack: Knapsack, count: int, low: float, held: float) -> float:
    """Return the price, from `low` up, with the least total regret."""
    high, step = low, 1e-3
    while _regrets(arrays, knapsack, count, high)[1] > held and step < 1e30:
        low, high, step = high, high * (1 + step), 4 * step
    for _ in range(14):
        middle = (low + high) / 2
        low, high = (middle, high) if _regrets(arrays, knapsack, count, middle)[1] > held else (low, middle)
    return high


@kernel
def _outweighed(
    knapsack: Knapsack, count: int, tolerance: float, slack: float, has_free_effort: bool
) -> bool:
    """Say whether any move's tolerance covers the slack and the regrets of the projects that it changes.

    A project large enough to cover all the regrets drops out, and then the rest is judged alone.
    """
    cut, kept = math.inf, count + 1
    while True:
        regret, smaller, held = 0.0, 0, 0.0
        for index in range(count):
            if knapsack.items[index].gain < cut:
                regret, smaller = regret + knapsack.items[index].trial, smaller + 1
                held += knapsack.items[index].held
        if held == 0 and (regret == 0 or not has_free_effort):
            return True
        if smaller == kept:
            return False
        cut, kept = (regret + slack) / tolerance, smaller

"""For each player, a straight line below what it loses by taking effort from its projects.

Put a price on effort. A project's *regret* is the most that a change of its effort earns above that
price. Whoever takes the effort `a` from its projects loses at least `price * (a - free)`, less the
regrets of the projects that it changes. The line clears most pairs without looking at their other edges.
"""

import math
from typing import Any, TypeAlias

import numpy as np

from contribgames.rewards.curves import CONCAVE, slope
from contribgames.runtime.arrays import Ints
from contribgames.runtime.kernels import leaf
from contribgames.runtime.slices import SLICE
from contribgames.stability.board import Board, Desk, lay_out, smallest_stake
from contribgames.stability.relaxation import prepare, respond

Lines: TypeAlias = Any

# `regret` is the total, and `slack` the least that the tolerance leaves after any move's regrets.
LINE = np.dtype([(name, np.float64) for name in ("price", "free", "regret", "slack")])


@leaf
def draw_lines(board: Board, desk: Desk, lines: Lines, tolerance: float, players: Ints) -> int:
    last_work = desk.work[0] + SLICE
    for done, player in enumerate(players):
        if desk.work[0] > last_work:
            return done
        draw_line(board, desk, player, tolerance, lines[player])
    return len(players)


@leaf
def draw_line(board: Board, desk: Desk, player: int, tolerance: float, line: Lines) -> None:
    count, _, line.free = lay_out(board, desk, player, -1)
    line.price, line.regret, line.slack = math.inf, math.inf, -math.inf
    held = 0.0
    for index in range(count):
        curve, item = desk.curves[index], desk.items[index]
        if curve.kind > CONCAVE:
            line.price = 0.0
            return
        item.low, item.high = 0.0, min(board.budgets[player], curve.cap)
        prepare(board.machine, curve, item)
        if item.held > 0:
            held += item.held
            last_slope = slope(board.machine, curve, item.held * (1 - 1e-12))
            line.price = min(line.price, last_slope, (item.gain - item.at_low) / item.held)
    if held == 0:
        line.price = 0.0
    least = tolerance * smallest_stake(desk, count) if line.free == 0 else 0.0
    line.regret = _regrets(board, desk, count, line.price)[0]
    if line.regret > least / 2 and held > 0 and line.price > 0:
        line.price = _clearing_price(board, desk, count, line.price, held)
        line.regret = _regrets(board, desk, count, line.price)[0]
    line.slack = least - line.regret
    if line.slack < least / 16 and _outweighed(desk, count, tolerance, least / 16, line.free > 0):
        line.slack = least / 16


@leaf
def _regrets(board: Board, desk: Desk, count: int, price: float) -> tuple[float, float]:
    """Leave each project's regret in `trial`; return their sum, and the effort wanted at the price."""
    regret = wanted = 0.0
    desk.work[0] += count * desk.cost[0]
    for index in range(count):
        item = desk.items[index]
        effort, gain, _ = respond(board.machine, desk.curves[index], item, price)
        item.trial = max(0.0, gain - item.gain - price * (effort - item.held))
        regret, wanted = regret + item.trial, wanted + effort
    return regret, wanted


@leaf
def _clearing_price(board: Board, desk: Desk, count: int, low: float, held: float) -> float:
    """Return the price, from `low` up, with the least total regret."""
    high, step = low, 1e-3
    while _regrets(board, desk, count, high)[1] > held and step < 1e30:
        low, high, step = high, high * (1 + step), 4 * step
    for _ in range(14):
        middle = (low + high) / 2
        low, high = (middle, high) if _regrets(board, desk, count, middle)[1] > held else (low, middle)
    return high


@leaf
def _outweighed(desk: Desk, count: int, tolerance: float, slack: float, has_free_effort: bool) -> bool:
    """Say whether any move's tolerance covers the slack and the regrets of the projects that it changes.

    A project large enough to cover all the regrets drops out, and then the rest is judged alone.
    """
    cut, kept = math.inf, count + 1
    while True:
        regret, smaller, held = 0.0, 0, 0.0
        for index in range(count):
            if desk.items[index].gain < cut:
                regret, smaller = regret + desk.items[index].trial, smaller + 1
                held += desk.items[index].held
        if held == 0 and (regret == 0 or not has_free_effort):
            return True
        if smaller == kept:
            return False
        cut, kept = (regret + slack) / tolerance, smaller

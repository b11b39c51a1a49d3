"""Bounds a knapsack by putting a price on effort. For concave curves the bound is exact."""

import math

from contribgames.rewards.bytecode import Machine
from contribgames.rewards.curves import CONCAVE, CONVEX, Curve, demand, value
from contribgames.runtime.kernels import leaf
from contribgames.stability.board import Desk, Items

_GRID = 24
_GOLDEN = (math.sqrt(5) - 1) / 2


@leaf
def prepare(machine: Machine, curve: Curve, item: Items) -> None:
    """Note the values at the ends of an item's range."""
    item.at_low = value(machine, curve, item.low)
    item.at_high = value(machine, curve, item.high) if item.high > item.low else item.at_low


@leaf
def respond(machine: Machine, curve: Curve, item: Items, price: float) -> tuple[float, float, float]:
    """Return the effort in the item's range that earns most above its cost, its gain, and its change.

    For a curve of unproven curvature this is a good guess, and no bound follows from it.
    """
    effort, gain, change = item.high, item.at_high, 0.0
    if curve.kind == CONCAVE and curve.floor < item.high:
        effort, change = demand(machine, curve, price, max(item.low, curve.floor), item.high)
        gain = value(machine, curve, effort)
    elif curve.kind > CONCAVE:
        effort = _guess(machine, curve, price, item.low, item.high)
        gain = value(machine, curve, effort)
    if gain - item.at_low > price * (effort - item.low):
        return effort, gain, change
    return item.low, item.at_low, 0.0


@leaf
def _guess(machine: Machine, curve: Curve, price: float, low: float, high: float) -> float:
    step, best, most = (high - low) / _GRID, low, -math.inf
    for index in range(_GRID + 1):
        effort = high if index == _GRID else low + index * step
        surplus = value(machine, curve, effort) - price * effort
        if surplus > most:
            best, most = effort, surplus
    left, right = max(low, best - step), min(high, best + step)
    for _ in range(30):
        near, far = right - _GOLDEN * (right - left), left + _GOLDEN * (right - left)
        if value(machine, curve, near) - value(machine, curve, far) > price * (near - far):
            right = far
        else:
            left = near
    return left if value(machine, curve, left) - price * left > most else best


@leaf
def relax(machine: Machine, desk: Desk, count: int, budget: float) -> tuple[float, int]:
    """Bound the total gain within the items' ranges, and leave feasible efforts in `trial`.

    Return the bound and the item to branch on, or -1. The search keeps the efforts at one price that
    is too high (`under`) and one too low (`over`), and next tries the slope between the two.
    """
    items, spare = desk.items, budget
    desk.work[0] += count * desk.cost[0]
    for index in range(count):
        spare -= items[index].low
    if spare < -1e-14 * budget:
        return -math.inf, -1
    under = over = gain_under = gain_over = 0.0
    for index in range(count):
        curve, item = desk.curves[index], items[index]
        item.high = max(item.low, min(item.high, item.low + spare))
        prepare(machine, curve, item)
        rises = item.at_high > item.at_low
        item.under, item.over = item.low, (item.high if rises else item.low)
        item.trial = item.over
        under, gain_under = under + item.under, gain_under + item.at_low
        over, gain_over = over + item.over, gain_over + (item.at_high if rises else item.at_low)
    if over <= budget * (1 + 1e-14):
        return gain_over, -1
    bound, cheap, dear, price = gain_over, 0.0, math.inf, 0.0
    for _ in range(300):
        chord = (gain_over - gain_under) / (over - under)
        reachable = gain_under + chord * (budget - under)
        if bound - reachable <= 2e-15 * abs(bound) or not chord > 0:
            break
        if not cheap < price < dear:
            price = chord
        wanted = gain = change = 0.0
        desk.work[0] += count * desk.cost[0]
        for index in range(count):
            effort, earned, moved = respond(machine, desk.curves[index], items[index], price)
            items[index].trial = effort
            wanted, gain, change = wanted + effort, gain + earned, change + moved
        bound = min(bound, gain + price * (budget - wanted))
        if abs(wanted - budget) <= 1e-13 * budget:
            for index in range(count):
                items[index].trial *= min(1.0, budget / wanted)
            return bound, -1
        if wanted > budget:
            stuck, over, gain_over, cheap = wanted == over, wanted, gain, price
        else:
            stuck, under, gain_under, dear = wanted == under, wanted, gain, price
        for index in range(count):
            item = items[index]
            item.under, item.over = (item.under, item.trial) if wanted > budget else (item.trial, item.over)
        if stuck and price == chord:
            break
        # Newton's step on the logarithms, which is exact where all curves are one power.
        price = price * math.exp(math.log(budget / wanted) * wanted / change) if change < 0 else 0.0
    return bound, _blend(desk, count, (budget - under) / (over - under))


@leaf
def _blend(desk: Desk, count: int, share: float) -> int:
    """Spend the budget between `under` and `over`, with at most one item part of the way up a jump."""
    jumps, broken = 0.0, -1
    for index in range(count):
        curve, item = desk.curves[index], desk.items[index]
        small = item.over - item.under < (item.high - item.low) / _GRID
        smooth = item.under >= curve.floor and (curve.kind == CONCAVE or (curve.kind != CONVEX and small))
        item.trial = item.under + share * (item.over - item.under) if smooth else -1.0
        jumps += 0.0 if smooth else share * (item.over - item.under)
    for index in range(count):
        item = desk.items[index]
        if item.trial < 0:
            jump = item.over - item.under
            item.trial = item.over if jumps >= jump * (1 - 1e-14) else item.under + max(jumps, 0.0)
            broken = index if 0 < jumps < jump * (1 - 1e-14) else broken
            jumps -= jump
    return broken

"""The best split of a budget among a player's projects, by branch and bound."""

import math

from contribgames.rewards.bytecode import Machine
from contribgames.rewards.curves import CONCAVE, MAXIMUM, Curve, value
from contribgames.runtime.kernels import leaf
from contribgames.stability.board import MAX_DEPTH, Desk
from contribgames.stability.relaxation import relax

_MOST_WORK = 2_000_000  # Keeps one call well under a second.
_MOST_GUESSED_NODES = 20
_PRECISION = 1e-13
_ITEM, _SPLIT, _ABOVE = range(3)


@leaf
def pack(machine: Machine, desk: Desk, count: int, budget: float, enough: float) -> tuple[float, float]:
    """Split a budget among the first `count` curves on the desk, and leave the efforts in `best`.

    Return their total gain, and a bound on that of any split: infinite if some curvature is unproven.
    Splits that earn no more than `enough` are not worth searching for.
    """
    proven = True
    for index in range(count):
        proven &= desk.curves[index].kind <= CONCAVE
    best = bound = -math.inf
    depth, nodes = 0, 0
    last_work = desk.work[0] + _MOST_WORK
    while True:
        _restrict(machine, desk, count, budget, depth)
        ceiling, broken = relax(machine, desk, count, budget)
        nodes += 1
        if ceiling > -math.inf:
            gain = 0.0
            for index in range(count):
                gain += value(machine, desk.curves[index], desk.items[index].trial)
            if gain > best:
                best = gain
                for index in range(count):
                    desk.items[index].best = desk.items[index].trial
        promising = ceiling > max(best + _PRECISION * abs(best), enough)
        affordable = desk.work[0] < last_work and (proven or nodes < _MOST_GUESSED_NODES)
        if promising and affordable and broken >= 0 and depth < MAX_DEPTH:
            curve, item = desk.curves[broken], desk.items[broken]
            hinge = curve.kind >= CONCAVE and item.low < curve.floor
            desk.path[depth, _ITEM], desk.path[depth, _ABOVE] = broken, 0.0
            desk.path[depth, _SPLIT] = curve.floor if hinge else item.trial
            depth += 1
            continue
        bound = max(bound, ceiling)
        while depth and desk.path[depth - 1, _ABOVE]:
            depth -= 1
        if not depth:
            return best, (max(bound, best) if proven else math.inf)
        desk.path[depth - 1, _ABOVE] = 1.0


@leaf
def _restrict(machine: Machine, desk: Desk, count: int, budget: float, depth: int) -> None:
    """Set the items' ranges by the branches taken. Some best split gives a steeper twin no less."""
    for index in range(count):
        desk.items[index].low, desk.items[index].high = 0.0, min(budget, desk.curves[index].cap)
    desk.work[0] += depth * count // 8
    for level in range(depth):
        chosen, split = int(desk.path[level, _ITEM]), desk.path[level, _SPLIT]
        for index in range(count):
            item, curve = desk.items[index], desk.curves[index]
            if desk.path[level, _ABOVE]:
                if index == chosen or _is_steeper(machine, curve, desk.curves[chosen]):
                    item.low = max(item.low, split)
            elif index == chosen or _is_steeper(machine, desk.curves[chosen], curve):
                item.high = min(item.high, split)


@leaf
def _is_steeper(machine: Machine, one: Curve, other: Curve) -> bool:
    """Say whether one curve of the same h rises at least as fast everywhere; seats break ties."""
    if one.inner > MAXIMUM or machine.form_of[one.project] != machine.form_of[other.project]:
        return False
    if one.kind > CONCAVE or one.scale < other.scale or one.cap < other.cap or one.floor > other.floor:
        return False
    for column in range(machine.constants.shape[1]):
        if machine.constants[one.project, column] != machine.constants[other.project, column]:
            return False
    tied = one.scale == other.scale and one.cap == other.cap and one.floor == other.floor
    return bool(not tied or one.seat < other.seat)

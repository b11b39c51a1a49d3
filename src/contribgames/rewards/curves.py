"""A project's gain as a function of one effort: its value, its slope and the demand at a price.

A curve is a record of type `CURVE`. The efforts act through the argument
`clip(rate * t + shift, floor, cap)`, except where the form has no inner number.
"""

import math
from typing import Any, TypeAlias

import numpy as np

from contribgames.rewards.bytecode import BEND, CAP, INNER, OUTER, Machine, execute, number, power
from contribgames.rewards.forms import Inner, Outer
from contribgames.rewards.traits import Trait
from contribgames.runtime.kernels import leaf

Curve: TypeAlias = Any
Curves: TypeAlias = Any

CURVE = np.dtype(
    [(name, np.int64) for name in ("project", "seat", "inner", "outer", "kind")]
    + [(name, np.float64) for name in ("scale", "bend", "limit", "other", "rate", "shift", "floor", "cap")]
)

# What is proven of a curve between its floor and its cap. A linear curve counts as convex.
CONVEX, CONCAVE, RISING, UNPROVEN = range(4)

MINIMUM, MAXIMUM, PRODUCT, SUM, NO_INNER = map(int, Inner)
POWER, LOGARITHM, NO_CLOSED_FORM = map(int, Outer)

_CONVEX_TRAITS = int(Trait.CONVEX | Trait.H_CONVEX)
_CONCAVE_TRAITS = int(Trait.CONCAVE | Trait.H_CONCAVE)
_MONOTONE = int(Trait.MONOTONE)
_EDGE = 1e-15  # Slopes are taken this share inside an interval, clear of kinks and poles at its ends.


def new_curves(count: int) -> Curves:
    return np.zeros(count, CURVE)


@leaf
def load_profile(machine: Machine, project: int, curve: Curve) -> None:
    """Load h of a minimum-effort project: its gain when every member gives t."""
    form, traits = machine.form_of[project], machine.traits[project]
    curve.project, curve.seat = project, -1
    curve.inner, curve.outer = machine.forms[form, INNER], machine.forms[form, OUTER]
    curve.scale = machine.scale[project]
    curve.bend = number(machine, project, machine.forms[form, BEND])
    curve.limit = curve.cap = number(machine, project, machine.forms[form, CAP])
    curve.other, curve.rate, curve.shift, curve.floor = math.inf, 1.0, 0.0, 0.0
    if traits & _CONVEX_TRAITS:
        curve.kind = CONVEX
    elif traits & _CONCAVE_TRAITS:
        curve.kind = CONCAVE
    else:
        curve.kind = RISING if traits & _MONOTONE else UNPROVEN


@leaf
def load(machine: Machine, project: int, seat: int, curve: Curve) -> None:
    """Load a project's gain in the effort on one seat, the others' efforts being as they are."""
    load_profile(machine, project, curve)
    curve.seat = seat
    other = math.inf if curve.inner == MINIMUM else 1.0 if curve.inner == PRODUCT else 0.0
    for rival in range(machine.starts[project], machine.starts[project + 1]):
        if rival != seat:
            effort = machine.efforts[rival]
            if curve.inner == MINIMUM:
                other = min(other, effort)
            elif curve.inner == MAXIMUM:
                other = max(other, effort)
            else:
                other = other * effort if curve.inner == PRODUCT else other + effort
    set_other(curve, other)


@leaf
def set_other(curve: Curve, other: float) -> None:
    """Set the partner's effort; on a team, the minimum, maximum, product or sum of the others'."""
    curve.other = other
    if curve.inner == MINIMUM:
        curve.cap = min(curve.limit, other)
    elif curve.inner == MAXIMUM:
        curve.floor = other
    elif curve.inner == PRODUCT:
        curve.rate = other
        curve.cap = math.inf if other > 0 else 0.0
    elif curve.inner == SUM:
        curve.shift = other


@leaf
def _argument(curve: Curve, effort: float) -> float:
    argument: float = min(max(curve.rate * effort + curve.shift, curve.floor), curve.cap)
    return argument


@leaf
def value(machine: Machine, curve: Curve, effort: float) -> float:
    argument = _argument(curve, effort)
    if curve.outer == POWER:
        shape = power(argument, curve.bend)
    elif curve.outer == LOGARITHM:
        shape = math.log1p(curve.bend * argument)
    else:
        shape = execute(machine, curve.project, curve.seat, argument, curve.other)[0]
        shape -= machine.base[curve.project]
    gain: float = curve.scale * shape
    return gain


@leaf
def slope(machine: Machine, curve: Curve, effort: float) -> float:
    """Return the slope to the right. Ask at a tiny effort, not at 0, where a root may hide it."""
    if effort >= curve.cap or effort < curve.floor:
        return 0.0
    argument = _argument(curve, effort)
    if curve.outer == POWER:
        rise = curve.bend * (1 / math.sqrt(argument) if curve.bend == 0.5 else argument ** (curve.bend - 1))
    elif curve.outer == LOGARITHM:
        rise = curve.bend / (1 + curve.bend * argument)
    else:
        rise = execute(machine, curve.project, curve.seat, argument, curve.other)[1]
    steepness: float = curve.scale * curve.rate * rise
    return steepness


@leaf
def demand(machine: Machine, curve: Curve, price: float, low: float, high: float) -> tuple[float, float]:
    """Return the effort at which a concave curve's slope falls to the price, and its change with log(price).

    The effort lies in [low, high], which must start no lower than the floor.
    """
    high = min(high, curve.cap)
    if high <= low or curve.scale == 0:
        return low, 0.0
    if curve.outer == NO_CLOSED_FORM:
        return _searched_demand(machine, curve, price / curve.scale, low, high)
    worth = curve.scale * curve.rate / price
    if curve.outer == LOGARITHM:
        argument, change = worth - 1 / curve.bend, -worth
    elif curve.bend >= 1:
        argument, change = (math.inf if worth > 1 else 0.0), 0.0
    else:
        argument = power(worth * curve.bend, 1 / (1 - curve.bend))
        change = argument / (curve.bend - 1)
    effort = (argument - curve.shift) / curve.rate
    if low < effort < high:
        return effort, change / curve.rate
    return (high if effort >= high else low), 0.0


@leaf
def _searched_demand(
    machine: Machine, curve: Curve, price: float, low: float, high: float
) -> tuple[float, float]:
    """Newton's method on the logarithms of slope and effort, with bisection where that leaves the bracket."""
    project, seat, other = curve.project, curve.seat, curve.other
    effort = high * (1 - _EDGE)
    _, rise, curvature = execute(machine, project, seat, effort, other)
    if rise > price:
        return high, 0.0
    left, right = low + _EDGE * high, high
    if execute(machine, project, seat, left, other)[1] <= price:
        return low, 0.0
    for step in range(200):
        guess = -1.0
        if curvature < 0 < rise and step < 12:
            guess = effort * math.exp(math.log(price / rise) * rise / (curvature * effort))
            # Where the slope falls to 0, a step is tiny however far the price is.
            close = abs(guess - effort) <= 1e-9 * effort and abs(rise - price) <= 1e-6 * price
            if close and left <= guess <= right:
                return guess, price / curvature
        if not left < guess < right:
            guess = (left + right) / 2
        effort = guess
        _, rise, curvature = execute(machine, project, seat, effort, other)
        left, right = (effort, right) if rise > price else (left, effort)
        if right - left <= _EDGE * right:
            break
    return right, 0.0

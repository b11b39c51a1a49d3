"""A project's net reward as a function of one effort: its value, its slope and the inverse of its slope.

The effort t acts through the argument `clip(rate * t + shift, floor, cap)`, into which the other members'
efforts are folded. Where the form has no aggregator, the argument is t itself. Powers and logarithms of the
argument have closed forms; any other shape runs as `bytecode`.

Hypotheses: `inverse_marginal` needs a curve that is concave between its floor and its cap.

Correctness: the slope of such a curve never rises, so the effort at which it falls to a multiplier
maximises value - multiplier * effort. Without a closed form, Newton's method finds it inside a bracket.

Cost: constant for a closed form; otherwise one run of the bytecode for a value or a slope, and one for each
step of Newton's method.
"""

import math
from typing import TypeAlias

import numpy as np

from contribgames.rewards.bytecode import AGGREGATOR, CAP, OUTER, THETA, Evaluator, execute, number, power
from contribgames.rewards.forms import Aggregator, OuterFunction
from contribgames.rewards.properties import Property
from contribgames.runtime.kernels import kernel
from contribgames.runtime.records import Record, Records, new_records

# What is proven of a curve between its floor and its cap. A linear curve counts as convex.
CONVEX, CONCAVE, RISING, UNPROVEN = range(4)

MINIMUM, MAXIMUM, PRODUCT, SUM, NO_AGGREGATOR = map(int, Aggregator)
POWER, LOGARITHM, NO_CLOSED_FORM = map(int, OuterFunction)

_CONVEX = int(Property.CONVEX | Property.H_CONVEX)
_CONCAVE = int(Property.CONCAVE | Property.H_CONCAVE)
_NONDECREASING = int(Property.NONDECREASING)
_EDGE = 1e-15  # Slopes are taken this fraction inside an interval, clear of kinks and poles at its ends.


class Curve(Record):
    project: int
    membership: int
    aggregator: int
    outer: int
    kind: int
    coefficient: float
    theta: float
    limit: float  # The form's own cap on the argument.
    other: float
    rate: float
    shift: float
    floor: float
    cap: float


Curves: TypeAlias = Records[Curve]


def new_curves(count: int) -> Curves:
    return new_records(Curve, count)


@kernel
def load_outer_function(evaluator: Evaluator, project: int, curve: Curve) -> None:
    """Load h of a minimum-effort project: its net reward when every member gives t."""
    form, properties = evaluator.form_of[project], evaluator.properties[project]
    curve.project, curve.membership = project, -1
    curve.aggregator, curve.outer = evaluator.forms[form, AGGREGATOR], evaluator.forms[form, OUTER]
    curve.coefficient = evaluator.coefficient[project]
    curve.theta = number(evaluator, project, evaluator.forms[form, THETA])
    curve.limit = curve.cap = number(evaluator, project, evaluator.forms[form, CAP])
    curve.other, curve.rate, curve.shift, curve.floor = math.inf, 1.0, 0.0, 0.0
    if properties & _CONVEX:
        curve.kind = CONVEX
    elif properties & _CONCAVE:
        curve.kind = CONCAVE
    else:
        curve.kind = RISING if properties & _NONDECREASING else UNPROVEN


@kernel
def load_curve(evaluator: Evaluator, project: int, membership: int, curve: Curve) -> None:
    """Load a project's net reward in the effort on one membership, the others' efforts being as they are."""
    load_outer_function(evaluator, project, curve)
    curve.membership = membership
    other = math.inf if curve.aggregator == MINIMUM else 1.0 if curve.aggregator == PRODUCT else 0.0
    for rival in range(evaluator.starts[project], evaluator.starts[project + 1]):
        if rival != membership:
            effort = evaluator.efforts[rival]
            if curve.aggregator == MINIMUM:
                other = min(other, effort)
            elif curve.aggregator == MAXIMUM:
                other = max(other, effort)
            else:
                other = other * effort if curve.aggregator == PRODUCT else other + effort
    set_other(curve, other)


@kernel
def set_other(curve: Curve, other: float) -> None:
    """Set the partner's effort; on a team, the minimum, maximum, product or sum of the others'."""
    curve.other = other
    if curve.aggregator == MINIMUM:
        curve.cap = min(curve.limit, other)
    elif curve.aggregator == MAXIMUM:
        curve.floor = other
    elif curve.aggregator == PRODUCT:
        curve.rate = other
        curve.cap = math.inf if other > 0 else 0.0
    elif curve.aggregator == SUM:
        curve.shift = other


@kernel
def _argument(curve: Curve, effort: float) -> float:
    argument: float = min(max(curve.rate * effort + curve.shift, curve.floor), curve.cap)
    return argument


@kernel
def value(evaluator: Evaluator, curve: Curve, effort: float) -> float:
    argument = _argument(curve, effort)
    if curve.outer == POWER:
        shape = power(argument, curve.theta)
    elif curve.outer == LOGARITHM:
        shape = np.log1p(curve.theta * argument)
    else:
        shape = execute(evaluator, curve.project, curve.membership, argument, curve.other)[0]
        shape -= evaluator.base[curve.project]
    net_reward: float = curve.coefficient * shape
    return net_reward


@kernel
def slope(evaluator: Evaluator, curve: Curve, effort: float) -> float:
    """Return the slope to the right. Ask at a tiny effort, not at 0, where a root may hide it."""
    if effort >= curve.cap or effort < curve.floor:
        return 0.0
    argument = _argument(curve, effort)
    if curve.outer == POWER:
        rise = curve.theta * (1 / np.sqrt(argument) if curve.theta == 0.5 else argument ** (curve.theta - 1))
    elif curve.outer == LOGARITHM:
        rise = curve.theta / (1 + curve.theta * argument)
    else:
        rise = execute(evaluator, curve.project, curve.membership, argument, curve.other)[1]
    steepness: float = curve.coefficient * curve.rate * rise
    return steepness


@kernel
def inverse_marginal(
    evaluator: Evaluator, curve: Curve, multiplier: float, low: float, high: float
) -> tuple[float, float]:
    """Return the effort at which a concave curve's slope falls to the multiplier.

    The effort lies in [low, high], which must start no lower than the floor. The second number is its
    derivative in log(multiplier).
    """
    high = min(high, curve.cap)
    if high <= low or curve.coefficient == 0:
        return low, 0.0
    if curve.outer == NO_CLOSED_FORM:
        return _newton_inverse_marginal(evaluator, curve, multiplier / curve.coefficient, low, high)
    worth = curve.coefficient * curve.rate / multiplier
    if curve.outer == LOGARITHM:
        argument, change = worth - 1 / curve.theta, -worth
    elif curve.theta >= 1:
        argument, change = (math.inf if worth > 1 else 0.0), 0.0
    else:
        argument = power(worth * curve.theta, 1 / (1 - curve.theta))
        change = argument / (curve.theta - 1)
    effort = (argument - curve.shift) / curve.rate
    if low < effort < high:
        return effort, change / curve.rate
    return (high if effort >= high else low), 0.0


@kernel
def _newton_inverse_marginal(
    evaluator: Evaluator, curve: Curve, multiplier: float, low: float, high: float
) -> tuple[float, float]:
    """Newton's method on the logarithms of slope and effort, with bisection where that leaves the bracket."""
    project, membership, other = curve.project, curve.membership, curve.other
    effort = high * (1 - _EDGE)
    _, rise, curvature = execute(evaluator, project, membership, effort, other)
    if rise > multiplier:
        return high, 0.0
    left, right = low + _EDGE * (low or _EDGE**3 * high), high
    if execute(evaluator, project, membership, left, other)[1] <= multiplier:
        return low, 0.0
    for step in range(200):
        guess = -1.0
        if curvature < 0 < rise and step < 12:
            guess = effort * np.exp(np.log(multiplier / rise) * rise / (curvature * effort))
            # Where the slope falls to 0, a step is tiny however far the multiplier is.
            close = abs(guess - effort) <= 1e-9 * effort and abs(rise - multiplier) <= 1e-6 * multiplier
            if close and left <= guess <= right:
                return guess, multiplier / curvature
        if not left < guess < right:
            guess = (left + right) / 2 if step < 8 or right < 1e3 * left else np.sqrt(left) * np.sqrt(right)
        effort = guess
        _, rise, curvature = execute(evaluator, project, membership, effort, other)
        left, right = (effort, right) if rise > multiplier else (left, effort)
        if right - left <= _EDGE * right:
            break
    return right, 0.0

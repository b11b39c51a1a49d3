"""Encloses the values of a formula between two states, with the rounding of each step.

Between no effort and the budgets, that is its range. At a single state, it shows how many digits are left.

Correctness: each step's interval is widened by more than its rounding error. NaN means that nothing is known.

Cost: a few array operations for each node. Unlike `interval_autodiff`, it has no derivatives, and it knows
each member of a team.
"""

import functools
import operator
from typing import Any

import numpy as np

from contribgames.rewards.evaluation import Point, compute, evaluate
from contribgames.rewards.expression import AGGREGATES, Expr
from contribgames.rewards.intervals import ROUNDING, Interval
from contribgames.rewards.primitives import PRIMITIVES, as_exponential, operands


def value_range(template: Expr, low: Point, high: Point) -> Interval:
    """Return one interval for each project. A formula with `effort` outside an aggregate gets their hull."""
    with np.errstate(all="ignore"):
        if not template.is_per_member:
            return _range(template, low, high, per_member=False)
        each = _range(template, low, high, per_member=True)
        return Interval(low.reduce("min", each.low), low.reduce("max", each.high))


def _range(node: Expr, low: Point, high: Point, per_member: bool) -> Interval:
    if node.op == "effort":
        return Interval(low.efforts, high.efforts)
    if node.op == "const":
        return Interval.at(node.value)
    if not node.args or node.op in AGGREGATES:
        if node.args:
            found = _aggregate(AGGREGATES[node.op], _range(node.args[0], low, high, True), low)
        else:
            found = Interval(evaluate(node, low), evaluate(node, high))
        return found.image(lambda end: np.repeat(end, np.diff(low.starts))) if per_member else found
    if exponential := as_exponential(node):
        return _range(exponential, low, high, per_member)
    parts = [
        _range(arg, low, high, per_member) for arg in (operands(node) if node.op in PRIMITIVES else node.args)
    ]
    if node.op in ("min", "max"):
        return Interval(compute(node.op, [p.low for p in parts]), compute(node.op, [p.high for p in parts]))
    if node.op in PRIMITIVES:
        enclose, (inside, parameter) = PRIMITIVES[node.op].enclosure, parts
        found = enclose(inside, parameter.low)
        if np.any(outside := np.isnan(found.low)):  # Rounding may have left the domain.
            found = enclose(inside.image(lambda end: np.maximum(end, 0.0)), parameter.low).where(
                outside, found
            )
        return _widened(found)
    step = operator.add if node.op == "add" else operator.mul
    return functools.reduce(lambda one, other: _widened(step(one, other)), parts)


def _aggregate(op: str, body: Interval, point: Point) -> Interval:
    ends = body.image(lambda end: point.reduce(op, end))
    if op in ("min", "max"):
        return ends
    reach = point.reduce(op, body.size)
    if op == "mul":
        return _widened(
            ends.where(point.reduce("min", body.low) >= 0, Interval(-reach, reach)), np.diff(point.starts)
        )
    return ends + Interval(-ROUNDING * reach, ROUNDING * reach)


def _widened(interval: Interval, steps: Any = 1) -> Interval:
    low, high, error = interval.low, interval.high, steps * ROUNDING
    return Interval(low * (1 - error * np.sign(low)), high * (1 + error * np.sign(high)))

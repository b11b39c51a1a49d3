"""Proves a formula of powers convex or concave in one effort, where its second derivative cancels.

In (√x + √y)² two infinite terms cancel at x = 0, so no interval shows the sign. Each part f of such a
formula has bounds on its elasticity E = x·f′/f and on that of its slope, K = x·f″/f′, and K has the sign
of the curvature.

Hypotheses: the parts are sums, products, positive powers and logarithms from 1 on, of efforts and of
constants that are not negative. So each is nonnegative and nondecreasing.

Correctness: a sum's E and K are weighted means of its terms'. A power p has p·E and K + (p − 1)·E, and a
logarithm K − E. A product adds the E, and its K is (E₁K₁ + E₂K₂ + 2E₁E₂) / (E₁ + E₂).

Cost: a few array operations for each node.
"""

import functools
from typing import Any, NamedTuple

import numpy as np

from contribgames.rewards.algebra import constant_term
from contribgames.rewards.curvature import ShapeProperty
from contribgames.rewards.expression import Expr
from contribgames.rewards.intervals import ROUNDING, ZERO_INTERVAL, Interval


class _Elasticities(NamedTuple):
    """`of_slope` is `None` for a part without the moving effort. Both hold where `valid` does."""

    valid: Any
    of_value: Interval = ZERO_INTERVAL
    of_slope: Interval | None = None


def curvature_of_powers(shape: Expr) -> Any:
    """Return the flags `CONVEX` and `CONCAVE` that hold in every effort."""
    convex: Any = True
    concave: Any = True
    for moving in shape.variables:
        valid, _, bend = _elasticities(shape, moving)
        bend = bend or ZERO_INTERVAL
        convex, concave = convex & valid & (bend.low >= -ROUNDING), concave & valid & (bend.high <= ROUNDING)
    return ShapeProperty.CONVEX * convex + ShapeProperty.CONCAVE * concave


def _elasticities(node: Expr, moving: str) -> _Elasticities:
    if node.op == "const":
        return _Elasticities(node.value >= 0)
    if not node.args:
        return (
            _Elasticities(True, Interval.at(1.0), ZERO_INTERVAL) if node.op == moving else _Elasticities(True)
        )
    parts = [_elasticities(arg, moving) for arg in node.args]
    if node.op in ("add", "mul"):
        return functools.reduce(_sum if node.op == "add" else _product, parts)
    if node.op in ("all_sum", "all_prod") and node.aggregate_depth == 1:
        return _sum(parts[0], _Elasticities(True)) if node.op == "all_sum" else parts[0]
    valid, value, slope = parts[0]
    if node.op == "pow" and node.args[1].op == "const":
        power = node.args[1].value
        slope = slope and slope + Interval.at(power - 1) * value
        return _Elasticities(valid & (power > 0), Interval.at(power) * value, slope)
    if node.op == "log":
        valid = valid & (constant_term(node.args[0]).value >= 1)
        return _Elasticities(valid, value.hull(ZERO_INTERVAL), slope and slope + -value)
    return _Elasticities(False)


def _sum(one: _Elasticities, other: _Elasticities) -> _Elasticities:
    slope = one.of_slope or other.of_slope
    if one.of_slope and other.of_slope:
        slope = one.of_slope.hull(other.of_slope)
    return _Elasticities(one.valid & other.valid, one.of_value.hull(other.of_value), slope)


def _product(one: _Elasticities, other: _Elasticities) -> _Elasticities:
    slope = one.of_slope or other.of_slope
    if one.of_slope and other.of_slope:
        # The mixed term may be counted with either factor, or half with each.
        means = [
            (one.of_slope + Interval.at(part) * other.of_value).hull(
                other.of_slope + Interval.at(2 - part) * one.of_value
            )
            for part in (0.0, 1.0, 2.0)
        ]
        slope = Interval(
            functools.reduce(np.maximum, [mean.low for mean in means]),
            functools.reduce(np.minimum, [mean.high for mean in means]),
        )
    return _Elasticities(one.valid & other.valid, one.of_value + other.of_value, slope)

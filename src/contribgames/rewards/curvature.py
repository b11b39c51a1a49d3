"""Proves that a formula is defined, monotone, convex or concave in one effort, within the budgets.

This is interval branch and bound on the signs of the first two derivatives. One box over the whole domain
settles most formulas. Where it does not, the boxes are halved until a property holds on all of them, it
fails throughout one, or the work runs out; then it is not claimed.

Correctness: the boxes cover the domain, and a property is claimed only if the enclosures of
`interval_autodiff` show it on each. A kink on the border of two boxes counts in both.

Cost: one enclosure for each halving, at most 40, over all open boxes at once. Halving stops beyond 20,000
open boxes, or four for each project if that is more.
"""

import enum
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from contribgames.rewards.expression import Expr
from contribgames.rewards.interval_autodiff import Box
from contribgames.rewards.intervals import ZERO_INTERVAL, Interval
from contribgames.runtime.arrays import Floats, Ints

_CHUNK = 50_000
_MAX_HALVINGS = 40
_MAX_BOXES = 20_000


class ShapeProperty(enum.IntEnum):
    DEFINED = 1
    RISING = 2
    FALLING = 4
    CONVEX = 8
    CONCAVE = 16
    STRICTLY_CONCAVE = 32
    STRICTLY_CONVEX = 64
    STRICTLY_RISING = 128
    FINITE_SLOPE = 256


_CURVED = ShapeProperty.CONVEX | ShapeProperty.CONCAVE
_STRICT = ShapeProperty.STRICTLY_CONVEX | ShapeProperty.STRICTLY_RISING | ShapeProperty.FINITE_SLOPE
SHAPE = ShapeProperty.RISING | _CURVED | ShapeProperty.STRICTLY_CONCAVE


@dataclass(frozen=True)
class Coordinate:
    """The moving effort lies in [least_own, own] and the others in [least_other, others].

    An upper end is a number or an array, and a lower end a number.
    """

    moving: str
    own: Any
    others: Any
    sizes: Any
    columns: Sequence[Floats]
    least_own: float = 0.0
    least_other: float = 0.0

    def rows(self, chosen: Ints | slice) -> "Coordinate":
        own, others, sizes = (v[chosen] if np.ndim(v) else v for v in (self.own, self.others, self.sizes))
        columns = [column[chosen] for column in self.columns]
        return replace(self, own=own, others=others, sizes=sizes, columns=columns)

    @property
    def count(self) -> int:
        return max(np.size(values) for values in (self.own, self.others, self.sizes, *self.columns))


def prove(template: Expr, coordinate: Coordinate, wanted: int) -> Ints:
    """Return the flags among `wanted` that are proven: one entry for each row, or one for all."""
    if not any(node.op == "column" for node in template.nodes()):
        coordinate = replace(coordinate, columns=())
        if coordinate.count > 1 and np.ndim(coordinate.sizes) == 0:
            widest = replace(coordinate, own=np.max(coordinate.own), others=np.max(coordinate.others))
            proven = _prove_rows(template, widest, wanted)
            if not _open_questions(proven, wanted).any():
                return proven
    chunks = [coordinate.rows(slice(start, start + _CHUNK)) for start in range(0, coordinate.count, _CHUNK)]
    return np.concatenate([_prove_rows(template, chunk, wanted) for chunk in chunks])


def is_flat_without_another(template: Expr, coordinate: Coordinate) -> Any:
    """Say where the moving effort provably changes nothing while some other member gives 0."""
    others = ZERO_INTERVAL if coordinate.moving != "effort" else Interval(0.0, coordinate.others)
    box = Box(
        coordinate.moving,
        Interval(0.0, coordinate.own),
        others,
        ZERO_INTERVAL,
        coordinate.sizes,
        coordinate.columns,
        True,
    )
    return box.enclose(template).slope.zero


def _open_questions(proven: Ints, wanted: int) -> Ints:
    """Either curvature, like either direction, answers its question."""
    missing = wanted & ~proven & ~ShapeProperty.STRICTLY_CONCAVE
    for either in (_CURVED, ShapeProperty.RISING | ShapeProperty.FALLING):
        missing = np.where(proven & either, missing & ~either, missing)
    return missing


def _judge(
    template: Expr, coordinate: Coordinate, own: Interval, others: Interval, whole: bool
) -> tuple[Ints, Ints]:
    """Return the properties that hold throughout each box, and those that fail throughout it."""
    box = Box(coordinate.moving, own, others, others, coordinate.sizes, coordinate.columns, whole)
    enclosure = box.enclose(template)
    slope, curvature = enclosure.slope, enclosure.curvature
    holds = box.defined * (
        ShapeProperty.DEFINED
        + ShapeProperty.RISING * (slope.low >= 0)
        + ShapeProperty.FALLING * (slope.high <= 0)
        + ShapeProperty.CONVEX * (curvature.low >= 0)
        + ShapeProperty.CONCAVE * (curvature.high <= 0)
        + ShapeProperty.STRICTLY_CONCAVE * (curvature.high < 0)
        + ShapeProperty.STRICTLY_CONVEX * (curvature.low > 0)
        + ShapeProperty.STRICTLY_RISING * (slope.low > 0)
        + ShapeProperty.FINITE_SLOPE * slope.finite
    )
    fails = (
        ShapeProperty.RISING * (slope.high < 0)
        + ShapeProperty.FALLING * (slope.low > 0)
        + ShapeProperty.CONVEX * (curvature.high < 0)
        + ShapeProperty.CONCAVE * (curvature.low > 0)
        + ShapeProperty.STRICTLY_CONVEX * (curvature.high <= 0)
        + ShapeProperty.STRICTLY_RISING * (slope.high <= 0)
    )
    shape = np.shape(own.high)
    return np.broadcast_to(holds, shape), np.broadcast_to(fails, shape)


def _prove_rows(template: Expr, coordinate: Coordinate, wanted: int) -> Ints:
    count = coordinate.count
    ends = np.zeros((4, count))
    ends[0], ends[1] = coordinate.least_own, coordinate.own
    ends[2], ends[3] = coordinate.least_other, coordinate.others
    proven = wanted & _judge(template, coordinate, Interval(*ends[:2]), Interval(*ends[2:]), whole=True)[0]
    rows = np.flatnonzero(_open_questions(proven, wanted))
    if len(rows):  # No halving helps where the enclosure fails at the least efforts.
        corner = Interval.at(ends[0, rows]), Interval.at(ends[2, rows])
        needed = ShapeProperty.DEFINED | (wanted & _STRICT)
        rows = rows[_judge(template, coordinate.rows(rows), *corner, False)[0] & needed == needed]
    if len(rows):
        proven[rows] |= _prove_by_halving(
            template, coordinate.rows(rows), ends[:, rows], wanted & ~proven[rows]
        )
    return proven


def _prove_by_halving(template: Expr, coordinate: Coordinate, ends: Floats, candidates: Ints) -> Ints:
    rows = np.arange(len(candidates))
    holds = np.zeros_like(candidates)
    # The members of a team may lie in different halves, so only a pair's other effort is split.
    axes = 2 if coordinate.moving in ("x", "y") else 1
    for halving in range(_MAX_HALVINGS):
        if not 0 < len(rows) <= max(_MAX_BOXES, 4 * len(candidates)):
            break
        axis = 2 * (halving % axes)
        lower, upper = ends.copy(), ends.copy()
        lower[axis + 1] = upper[axis] = (ends[axis] + ends[axis + 1]) / 2
        rows, ends = np.concatenate([rows, rows]), np.hstack([lower, upper])
        holds, fails = _judge(
            template, coordinate.rows(rows), Interval(*ends[:2]), Interval(*ends[2:]), False
        )
        np.bitwise_and.at(candidates, rows, ~fails)
        unsettled = candidates[rows] & ~holds & ~ShapeProperty.STRICTLY_CONCAVE != 0
        np.bitwise_and.at(candidates, rows[~unsettled], holds[~unsettled])
        rows, ends, holds = rows[unsettled], ends[:, unsettled], holds[unsettled]
    np.bitwise_and.at(candidates, rows, holds)
    return candidates

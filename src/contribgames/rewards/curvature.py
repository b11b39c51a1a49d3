"""Proves that a formula is defined, monotone, convex or concave in one effort, within the budgets.

One box over the whole domain settles most formulas. Where it does not, the domain is halved until
every part agrees, one part disagrees, or the work runs out; then nothing is claimed.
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


_CURVED = ShapeProperty.CONVEX | ShapeProperty.CONCAVE
SHAPE = ShapeProperty.RISING | _CURVED | ShapeProperty.STRICTLY_CONCAVE


@dataclass(frozen=True)
class CoordinateDomain:
    """The moving effort lies in [0, own] and the others in [0, others]; each is a number or an array."""

    moving: str
    own: Any
    others: Any
    sizes: Any
    columns: Sequence[Floats]

    def rows(self, chosen: Ints | slice) -> "Domain":
        own, others, sizes = (v[chosen] if np.ndim(v) else v for v in (self.own, self.others, self.sizes))
        return CoordinateDomain(self.moving, own, others, sizes, [column[chosen] for column in self.columns])

    @property
    def count(self) -> int:
        return max(np.size(values) for values in (self.own, self.others, self.sizes, *self.columns))


def prove(template: Expr, domain: CoordinateDomain, wanted: int) -> Ints:
    """Return the `ShapeProperty`s among `wanted` that are proven: one entry for each row, or one for all."""
    if not any(node.op == "column" for node in template.nodes()):
        domain = replace(domain, columns=())
        if domain.count > 1 and np.ndim(domain.sizes) == 0:
            widest = replace(domain, own=np.max(domain.own), others=np.max(domain.others))
            proven = _prove_rows(template, widest, wanted)
            if not _open_questions(proven, wanted).any():
                return proven
    chunks = [domain.rows(slice(start, start + _CHUNK)) for start in range(0, domain.count, _CHUNK)]
    return np.concatenate([_prove_rows(template, chunk, wanted) for chunk in chunks])


def is_flat_without_another(template: Expr, domain: CoordinateDomain) -> Any:
    """Say where the moving effort provably changes nothing while some other member gives 0."""
    others = ZERO_INTERVAL if domain.moving != "effort" else Interval(0.0, domain.others)
    box = Box(
        domain.moving, Interval(0.0, domain.own), others, ZERO_INTERVAL, domain.sizes, domain.columns, True
    )
    return box.enclose(template).slope.zero


def _open_questions(proven: Ints, wanted: int) -> Ints:
    """Either curvature, like either direction, answers its question."""
    missing = wanted & ~proven & ~ShapeProperty.STRICTLY_CONCAVE
    for either in (_CURVED, ShapeProperty.RISING | ShapeProperty.FALLING):
        missing = np.where(proven & either, missing & ~either, missing)
    return missing


def _judge(
    template: Expr, domain: CoordinateDomain, own: Interval, others: Interval, whole: bool
) -> tuple[Ints, Ints]:
    """Return the facts that hold throughout each box, and those that fail throughout it."""
    box = Box(domain.moving, own, others, others, domain.sizes, domain.columns, whole)
    enclosure = box.enclose(template)
    slope, curvature = enclosure.slope, enclosure.curvature
    holds = box.defined * (
        ShapeProperty.DEFINED
        + ShapeProperty.RISING * (slope.low >= 0)
        + ShapeProperty.FALLING * (slope.high <= 0)
        + ShapeProperty.CONVEX * (curvature.low >= 0)
        + ShapeProperty.CONCAVE * (curvature.high <= 0)
        + ShapeProperty.STRICTLY_CONCAVE * (curvature.high < 0)
    )
    fails = (
        ShapeProperty.RISING * (slope.high < 0)
        + ShapeProperty.FALLING * (slope.low > 0)
        + ShapeProperty.CONVEX * (curvature.high < 0)
        + ShapeProperty.CONCAVE * (curvature.low > 0)
    )
    shape = np.shape(own.high)
    return np.broadcast_to(holds, shape), np.broadcast_to(fails, shape)


def _prove_rows(template: Expr, domain: CoordinateDomain, wanted: int) -> Ints:
    count = domain.count
    ends = np.zeros((4, count))
    ends[1], ends[3] = domain.own, domain.others
    proven = wanted & _judge(template, domain, Interval(*ends[:2]), Interval(*ends[2:]), whole=True)[0]
    rows = np.flatnonzero(_open_questions(proven, wanted))
    if len(rows):
        proven[rows] |= _prove_by_halving(template, domain.rows(rows), ends[:, rows], wanted & ~proven[rows])
    return proven


def _prove_by_halving(template: Expr, domain: CoordinateDomain, ends: Floats, candidates: Ints) -> Ints:
    rows = np.arange(len(candidates))
    holds = np.zeros_like(candidates)
    # The members of a team may lie in different halves, so only a pair's other effort is split.
    axes = 2 if domain.moving in ("x", "y") else 1
    for halving in range(_MAX_HALVINGS):
        if not 0 < len(rows) <= max(_MAX_BOXES, 4 * len(candidates)):
            break
        axis = 2 * (halving % axes)
        lower, upper = ends.copy(), ends.copy()
        lower[axis + 1] = upper[axis] = (ends[axis] + ends[axis + 1]) / 2
        rows, ends = np.concatenate([rows, rows]), np.hstack([lower, upper])
        holds, fails = _judge(template, domain.rows(rows), Interval(*ends[:2]), Interval(*ends[2:]), False)
        np.bitwise_and.at(candidates, rows, ~fails)
        unsettled = candidates[rows] & ~holds & ~ShapeProperty.STRICTLY_CONCAVE != 0
        np.bitwise_and.at(candidates, rows[~unsettled], holds[~unsettled])
        rows, ends, holds = rows[unsettled], ends[:, unsettled], holds[unsettled]
    np.bitwise_and.at(candidates, rows, holds)
    return candidates

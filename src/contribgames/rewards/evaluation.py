"""Evaluates a formula for many projects at once, in plain NumPy arithmetic."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from contribgames.rewards.expression import AGGREGATES, FOLDS, Expr
from contribgames.rewards.primitives import PRIMITIVES, operands
from contribgames.runtime.arrays import Floats, Ints


@dataclass(frozen=True)
class Point:
    """Efforts and constants of projects that share a formula.

    Project `i` has the efforts `efforts[starts[i]:starts[i + 1]]`. A formula that uses `x` and `y`
    belongs to projects of two.
    """

    efforts: Floats
    starts: Ints
    columns: Sequence[Floats]

    def reduce(self, op: str, values: Any) -> Any:
        """Combine each project's values with "add", "mul", "min" or "max"."""
        values = np.broadcast_to(values, self.efforts.shape)
        if len(values) == 2 * (len(self.starts) - 1) and self.starts[1] == 2 and self._all_pairs:
            return FOLDS[op].ufunc(values[0::2], values[1::2])
        return FOLDS[op].ufunc.reduceat(values, self.starts[:-1])

    @functools.cached_property
    def _all_pairs(self) -> bool:
        return bool((np.diff(self.starts) == 2).all())


def evaluate(template: Expr, point: Point, *, strict: bool = False) -> Any:
    """Return a number or one value per project. If `strict`, any infinite step gives NaN."""
    with np.errstate(all="ignore"):
        return _value(template, point, strict, per_member=False)


def compute(op: str, values: Sequence[Any]) -> Any:
    """Apply a fold to its values, or a primitive to its argument and its parameter."""
    return functools.reduce(FOLDS[op].ufunc, values) if op in FOLDS else PRIMITIVES[op].value(*values)


def _value(node: Expr, point: Point, strict: bool, per_member: bool) -> Any:
    if node.op == "const":
        return node.value
    if node.op == "effort":
        return point.efforts
    if node.op in FOLDS or node.op in PRIMITIVES:
        args = PRIMITIVES[node.op].rearranged(*operands(node)) if node.op in PRIMITIVES else node.args
        values = [_value(arg, point, strict, per_member) for arg in args]
        value = compute(node.op, values)
        if strict and node.op in PRIMITIVES:  # NumPy takes NaN ** 0 and 1 ** NaN to be 1.
            value = value + 0 * values[0] + 0 * values[1]
        return np.where(np.isfinite(value), value, np.nan) if strict else value
    if node.op in AGGREGATES:
        value = point.reduce(AGGREGATES[node.op], _value(node.args[0], point, strict, per_member=True))
    elif node.op == "column":
        value = point.columns[node.value]
    elif node.op in ("x", "y"):
        value = point.efforts[int(node.op == "y") :: 2]
    else:
        value = point.reduce("min" if node.op == "least" else "max", point.efforts)
    return np.repeat(value, np.diff(point.starts)) if per_member else value

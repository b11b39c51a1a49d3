"""Evaluates a formula for many projects at once, in plain NumPy arithmetic."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from contribgames.rewards.expression import AGGREGATES, Expr
from contribgames.runtime.arrays import Floats, Ints

_BINARY: dict[str, np.ufunc] = {"add": np.add, "mul": np.multiply, "min": np.minimum, "max": np.maximum}


def _fold(operation: np.ufunc) -> Callable[..., Any]:
    return lambda *values: functools.reduce(operation, values)


OPERATIONS: dict[str, Callable[..., Any]] = {
    **{op: _fold(operation) for op, operation in _BINARY.items()},
    "pow": np.power,
    "exp": np.exp,
    "log": np.log,
}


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
            return _BINARY[op](values[0::2], values[1::2])
        return _BINARY[op].reduceat(values, self.starts[:-1])

    @functools.cached_property
    def _all_pairs(self) -> bool:
        return bool((np.diff(self.starts) == 2).all())


def evaluate(template: Expr, point: Point, *, strict: bool = False) -> Any:
    """Return a number or one value per project. If `strict`, any infinite step gives NaN."""
    with np.errstate(all="ignore"):
        return _value(template, point, strict, per_member=False)


def _value(node: Expr, point: Point, strict: bool, per_member: bool) -> Any:
    if node.op == "const":
        return node.value
    if node.op == "effort":
        return point.efforts
    if node.op in OPERATIONS:
        if node.op == "log" and (excess := above_one(node.args[0])):
            value = np.log1p(_value(excess, point, strict, per_member))
        else:
            args = [_value(arg, point, strict, per_member) for arg in node.args]
            value = OPERATIONS[node.op](*args)
            if strict and node.op == "pow":  # NumPy takes NaN ** 0 and 1 ** NaN to be 1.
                value = value + 0 * args[0] + 0 * args[1]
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


def above_one(node: Expr) -> Expr | None:
    """Return u if the node is 1 + u, whose logarithm keeps its digits only through log1p."""
    if node.op != "add" or node.args[0].op != "const" or np.any(node.args[0].value != 1):
        return None
    return node.args[1] if len(node.args) == 2 else Expr("add", node.args[1:])

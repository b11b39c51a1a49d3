"""The tree that a formula becomes: a few primitives, which every later step understands."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from contribgames.runtime.arrays import Floats

# Operations over all members, and the operation on a few values that each generalises.
AGGREGATES = {"all_min": "min", "all_max": "max", "all_sum": "add", "all_prod": "mul"}


@dataclass(frozen=True, eq=False)
class Expr:
    """A node of a formula.

    `op` is a variable (see below), "const", "column", "add", "mul", "pow", "exp", "log", "min", "max"
    or one of `AGGREGATES`. A constant's value is a number, or an array with one number per project.
    A column's value is its position among the project's constants.
    """

    op: str
    args: tuple["Expr", ...] = ()
    value: Any = None

    @cached_property
    def key(self) -> str:
        """Text that is equal exactly for equal trees."""
        if isinstance(self.value, np.ndarray):
            return hashlib.sha256(self.value.tobytes()).hexdigest()
        if self.value is not None:
            return f"{self.op}:{self.value!r}"
        return f"{self.op}({','.join(arg.key for arg in self.args)})"

    @cached_property
    def variables(self) -> frozenset[str]:
        """The variables that occur anywhere below."""
        if self.op in VARIABLES:
            return frozenset([self.op])
        return frozenset().union(*[arg.variables for arg in self.args])

    @property
    def has_kinks(self) -> bool:
        return any(node.op in ("min", "max", "all_min", "all_max") for node in self.nodes())

    def nodes(self) -> Iterator["Expr"]:
        yield self
        for arg in self.args:
            yield from arg.nodes()

    def rebuilt(self, change: Callable[["Expr"], "Expr"]) -> "Expr":
        """Apply `change` to every node, from the leaves up."""
        if not self.args:
            return change(self)
        return change(Expr(self.op, tuple([arg.rebuilt(change) for arg in self.args])))

    def substituted(self, replacements: Mapping[str, "Expr"]) -> "Expr":
        return self.rebuilt(lambda node: replacements.get(node.op, node))


VARIABLES = ("x", "y", "effort", "least", "greatest")
X, Y = Expr("x"), Expr("y")
EFFORT = Expr("effort")  # Each member's effort in turn, below an aggregate.
LEAST, GREATEST = Expr("least"), Expr("greatest")  # The extreme efforts on the project.


def const(value: float | Floats) -> Expr:
    """Make a constant; a column that holds one number throughout becomes that number."""
    if isinstance(value, np.ndarray) and value.ndim:
        if value[0] != value[-1] or not (value == value[0]).all():
            return Expr("const", value=value)
        value = value[0]
    return Expr("const", value=np.float64(value) + 0.0)


def apply(op: str, *args: Expr) -> Expr:
    return Expr(op, args)


def templates(*trees: Expr) -> tuple[list[Expr], list[Floats]]:
    """Move the per-project constants of the trees into shared columns."""
    columns: list[Floats] = []
    slots: dict[str, int] = {}

    def lift(node: Expr) -> Expr:
        if not isinstance(node.value, np.ndarray):
            return node
        if node.key not in slots:
            slots[node.key] = len(columns)
            columns.append(node.value)
        return Expr("column", value=slots[node.key])

    return [tree.rebuilt(lift) for tree in trees], columns

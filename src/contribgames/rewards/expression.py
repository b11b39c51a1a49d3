"""The tree that a formula becomes, and the operations on several values."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from contribgames.runtime.arrays import Floats


class Fold(NamedTuple):
    """An operation on any number of values."""

    ufunc: np.ufunc
    neutral: float
    aggregate: str  # The same operation over all members of a project.


FOLDS = {
    "add": Fold(np.add, 0.0, "all_sum"),
    "mul": Fold(np.multiply, 1.0, "all_prod"),
    "min": Fold(np.minimum, np.inf, "all_min"),
    "max": Fold(np.maximum, -np.inf, "all_max"),
}
AGGREGATES = {fold.aggregate: op for op, fold in FOLDS.items()}


@dataclass(frozen=True, eq=False)
class Expr:
    """A node of a formula.

    `op` is one of `VARIABLES`, `FOLDS`, `AGGREGATES` or `primitives.PRIMITIVES`, or "const" or "column". A
    constant's value is a number, or an array with one number per project. A column's value is its position
    among the project's constants.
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
    def is_constant(self) -> bool:
        return self.op in ("const", "column")

    @property
    def is_per_member(self) -> bool:
        """Whether it has `effort` outside any aggregate."""
        return self.op == "effort" or (self.op not in AGGREGATES and any(a.is_per_member for a in self.args))

    @property
    def has_kinks(self) -> bool:
        return any(AGGREGATES.get(node.op, node.op) in ("min", "max") for node in self.nodes())

    @property
    def aggregate_depth(self) -> int:
        """How deeply aggregates are nested; 0 if there is none."""
        return (self.op in AGGREGATES) + max((arg.aggregate_depth for arg in self.args), default=0)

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


ZERO, ONE = const(0.0), const(1.0)


def apply(op: str, *args: Expr) -> Expr:
    return Expr(op, args)


def expand_aggregates(tree: Expr, members: Sequence[Expr]) -> Expr:
    """Write each aggregate as its operation on one copy of its body for each member's effort."""

    def expand(node: Expr) -> Expr:
        if node.op not in AGGREGATES:
            return node
        return apply(AGGREGATES[node.op], *[node.args[0].substituted({"effort": m}) for m in members])

    return tree.rebuilt(expand)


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

"""The efforts that are possible on a batch of projects."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from contribgames.rewards.algebra import normal
from contribgames.rewards.curvature import Coordinate
from contribgames.rewards.evaluation import Point
from contribgames.rewards.expression import Expr, apply, const, templates
from contribgames.rewards.intervals import Interval
from contribgames.rewards.ranges import value_range
from contribgames.runtime.arrays import Floats, Ints


@dataclass(frozen=True)
class EffortDomain:
    """The members' budgets on projects that all have one member, all two, or all more."""

    budgets: Floats
    starts: Ints

    @property
    def count(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def sizes(self) -> Any:
        first = float(self.starts[1])
        return const(first if first <= 2 else np.diff(self.starts).astype(float)).value

    @cached_property
    def equal_budget(self) -> float | None:
        """The budget, if everybody has the same; what is proven of one project then holds for all."""
        value = const(self.budgets).value
        return None if np.ndim(value) else value

    def budget(self, variable: str) -> Any:
        """Return the largest value that a variable can take on each project."""
        if self.equal_budget is not None:
            return self.equal_budget
        if variable in ("x", "y"):
            return self.budgets[int(variable == "y") :: 2]
        return (np.minimum if variable == "least" else np.maximum).reduceat(self.budgets, self.starts[:-1])

    def coordinates(self, template: Expr, columns: list[Floats]) -> list[Coordinate]:
        """Return the domain as each variable of the formula sees it."""
        partner = {"x": "y", "y": "x"}
        return [
            Coordinate(name, self.budget(name), self.budget(partner.get(name, name)), self.sizes, columns)
            for name in sorted(template.variables)
        ]

    def range_of(self, tree: Expr) -> Interval:
        """Enclose a tree's values within the budgets; once for all projects, if they agree."""
        (template,), columns = templates(tree)
        alike = self.equal_budget is not None and not columns and np.ndim(self.sizes) == 0
        starts = self.starts[:2] if alike else self.starts
        budgets = self.budgets[: starts[-1]]
        return value_range(
            template, Point(np.zeros(len(budgets)), starts, columns), Point(budgets, starts, columns)
        )

    def aggregate_of_equals(self, op: str, body: Expr) -> Expr:
        """Return an aggregate whose body is the same for every member."""
        if op in ("all_sum", "all_prod"):
            return normal(apply("mul" if op == "all_sum" else "pow", body, const(self.sizes)))
        return body

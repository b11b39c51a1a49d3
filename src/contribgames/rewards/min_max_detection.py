"""Finds out whether a reward depends on the least or the greatest effort alone."""

from typing import Any

import numpy as np

from contribgames.rewards.algebra import normal, simplify
from contribgames.rewards.curvature import CoordinateDomain, ShapeProperty, prove
from contribgames.rewards.expression import GREATEST, LEAST, Expr, apply, templates


def through_one_extreme(shape: Expr, largest_budget: Any) -> Expr | None:
    """Rewrite a shape as a function of "least" alone or of "greatest" alone, if that is proven right.

    On a project of two, one effort is the least and the other the greatest. Both ways of naming
    them have to give the same tree.
    """

    def resolve(node: Expr) -> Expr:
        node = normal(node)
        if node.op in ("all_min", "all_max") and node.variables == {"effort"}:
            body = node.args[0]
            if not any(inner.op.startswith("all_") for inner in body.nodes()):
                return _extreme_of(body.substituted({"effort": LEAST}), node.op[4:], largest_budget) or node
        if node.op in ("min", "max"):
            return _without_dominated(node, largest_budget)
        return node

    first, second = (
        shape.substituted(names).rebuilt(resolve)
        for names in ({"x": LEAST, "y": GREATEST}, {"x": GREATEST, "y": LEAST})
    )
    return first if first.key == second.key and first.variables in ({"least"}, {"greatest"}) else None


def _at_greatest(function: Expr) -> Expr:
    return simplify(function.substituted({"least": GREATEST}))


def _extreme_of(function: Expr, op: str, largest_budget: Any) -> Expr | None:
    """Return the min or max of a monotone function of "least" over all members' efforts."""
    (template,), columns = templates(function)
    proven = prove(
        template,
        CoordinateDomain("least", largest_budget, 0.0, 1, columns),
        ShapeProperty.RISING | ShapeProperty.FALLING,
    )
    for direction, least_under in ((ShapeProperty.RISING, "min"), (ShapeProperty.FALLING, "max")):
        if np.all(proven & direction):
            return simplify(function) if op == least_under else _at_greatest(function)
    return None


def _without_dominated(node: Expr, largest_budget: Any) -> Expr:
    args = {arg.key: arg for arg in node.args}
    for arg in node.args:
        twin = _at_greatest(arg) if arg.variables == {"least"} else None
        if twin and twin.key in args and (winner := _extreme_of(arg, node.op, largest_budget)):
            del args[arg.key], args[twin.key]
            args[winner.key] = winner
    return normal(apply(node.op, *args.values()))

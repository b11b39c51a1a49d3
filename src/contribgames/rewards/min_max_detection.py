"""Recognises minimum-effort and maximum-effort rewards, however they are spelled.

Correctness: if g never falls, the least of g over the members is g of the least effort, and the greatest is
g of the greatest effort; if g never rises, the two swap. These rules are applied from the leaves up,
wherever `curvature.prove` shows g to be monotone up to the largest budget. A reward that they do not bring
down to one variable is treated as a general one.

Cost: two passes over the tree, with a proof for each minimum or maximum to which a rule may apply.
"""

from typing import Any

import numpy as np

from contribgames.rewards.algebra import normal, simplify
from contribgames.rewards.curvature import Coordinate, ShapeProperty, prove
from contribgames.rewards.expression import AGGREGATES, GREATEST, LEAST, Expr, apply, templates


def through_one_extreme(shape: Expr, largest_budget: Any) -> Expr | None:
    """Rewrite a shape as a function of "least" alone or of "greatest" alone, if that is proven right.

    On a project of two, one effort is the least and the other the greatest. Both ways of naming
    them have to give the same tree.
    """

    def resolve(node: Expr) -> Expr:
        node = normal(node)
        if node.op in ("all_min", "all_max") and node.variables == {"effort"} and node.aggregate_depth == 1:
            body = node.args[0].substituted({"effort": LEAST})
            return _extreme_of(body, AGGREGATES[node.op], largest_budget) or node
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
        Coordinate("least", largest_budget, 0.0, 1, columns),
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

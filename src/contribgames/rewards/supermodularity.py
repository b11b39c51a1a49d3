"""Proves a reward supermodular or submodular, from the structure of its formula.

Efforts are *complements* (supermodular) if one member's effort never lowers what another's is worth, and
*substitutes* (submodular) if it never raises it. Either way best responses move in one direction, which is
what lets a search rule out every joint best response. A missing flag is unproven, not disproven.

Correctness: a function of one effort is both, and sums keep either. For parts that are nonnegative and
nondecreasing, products and rising convex functions keep complements, and rising concave functions keep
substitutes; a minimum of functions of one effort each has complements, and a maximum substitutes.

Cost: array operations on each node of each form, for all its projects at once.
"""

from typing import Any, NamedTuple

import numpy as np

from contribgames.rewards.algebra import constant_term
from contribgames.rewards.expression import ONE, Expr, X
from contribgames.rewards.forms import Aggregator, Form, OuterFunction
from contribgames.rewards.primitives import PRIMITIVES, as_exponential, operands
from contribgames.rewards.properties import CONCAVE_OF_MINIMUM, Property
from contribgames.rewards.reward_table import Rewards
from contribgames.runtime.arrays import Floats, Ints

# Bit flags. `LEAST_TIE_BREAK` marks a game whose closed-form response takes the least of tied efforts.
COMPLEMENTS, SUBSTITUTES, NONDECREASING, LEAST_TIE_BREAK = 1, 2, 4, 8


class _Modularity(NamedTuple):
    """Of a part of a formula, for each project. `rises` is nondecreasing and never below 0."""

    rises: Any
    complements: Any
    substitutes: Any


def modularity_of(rewards: Rewards) -> Ints:
    """Return the flags that are proven for each project; none unless its reward is nondecreasing."""
    flags = np.zeros(len(rewards.coefficient), np.int8)
    for index, form in enumerate(rewards.forms):
        if (chosen := rewards.form_of == index).any():
            complements, substitutes = _of_form(form, rewards.constants[chosen])
            if not form.structure.rebuilt(_without_totals).variables:  # The curvature of g(total) decides.
                complements = complements | rewards.have(Property.CONVEX)[chosen]
                substitutes = substitutes | rewards.have(Property.CONCAVE)[chosen]
            flags[chosen] = COMPLEMENTS * complements + SUBSTITUTES * substitutes
    flags[rewards.coefficient < 0] = 0
    flags[rewards.have(Property.OF_MINIMUM)] |= COMPLEMENTS
    flags[rewards.have(Property.OF_MAXIMUM)] |= SUBSTITUTES
    flags |= NONDECREASING + LEAST_TIE_BREAK * rewards.all_have(CONCAVE_OF_MINIMUM)
    flags[~rewards.have(Property.NONDECREASING)] = 0
    return flags


def _of_form(form: Form, constants: Floats) -> tuple[Any, Any]:
    if form.aggregator == Aggregator.PRODUCT and form.outer != OuterFunction.OTHER:
        return True, False  # t·g'(t) rises for both closed forms.
    return _modularity(form.structure, constants)[1:]


def _without_totals(node: Expr) -> Expr:
    """Write a constant in place of a multiple of the sum of the efforts."""
    if node.op == "all_sum" and node.args[0].op == "effort":
        return ONE
    terms = [arg for arg in node.args if arg.variables] if node.op == "add" else []
    if [sorted(term.variables) for term in terms] in ([["x"], ["y"]], [["y"], ["x"]]):
        one, other = (term.substituted({"y": X}) for term in terms)
        plain = one.op == "x" or (one.op == "mul" and [arg.op for arg in one.args if arg.variables] == ["x"])
        return ONE if plain and one.key == other.key else node
    return node


def _modularity(node: Expr, constants: Floats) -> _Modularity:
    if node.is_constant:
        return _Modularity(_number(node, constants) >= 0, True, True)
    if not node.args:
        return _Modularity(True, node.op != "greatest", node.op != "least")
    parts = [_modularity(arg, constants) for arg in node.args]
    rises, complements, substitutes = (_all(column) for column in zip(*parts, strict=True))
    if node.op in ("add", "all_sum"):
        found = _Modularity(rises, complements, substitutes)
    elif node.op in ("mul", "all_prod"):
        one_factor = node.op == "mul" and sum(bool(arg.variables) for arg in node.args) == 1
        found = _Modularity(rises, rises & complements, rises & substitutes & one_factor)
    elif node.op in ("min", "all_min", "max", "all_max"):
        least, separate = node.op.endswith("min"), rises & all(map(_has_one_effort, node.args))
        found = _Modularity(rises, separate & least, separate & (not least))
    else:
        found = _composed(node, parts[0], constants)
    return _Modularity(found.rises, True, True) if _has_one_effort(node) else found


def _composed(node: Expr, inner: _Modularity, constants: Floats) -> _Modularity:
    """A rising convex primitive keeps complements, and a rising concave one substitutes."""
    if as_exponential(node):
        return _Modularity(False, False, False)
    primitive, (inside, parameter) = PRIMITIVES[node.op], operands(node)
    shape = primitive.shape(_number(parameter, constants))
    monotone = inner.rises & (shape.direction > 0)
    of_factors = inside.op == "mul" and all(map(_has_one_effort, inside.args))
    return _Modularity(
        monotone & (_number(constant_term(inside), constants) >= primitive.nonnegative_from),
        monotone & inner.complements & (shape.convex | (shape.multiplicative & of_factors)),
        monotone & inner.substitutes & shape.concave,
    )


def _has_one_effort(node: Expr) -> bool:
    return len(node.variables) <= 1 and node.variables <= {"x", "y", "effort"} and not node.aggregate_depth


def _number(node: Expr, constants: Floats) -> Any:
    return constants[:, node.value] if node.op == "column" else node.value


def _all(column: tuple[Any, ...]) -> Any:
    return np.all(np.broadcast_arrays(*column), axis=0)

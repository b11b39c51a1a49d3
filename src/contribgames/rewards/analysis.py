"""Derives the form and the properties of one formula, for all the projects that use it.

The formula is split into offset + coefficient * shape. The shape is normalised (`algebra`), rewritten in
the least or the greatest effort if it depends on that alone (`min_max_detection`), and matched against the
closed forms (`forms`). Its direction and curvature are proven in each variable (`curvature`,
`elasticity`). Last, it is freed of constants that would drown its rise (`cancellation`).

Hypotheses: the formula's constants are folded and finite, and aggregates over one or two members are
expanded.

Correctness: a property is set only with a proof. Symmetry is proven by equal normal forms once x and y are
swapped. Definedness is proven on the formula as written, since normalising may enlarge its domain.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from contribgames.rewards.algebra import (
    constant_term,
    is_moderate,
    normal,
    simplify,
    split_affine,
    split_coefficient,
    split_exponent,
    times,
    with_equal_coefficients,
)
from contribgames.rewards.cancellation import for_proofs, without_cancellation
from contribgames.rewards.curvature import SHAPE, ShapeProperty, is_flat_without_another, prove
from contribgames.rewards.domain import EffortDomain
from contribgames.rewards.elasticity import curvature_of_powers
from contribgames.rewards.expression import (
    AGGREGATES,
    GREATEST,
    LEAST,
    ONE,
    Expr,
    X,
    Y,
    apply,
    const,
    templates,
)
from contribgames.rewards.forms import Aggregator, Form, OuterFunction, form_of
from contribgames.rewards.min_max_detection import through_one_extreme
from contribgames.rewards.properties import EVERY_CLASS, Property
from contribgames.runtime.arrays import Floats


@dataclass(frozen=True)
class Analysis:
    """The reward is `offset + coefficient * form.shape`. Each number is one for all projects, or an array."""

    form: Form
    columns: list[Floats]
    offset: Any
    coefficient: Any
    properties: Any


def analyse(written: Expr, domain: EffortDomain) -> Analysis:
    """Analyse a formula whose constants are folded and finite."""
    offset, coefficient, core = split_affine(written)
    shape = with_equal_coefficients(_simplified(core, domain))
    symmetric = shape.key == simplify(shape.substituted({"x": Y, "y": X})).key
    if domain.starts[1] > 1 and (h := through_one_extreme(shape, domain.budget("greatest"))):
        shape, symmetric = _simplified(h, domain), True
    inner_offset, inner_coefficient, shape = split_affine(shape)
    offset, coefficient = offset + times(coefficient, inner_offset), times(coefficient, inner_coefficient)
    if np.min(coefficient) < 0:
        sign = const(-1.0 if np.max(coefficient) <= 0 else np.where(coefficient < 0, -1.0, 1.0))
        shape, coefficient = apply("mul", sign, shape), np.abs(coefficient)
    shape = simplify(shape)
    accurate = without_cancellation(shape, domain)
    if accurate is not shape:
        start = constant_term(accurate)
        shape = for_proofs(shape, domain)
        accurate = normal(apply("add", const(-start.value), accurate))
        offset = offset + times(coefficient, start.value)
    defined = _prove_for_all_members(core, domain, ShapeProperty.DEFINED)
    if not accurate.variables:
        return Analysis(*form_of(LEAST), offset, np.float64(0.0), np.where(defined, EVERY_CLASS, 0))
    form, columns = form_of(shape, accurate)
    properties = np.where(defined, _properties(shape, form, columns, domain), 0)
    return Analysis(form, columns, offset, coefficient, properties | (Property.SYMMETRIC * symmetric))


def _simplified(tree: Expr, domain: EffortDomain) -> Expr:
    """Also apply the rules that need the sizes, as for sum(efforts^0) and prod(2*efforts)."""

    def resolve(node: Expr) -> Expr:
        if node.op in AGGREGATES and not node.args[0].is_per_member:
            return domain.aggregate_of_equals(node.op, node.args[0])
        if node.op == "all_prod":
            factor, term = split_coefficient(node.args[0])
            if factor is not ONE and is_moderate(factor.value**domain.sizes, factor.value):
                return normal(apply("mul", const(factor.value**domain.sizes), normal(apply(node.op, term))))
        return normal(node)

    return tree.rebuilt(resolve)


def _prove_for_all_members(tree: Expr, domain: EffortDomain, wanted: int) -> Any:
    (template,), columns = templates(tree)
    proven: Any = wanted
    for coordinate in domain.coordinates(template, columns):
        proven = proven & prove(template, coordinate, wanted)
    return proven


def _properties(shape: Expr, form: Form, columns: list[Floats], domain: EffortDomain) -> Any:
    proven = _prove_for_all_members(shape.rebuilt(without_saturation), domain, SHAPE)
    if not np.all(curved := proven & (ShapeProperty.CONVEX | ShapeProperty.CONCAVE)):
        proven = proven | np.where(curved, 0, curvature_of_powers(shape))
    convex, concave = (proven & ShapeProperty.CONVEX) != 0, (proven & ShapeProperty.CONCAVE) != 0
    of_h = (
        Property.H_CONVEX * convex
        + Property.H_CONCAVE * concave
        + Property.H_STRICTLY_CONCAVE * ((proven & ShapeProperty.STRICTLY_CONCAVE) != 0)
    )
    in_each_effort = Property.CONVEX * convex + Property.CONCAVE * concave
    if domain.starts[1] == 1:
        alone = Property.OF_MINIMUM + Property.OF_MAXIMUM + Property.VANISHING
        properties = alone + of_h + in_each_effort + Property.LINEAR * (convex & concave)
    elif shape.variables == LEAST.variables:
        properties = Property.OF_MINIMUM + Property.VANISHING + of_h + Property.CONCAVE * concave
    elif shape.variables == GREATEST.variables:
        properties = Property.OF_MAXIMUM + of_h + Property.CONVEX * convex
    else:
        vanishing: Any = shape.variables not in ({"x"}, {"y"})
        for coordinate in domain.coordinates(form.structure, columns):
            vanishing = vanishing & is_flat_without_another(form.structure, coordinate)
        linear = convex & concave & (form.aggregator == Aggregator.SUM and form.outer == OuterFunction.POWER)
        properties = in_each_effort + Property.VANISHING * vanishing + Property.LINEAR * linear
    return np.where(proven & ShapeProperty.RISING, properties + Property.NONDECREASING, 0)


def without_saturation(node: Expr) -> Expr:
    """Write u / (c + r*u) as (1 - c / (c + r*u)) / r: with u in one place, intervals are tight."""
    if node.op != "mul":
        return node
    for factor in node.args:
        base, exponent = split_exponent(factor)
        if base.op != "add" or base.args[0].op != "const" or np.any(exponent.value != -1):
            continue
        start, rate, saturating = split_affine(base)
        offset, coefficient, rest = split_affine(normal(apply("mul", node, base)))
        if rest.key == saturating.key and np.all(rate != 0) and not np.any(offset):
            shortfall = apply("mul", const(-start), factor)
            return apply("mul", const(coefficient / rate), apply("add", ONE, shortfall))
    return node

"""The slope of a reward in one effort, as a ratio of terms, so that an infinite slope stays in a program.

The tree is differentiated symbolically, with each primitive's derivative from `rewards.primitives`.

Correctness: the sum, product and chain rules, over a common denominator. A derivative that is infinite at 0
enters the denominator as its reciprocal. So where the denominator is 0, the numerator is positive only if
the slope is infinite; if both are 0, the ratio says nothing. At a kink the solver picks one of the branches
that meet there.

Cost: a binary for each branch of a minimum or maximum that depends on the effort, and a constraint for each
ordered pair of its branches.
"""

from typing import NamedTuple

import numpy as np

from contribgames.rewards.algebra import normal, simplify, split_coefficient, split_exponent
from contribgames.rewards.expression import ONE, ZERO, Expr, apply, const
from contribgames.rewards.primitives import PRIMITIVES, as_exponential, operands
from contribgames.solvers.atoms import Estimator
from contribgames.solvers.terms import Term, total
from contribgames.solvers.translate import ProjectFormula

_STEEP = (
    1e3  # A derivative that falls over a wider range of its argument is as good as infinite at its start.
)


class SlopeRatio(NamedTuple):
    numerator: Term
    denominator: Term  # Never negative.


def slope(formula: ProjectFormula, member: int) -> SlopeRatio:
    """Return the slope of a project's reward in one member's effort. Each call picks its own branches."""
    with np.errstate(all="ignore"):
        top, bottom = _Differentiator(formula, formula.memberships[member]).of(formula.shape)
    coefficient = float(formula.rewards.coefficient[formula.project])
    numerator, denominator = formula.term(top, Estimator.EXACT), formula.term(bottom, Estimator.EXACT)
    return SlopeRatio(numerator * (coefficient / denominator.size), denominator / denominator.size)


def _product(*factors: Expr) -> Expr:
    return normal(apply("mul", ONE, *factors))


class _Differentiator:
    def __init__(self, formula: ProjectFormula, leaf: Expr) -> None:
        self.formula, self.leaf = formula, leaf

    def of(self, node: Expr) -> tuple[Expr, Expr]:
        if node.op == "const" or all(inner.key != self.leaf.key for inner in node.nodes()):
            return ZERO, ONE
        if node.op == "leaf":
            return ONE, ONE
        if node.op == "add":
            return self._weighted_sum(node.args, [ONE] * len(node.args))
        if node.op == "mul":
            others = [_product(*node.args[:at], *node.args[at + 1 :]) for at in range(len(node.args))]
            return self._weighted_sum(node.args, others)
        if node.op in ("min", "max"):
            return self._weighted_sum(node.args, self._branch_choice(node))
        if exponential := as_exponential(node):
            return self.of(exponential)
        primitive, (inside, parameter) = PRIMITIVES[node.op], operands(node)
        argument = self.formula.term(inside, Estimator.EXACT)
        if argument.fixed:
            return ZERO, ONE
        top, bottom = self.of(inside)
        coefficient, outer = split_coefficient(primitive.derivative(inside, float(parameter.value)))
        top = _product(top, coefficient)
        falls = split_exponent(outer)[1].value < 0 and argument.high > 0
        if falls and argument.low * _STEEP <= argument.high:
            return top, _product(bottom, simplify(apply("pow", outer, const(-1.0))))
        return _product(top, simplify(outer)), bottom

    def _weighted_sum(self, nodes: tuple[Expr, ...], weights: list[Expr]) -> tuple[Expr, Expr]:
        slopes = [self.of(node) for node in nodes]
        bottoms = {bottom.key: bottom for _, bottom in slopes}
        tops = [
            _product(weight, top, *[other for key, other in bottoms.items() if key != bottom.key])
            for weight, (top, bottom) in zip(weights, slopes, strict=True)
        ]
        return normal(apply("add", ZERO, *tops)), _product(*bottoms.values())

    def _branch_choice(self, node: Expr) -> list[Expr]:
        program = self.formula.program
        branches = [
            self.formula.term(arg, Estimator.EXACT) * (1 if node.op == "min" else -1) for arg in node.args
        ]
        chosen = [program.binary() for _ in branches]
        program.equal(total(chosen), 1.0)
        for switch, branch in zip(chosen, branches, strict=True):
            for rival in branches:
                if rival is not branch:
                    program.at_most_if(switch, branch, rival)
        return [self.formula.leaf(switch) for switch in chosen]

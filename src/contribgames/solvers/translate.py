"""Translates a project's reward into terms of a mixed-integer nonlinear program.

This is the factorable reformulation. Sums and products stay polynomials. Each primitive gets a variable and
one constraint, from its entry in `rewards.primitives`; a minimum gets a variable, with binaries unless it
may be understated.

Hypotheses: every part of the formula has finite bounds; otherwise `NumericalTrouble` is raised.

Correctness: a term can always take the true value, and departs from it only as its `Estimator` allows. The
estimator passes down to an argument in which the node is proven to rise, and is reversed where it is proven
to fall. Any other argument is exact.

Cost: linear in the formula with its aggregates expanded, except that up to two sums in a product are
multiplied out. Equal parts are translated once.
"""

import enum
import functools
import math
import operator
from collections.abc import Sequence
from typing import Any

import numpy as np

from contribgames.rewards.algebra import nonnegative, simplify
from contribgames.rewards.expression import Expr, apply, const, expand_aggregates
from contribgames.rewards.intervals import Interval
from contribgames.rewards.primitives import PRIMITIVES, Primitive, as_exponential, operands
from contribgames.rewards.properties import Property
from contribgames.rewards.reward_table import Rewards
from contribgames.solvers.minlp import MINLP, NumericalTrouble
from contribgames.solvers.terms import Term, total


class Estimator(enum.IntEnum):
    """How a term may differ from the true value. It can always equal it.

    Where the program wants a reward high, letting the solver understate it loses nothing, and spares
    the binaries of a minimum and half of each equation.
    """

    UNDER = 1
    EXACT = 0
    OVER = -1


def net_reward(
    program: MINLP, rewards: Rewards, project: int, efforts: Sequence[Term | float], estimator: Estimator
) -> Term:
    """Return a project's reward above its offset, given its members' efforts in order."""
    return ProjectFormula(program, rewards, project, efforts).net_reward(estimator)


class ProjectFormula:
    """A project's shape as a tree over numbered leaves, each of which stands for a term.

    If `relax_roots`, a root may be that of any number within the program's slack of its base.
    A root is so steep at 0 that the solver would otherwise lose the states whose efforts are minute.
    """

    def __init__(
        self,
        program: MINLP,
        rewards: Rewards,
        project: int,
        efforts: Sequence[Term | float],
        relax_roots: bool = False,
    ) -> None:
        self.program, self.rewards, self.project = program, rewards, project
        self.relax_roots = relax_roots
        self._leaves: list[Term] = []
        self._terms: dict[tuple[str, Estimator], Term] = {}
        self.memberships = [self.leaf(Term.of(effort)) for effort in efforts]
        leaves = dict(zip("xy", self.memberships, strict=False))
        leaves |= {"least": apply("min", *self.memberships), "greatest": apply("max", *self.memberships)}
        with np.errstate(all="ignore"):
            shape = expand_aggregates(rewards.shape(project), self.memberships)
            self.shape = simplify(shape.substituted(leaves))

    def leaf(self, term: Term) -> Expr:
        """Return the leaf that stands for a term that is never negative."""
        if term.fixed:
            return const(term.low)
        if term not in self._leaves:
            self._leaves.append(term)
        return Expr("leaf", value=self._leaves.index(term))

    def net_reward(self, estimator: Estimator) -> Term:
        rewards, project = self.rewards, self.project
        if rewards.coefficient[project] == 0:
            return Term.of(0.0)
        rise = self.term(self.shape, estimator) - float(rewards.base[project])
        net_reward = rise * float(rewards.coefficient[project])
        if estimator == Estimator.EXACT and rewards.properties[project] & Property.NONDECREASING:
            return net_reward.within(0.0, float(rewards.full_reward[project]))
        return net_reward

    def term(self, node: Expr, estimator: Estimator) -> Term:
        if (node.key, estimator) not in self._terms:
            with np.errstate(all="ignore"):
                term = self._translated(node, estimator)
            if not math.isfinite(term.high - term.low):
                raise NumericalTrouble("a part of a reward has no finite bound")
            self._terms[node.key, estimator] = term
        return self._terms[node.key, estimator]

    def _translated(self, node: Expr, estimator: Estimator) -> Term:
        if node.op == "const":
            return Term.of(node.value)
        if node.op == "leaf":
            return self._leaves[int(node.value)]
        if node.op == "add":
            return total(self.term(arg, estimator) for arg in node.args)
        if node.op == "mul":
            return self._product(node.args, estimator)
        if node.op in ("min", "max"):
            terms = [self.term(arg, estimator) for arg in node.args]
            return self._extreme(terms, node.op == "min", estimator)
        if exponential := as_exponential(node):
            if self.term(node.args[0], Estimator.EXACT).low <= 0:
                raise NumericalTrouble("a power has efforts in its exponent and a base that may be 0")
            return self.term(exponential, estimator)
        inside, parameter = operands(node)
        return self._primitive(PRIMITIVES[node.op], inside, float(parameter.value), estimator)

    def _product(self, factors: Sequence[Expr], estimator: Estimator) -> Term:
        coefficient = 1.0
        if factors[0].op == "const":
            coefficient, factors = float(factors[0].value), factors[1:]
        if len(factors) > 1 and not all(map(nonnegative, factors)):
            estimator = Estimator.EXACT
        estimator = estimator if coefficient > 0 else Estimator(-estimator)
        terms = [self.term(factor, estimator) for factor in factors]
        if sum(factor.op == "add" for factor in factors) > 2:  # Multiplying out would be exponential.
            terms = [self._named(term.expression, term.low, term.high, estimator) for term in terms]
        product: Term = functools.reduce(operator.mul, terms)
        return coefficient * product

    def _named(
        self, expression: Any, low: float, high: float, estimator: Estimator, unit: float = 1.0
    ) -> Term:
        """Return a new variable for `unit * expression`, which lies between low and high."""
        result = self.program.variable(high, low)
        if not result.fixed:
            excess = result.expression * (1 / result.size) - expression * (unit / result.size)
            self.program.add(excess == 0 if estimator == Estimator.EXACT else int(estimator) * excess <= 0)
        return result

    def _primitive(self, primitive: Primitive, node: Expr, parameter: float, estimator: Estimator) -> Term:
        from pyscipopt import scip

        shape = primitive.shape(parameter)
        direction = int(shape.direction) if shape.monotone_everywhere or nonnegative(node) else 0
        inside = self.term(node, Estimator(estimator * direction))
        start = max(inside.low, primitive.defined_from(parameter))
        bounds = primitive.enclosure(Interval(np.float64(start), np.float64(inside.high)), parameter)
        low, high = float(bounds.low), float(bounds.high)
        if inside.fixed:
            return Term.of(low)
        if not math.isfinite(high - low):
            raise NumericalTrouble(primitive.unbounded)
        expression, offset, unit, inverse = primitive.term(scip, inside, parameter)
        if self.relax_roots and shape.steep_at_zero and inverse and start < 1e-6 * inside.size:
            root = self.program.variable(1.0)
            again, relative = Term(inverse(root.expression), 0.0, 1.0), inside / inside.size
            self.program.at_most(*self.program.with_slack(again, relative))
            self.program.at_most(*self.program.with_slack(relative, again))
            rise = (root * unit).within(0.0, high - offset)
        else:
            rise = self._named(expression, low - offset, high - offset, estimator, unit)
        return rise + offset if offset else rise

    def _extreme(self, terms: list[Term], least: bool, estimator: Estimator) -> Term:
        if not least:
            return -self._extreme([-term for term in terms], True, Estimator(-estimator))
        lowest = min(terms, key=lambda term: term.high)
        terms = [lowest, *[term for term in terms if term is not lowest and term.low < lowest.high]]
        if len(terms) == 1:
            return lowest
        result = self.program.variable(lowest.high, min(term.low for term in terms))
        if estimator != Estimator.OVER:
            for term in terms:
                self.program.at_most(result, term, result.size)
        if estimator != Estimator.UNDER:
            self.program.any_of([(term, result) for term in terms])
        return result

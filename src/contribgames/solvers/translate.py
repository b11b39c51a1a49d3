"""Translates a project's reward into terms of a mixed-integer nonlinear program.

This is the factorable reformulation. Sums and products stay polynomials. Each primitive, minimum and maximum
gets a variable, from `atoms`.

Hypotheses: every part of the formula has finite bounds; otherwise `NumericalTrouble` is raised.

Correctness: a term can always take the true value, and departs from it only as its `Estimator` allows. The
estimator passes down to an argument in which the node is proven to rise, and is reversed where it is proven
to fall. Any other argument is exact.

Cost: linear in the formula with its aggregates expanded, except that up to two sums in a product are
multiplied out. Equal parts are translated once.
"""

import functools
import itertools
import math
import operator
from collections.abc import Mapping, Sequence

import numpy as np

from contribgames.rewards.algebra import nonnegative, simplify, split_coefficient, split_exponent
from contribgames.rewards.analysis import without_saturation
from contribgames.rewards.expression import ZERO, Expr, apply, const, expand_aggregates
from contribgames.rewards.primitives import PRIMITIVES, as_exponential, operands
from contribgames.rewards.properties import Property
from contribgames.rewards.reward_table import Rewards
from contribgames.solvers.atoms import Estimator, extreme_of, monomial_of, primitive_of
from contribgames.solvers.gate import NumericalTrouble
from contribgames.solvers.minlp import MINLP
from contribgames.solvers.terms import Term, total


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
        self._is_bounded = False
        self._terms: dict[tuple[str, Estimator], Term] = {}
        self.memberships = [self.leaf(Term.of(effort)) for effort in efforts]
        leaves = dict(zip("xy", self.memberships, strict=False))
        leaves |= {"least": apply("min", *self.memberships), "greatest": apply("max", *self.memberships)}
        with np.errstate(all="ignore"):
            shape = expand_aggregates(rewards.shape(project), self.memberships)
            self.shape = simplify(simplify(shape.substituted(leaves)).rebuilt(without_saturation))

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
        net_reward = self._net(self.term(self.shape, estimator))
        if estimator == Estimator.UNDER and rewards.properties[project] & Property.CONVEX:
            self._bound_by_corners()
        if estimator == Estimator.EXACT and rewards.properties[project] & Property.NONDECREASING:
            return net_reward.within(0.0, float(rewards.full_reward[project]))
        return net_reward

    def net_reward_up_to(self, ceiling: float) -> Term:
        """Return the lesser of the net reward and a ceiling, or less. The solver then resolves that range."""
        coefficient, base = (
            float(self.rewards.coefficient[self.project]),
            float(self.rewards.base[self.project]),
        )
        if coefficient == 0 or ceiling == math.inf:
            return self.net_reward(Estimator.UNDER)
        with np.errstate(all="ignore"):
            return self._net(self._up_to(self.shape, base + ceiling / coefficient))

    def _bound_by_corners(self) -> None:
        """A reward that is convex in each effort lies below its interpolation between the box's corners.

        The solver would not see that through a concave step, as in a norm.
        """
        powers = [
            node.args[1].value
            for node in self.shape.nodes()
            if node.op == "pow" and node.args[1].op == "const"
        ]
        if self._is_bounded or not 0 < len(self._leaves) <= 3 or min(powers, default=1) >= 1:
            return
        self._is_bounded, parts = True, []
        fractions = [(leaf - leaf.low) / (leaf.high - leaf.low) for leaf in self._leaves]
        for corner in itertools.product((False, True), repeat=len(fractions)):
            ends = [
                const(leaf.high if top else leaf.low) for leaf, top in zip(self._leaves, corner, strict=True)
            ]
            weights = [
                fraction if top else 1 - fraction for fraction, top in zip(fractions, corner, strict=True)
            ]
            parts.append(functools.reduce(operator.mul, weights) * _value_at(self.shape, ends))
        self.program.at_most(*self.program.with_slack(self.term(self.shape, Estimator.UNDER), total(parts)))

    def _net(self, shape: Term) -> Term:
        base = float(self.rewards.base[self.project])
        rise = shape - base
        if not rise.fixed and rise.size < 1e-6 * abs(base):  # The difference has lost digits of its bounds.
            rise = Term(rise.expression, rise.low - 4e-16 * abs(base), rise.high + 4e-16 * abs(base))
        return rise * float(self.rewards.coefficient[self.project])

    def _up_to(self, node: Expr, ceiling: float) -> Term:
        """Pass the ceiling down to the arguments as far as the node is proven to rise in each on its own."""
        term = self.term(node, Estimator.UNDER)
        if term.high <= ceiling or term.fixed:
            return term
        coefficient, rest = split_coefficient(node)
        if coefficient.value > 0 and rest is not node:
            return self._up_to(rest, ceiling / float(coefficient.value)) * float(coefficient.value)
        if node.op == "add":
            lows = [self.term(arg, Estimator.UNDER).low for arg in node.args]
            room = max(ceiling - sum(lows), 0.0)
            term = total(self._up_to(arg, low + room) for arg, low in zip(node.args, lows, strict=True))
        elif node.op in ("min", "max"):
            terms = [self._up_to(arg, ceiling) for arg in node.args]
            term = extreme_of(self.program, terms, node.op == "min", Estimator.UNDER)
        elif node.op in PRIMITIVES and not as_exponential(node) and self._direction(node) > 0:
            inside, parameter = operands(node)
            enough = _reaching(node.op, float(parameter.value), self.term(inside, Estimator.UNDER), ceiling)
            capped = self._up_to(inside, enough)
            return primitive_of(self.program, node.op, capped, float(parameter.value), Estimator.UNDER)
        return extreme_of(self.program, [term, Term.of(ceiling)], True, Estimator.UNDER)

    def departure(self, node: Expr, units: Mapping[Term, float]) -> Term:
        """Return a term of at most 1 that is positive wherever a node differs from its value at no effort.

        It is piecewise linear in the efforts, so the solver sees a reward that starts as flatly as x^9.
        """
        if not node.args:
            term = self.term(node, Estimator.UNDER)
            return Term.of(0.0) if term.fixed else term / units[term]
        at_rest = [_value_at(arg, [ZERO] * len(self._leaves)) for arg in node.args]
        needed = [arg for arg, value in zip(node.args, at_rest, strict=True) if value == 0]
        if needed and (node.op == "mul" or (node.op == "min" and all(map(nonnegative, node.args)))):
            return extreme_of(
                self.program, [self.departure(arg, units) for arg in needed], True, Estimator.UNDER
            )
        if node.op == "max" and node.args[0].op == "const" and at_rest[0] > max(at_rest[1:]):
            excess = self.term(node, Estimator.UNDER) - at_rest[0]
            return excess / (excess.size or 1.0)
        parts = [self.departure(arg, units) for arg in node.args if arg.op != "const"]
        return total(parts) / (len(parts) or 1)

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
            return extreme_of(self.program, terms, node.op == "min", estimator)
        if exponential := as_exponential(node):
            if self.term(node.args[0], Estimator.EXACT).low <= 0:
                raise NumericalTrouble("a power has efforts in its exponent and a base that may be 0")
            return self.term(exponential, estimator)
        inside, parameter = operands(node)
        argument, exponent = (
            self.term(inside, Estimator(estimator * self._direction(node))),
            float(parameter.value),
        )
        term = primitive_of(self.program, node.op, argument, exponent, estimator, self.relax_roots)
        if (
            node.op == "pow"
            and 0 < exponent < 1
            and inside.op == "add"
            and all(map(nonnegative, inside.args))
        ):
            # A root is subadditive. In a norm that undoes the powers, and the solver's error near 0.
            roots = [simplify(apply("pow", arg, parameter)) for arg in inside.args]
            if estimator != Estimator.OVER and all(split_coefficient(root)[1].op == "leaf" for root in roots):
                self.program.at_most(
                    *self.program.with_slack(term, total(self.term(root, estimator) for root in roots))
                )
        return term

    @staticmethod
    def _direction(node: Expr) -> int:
        inside, parameter = operands(node)
        shape = PRIMITIVES[node.op].shape(float(parameter.value))
        return int(shape.direction) if shape.monotone_everywhere or nonnegative(inside) else 0

    def _monomial(self, factors: Sequence[Expr]) -> Term | None:
        """Use the geometric mean, unless the reward is convex in each effort and so peaks at corners."""
        bases, exponents = zip(*map(split_exponent, factors), strict=True)
        if len(factors) < 2 or self.rewards.properties[self.project] & Property.CONVEX:
            return None
        if any(base.op != "leaf" for base in bases) or any(exponent.value <= 0 for exponent in exponents):
            return None
        terms = [self.term(base, Estimator.UNDER) for base in bases]
        if any(term.low * 2 > term.high for term in terms):
            return None
        monomial = monomial_of(self.program, terms, [float(exponent.value) for exponent in exponents])
        if sum(exponent.value for exponent in exponents) > 1:  # The product itself is tighter near corners.
            self.program.at_most(
                monomial,
                functools.reduce(operator.mul, [self.term(factor, Estimator.UNDER) for factor in factors]),
            )
        return monomial

    def _product(self, factors: Sequence[Expr], estimator: Estimator) -> Term:
        coefficient = 1.0
        if factors[0].op == "const":
            coefficient, factors = float(factors[0].value), factors[1:]
        if len(factors) > 1 and not all(map(nonnegative, factors)):
            estimator = Estimator.EXACT
        estimator = estimator if coefficient > 0 else Estimator(-estimator)
        if estimator == Estimator.UNDER and (monomial := self._monomial(factors)):
            return coefficient * monomial
        terms = [self.term(factor, estimator) for factor in factors]
        if sum(factor.op == "add" for factor in factors) > 2:  # Multiplying out would be exponential.
            terms = list(map(self.program.named, terms))
        product: Term = functools.reduce(operator.mul, terms)
        return coefficient * product


def _value_at(node: Expr, leaves: Sequence[Expr]) -> float:
    with np.errstate(all="ignore"):
        return float(
            simplify(node.rebuilt(lambda inner: leaves[inner.value] if inner.op == "leaf" else inner)).value
        )


def _reaching(name: str, parameter: float, argument: Term, value: float) -> float:
    """Return an argument at which a rising primitive has just reached a value."""
    low, high = max(argument.low, PRIMITIVES[name].defined_from(parameter)), argument.high
    for _ in range(200):
        middle = (low + high) / 2
        low, high = (low, middle) if PRIMITIVES[name].value(middle, parameter) >= value else (middle, high)
        if high - low <= 1e-9 * (high - argument.low):
            break
    return high

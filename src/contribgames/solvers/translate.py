"""Translates a project's reward into terms of a program."""

import enum
import functools
import math
import operator
from collections.abc import Sequence
from typing import Any

import numpy as np

from contribgames.rewards.algebra import nonnegative, simplify
from contribgames.rewards.expression import AGGREGATES, Expr, apply, const
from contribgames.rewards.intervals import Interval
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

    If `relax_roots`, a root may be that of any number within the program's leeway of its base.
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
        with np.errstate(all="ignore"):
            self.shape = simplify(rewards.shape(project).rebuilt(self._on_leaves))

    def leaf(self, term: Term) -> Expr:
        """Return the leaf that stands for a term that is never negative."""
        if term.fixed:
            return const(term.low)
        if term not in self._leaves:
            self._leaves.append(term)
        return Expr("leaf", value=self._leaves.index(term))

    def _on_leaves(self, node: Expr) -> Expr:
        if node.op in ("x", "y"):
            return self.memberships[node.op == "y"]
        if node.op in ("least", "greatest"):
            return apply("min" if node.op == "least" else "max", *self.memberships)
        if node.op in AGGREGATES:
            return apply(
                AGGREGATES[node.op], *[node.args[0].substituted({"effort": s}) for s in self.memberships]
            )
        return node

    def net_reward(self, estimator: Estimator) -> Term:
        rewards, project = self.rewards, self.project
        if rewards.coefficient[project] == 0:
            return Term.of(0.0)
        net_reward = (self.term(self.shape, estimator) - float(rewards.base[project])) * float(
            rewards.coefficient[project]
        )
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
            return self._extreme(
                [self.term(arg, estimator) for arg in node.args], node.op == "min", estimator
            )
        if node.op == "pow":
            return self._power(node.args[0], node.args[1], estimator)
        return self._exp_or_log(node.op, self.term(node.args[0], estimator), estimator)

    def _product(self, factors: Sequence[Expr], estimator: Estimator) -> Term:
        coefficient = 1.0
        if factors[0].op == "const":
            coefficient, factors = float(factors[0].value), factors[1:]
        if len(factors) == 1:
            return coefficient * self.term(
                factors[0], estimator if coefficient > 0 else Estimator(-estimator)
            )
        if not all(map(nonnegative, factors)):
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
        result = self.program.variable(float(high), float(low))
        if not result.fixed:
            excess = result.expression * (1 / result.size) - expression * (unit / result.size)
            self.program.add(excess == 0 if estimator == Estimator.EXACT else int(estimator) * excess <= 0)
        return result

    def _power(self, base_node: Expr, exponent_node: Expr, estimator: Estimator) -> Term:
        if exponent_node.op != "const":
            if self.term(base_node, Estimator.EXACT).low <= 0:
                raise NumericalTrouble("a power has efforts in its exponent and a base that may be 0")
            return self.term(apply("exp", apply("mul", exponent_node, apply("log", base_node))), estimator)
        exponent = float(exponent_node.value)
        base_estimator = (
            Estimator(estimator * int(np.sign(exponent))) if nonnegative(base_node) else Estimator.EXACT
        )
        base = self.term(base_node, base_estimator)
        low = base.low if exponent.is_integer() else max(base.low, 0.0)
        bounds = Interval(np.float64(low), np.float64(base.high)).power(exponent)
        if base.fixed:
            return Term.of(float(bounds.low))
        from pyscipopt.scip import buildGenExprObj

        if self.relax_roots and 0 < exponent < 1 and low < 1e-6 * base.size:
            root = self.program.variable(1.0)
            again = Term(buildGenExprObj(root.expression) ** (1 / exponent), 0.0, 1.0)
            self.program.at_most(*self.program.with_slack(again, base / base.size))
            self.program.at_most(*self.program.with_slack(base / base.size, again))
            return root * float(bounds.high)
        scaled = buildGenExprObj(base.expression * (1 / base.size)) ** exponent
        return self._named(scaled, bounds.low, bounds.high, estimator, np.power(base.size, exponent).item())

    def _exp_or_log(self, op: str, inside: Term, estimator: Estimator) -> Term:
        import pyscipopt

        low, high = map(float, (np.exp if op == "exp" else np.log)([inside.low, inside.high]))
        if inside.fixed:
            return Term.of(low)
        if op == "exp":
            # The variable is the rise above the least value, which may be small beside that value.
            return low + self._named(pyscipopt.exp(inside.expression) - low, 0.0, high - low, estimator)
        if inside.low <= 0:
            raise NumericalTrouble("the argument of a logarithm is not proven to stay above 0")
        return low + self._named(
            pyscipopt.log(inside.expression * (1 / inside.low)), 0.0, high - low, estimator
        )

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

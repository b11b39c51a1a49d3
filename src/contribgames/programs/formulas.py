"""Translates a project's reward into terms of a program."""

import enum
import functools
import math
import operator
from collections.abc import Sequence
from typing import Any

import numpy as np

from contribgames.programs.program import NumericalTrouble, Program
from contribgames.programs.terms import Term, total
from contribgames.rewards.algebra import nonnegative, simplify
from contribgames.rewards.expression import AGGREGATES, Expr, apply, const
from contribgames.rewards.intervals import Interval
from contribgames.rewards.table import Rewards
from contribgames.rewards.traits import Trait


class Side(enum.IntEnum):
    """How a term may differ from the true value. It can always equal it.

    Where the program wants a reward high, letting the solver understate it loses nothing, and spares
    the binaries of a minimum and half of each equation.
    """

    AT_MOST = 1
    EXACT = 0
    AT_LEAST = -1


def gain(
    program: Program, rewards: Rewards, project: int, efforts: Sequence[Term | float], side: Side
) -> Term:
    """Return a project's reward above its offset, for its members' efforts in the order of their seats."""
    return ProjectFormula(program, rewards, project, efforts).gain(side)


class ProjectFormula:
    """A project's shape as a tree over numbered leaves, each of which stands for a term.

    If `blurred`, a root may be that of any number within the program's leeway of its base.
    A root is so steep at 0 that the solver would otherwise lose the states whose efforts are minute.
    """

    def __init__(
        self,
        program: Program,
        rewards: Rewards,
        project: int,
        efforts: Sequence[Term | float],
        blurred: bool = False,
    ) -> None:
        self.program, self.rewards, self.project = program, rewards, project
        self.blurred = blurred
        self._leaves: list[Term] = []
        self._terms: dict[tuple[str, Side], Term] = {}
        self.seats = [self.leaf(Term.of(effort)) for effort in efforts]
        with np.errstate(all="ignore"):
            self.shape = simplify(rewards.shape(project).rebuilt(self._spelled_out))

    def leaf(self, term: Term) -> Expr:
        """Return the leaf that stands for a term that is never negative."""
        if term.fixed:
            return const(term.low)
        if term not in self._leaves:
            self._leaves.append(term)
        return Expr("leaf", value=self._leaves.index(term))

    def _spelled_out(self, node: Expr) -> Expr:
        if node.op in ("x", "y"):
            return self.seats[node.op == "y"]
        if node.op in ("least", "greatest"):
            return apply("min" if node.op == "least" else "max", *self.seats)
        if node.op in AGGREGATES:
            return apply(AGGREGATES[node.op], *[node.args[0].substituted({"effort": s}) for s in self.seats])
        return node

    def gain(self, side: Side) -> Term:
        rewards, project = self.rewards, self.project
        if rewards.scale[project] == 0:
            return Term.of(0.0)
        gain = (self.term(self.shape, side) - float(rewards.base[project])) * float(rewards.scale[project])
        if side == Side.EXACT and rewards.traits[project] & Trait.MONOTONE:
            return gain.within(0.0, float(rewards.full[project]))
        return gain

    def term(self, node: Expr, side: Side) -> Term:
        if (node.key, side) not in self._terms:
            with np.errstate(all="ignore"):
                term = self._translated(node, side)
            if not math.isfinite(term.high - term.low):
                raise NumericalTrouble("a part of a reward has no finite bound")
            self._terms[node.key, side] = term
        return self._terms[node.key, side]

    def _translated(self, node: Expr, side: Side) -> Term:
        if node.op == "const":
            return Term.of(node.value)
        if node.op == "leaf":
            return self._leaves[int(node.value)]
        if node.op == "add":
            return total(self.term(arg, side) for arg in node.args)
        if node.op == "mul":
            return self._product(node.args, side)
        if node.op in ("min", "max"):
            return self._extreme([self.term(arg, side) for arg in node.args], node.op == "min", side)
        if node.op == "pow":
            return self._power(node.args[0], node.args[1], side)
        return self._exp_or_log(node.op, self.term(node.args[0], side), side)

    def _product(self, factors: Sequence[Expr], side: Side) -> Term:
        coefficient = 1.0
        if factors[0].op == "const":
            coefficient, factors = float(factors[0].value), factors[1:]
        if len(factors) == 1:
            return coefficient * self.term(factors[0], side if coefficient > 0 else Side(-side))
        if not all(map(nonnegative, factors)):
            side = Side.EXACT
        side = side if coefficient > 0 else Side(-side)
        terms = [self.term(factor, side) for factor in factors]
        if sum(factor.op == "add" for factor in factors) > 2:  # Multiplying out would be exponential.
            terms = [self._named(term.expression, term.low, term.high, side) for term in terms]
        product: Term = functools.reduce(operator.mul, terms)
        return coefficient * product

    def _named(self, expression: Any, low: float, high: float, side: Side, unit: float = 1.0) -> Term:
        """Return a new variable for `unit * expression`, which lies between low and high."""
        result = self.program.variable(float(high), float(low))
        if not result.fixed:
            excess = result.expression * (1 / result.size) - expression * (unit / result.size)
            self.program.add(excess == 0 if side == Side.EXACT else int(side) * excess <= 0)
        return result

    def _power(self, base_node: Expr, exponent_node: Expr, side: Side) -> Term:
        if exponent_node.op != "const":
            if self.term(base_node, Side.EXACT).low <= 0:
                raise NumericalTrouble("a power has efforts in its exponent and a base that may be 0")
            return self.term(apply("exp", apply("mul", exponent_node, apply("log", base_node))), side)
        exponent = float(exponent_node.value)
        base_side = Side(side * int(np.sign(exponent))) if nonnegative(base_node) else Side.EXACT
        base = self.term(base_node, base_side)
        low = base.low if exponent.is_integer() else max(base.low, 0.0)
        bounds = Interval(np.float64(low), np.float64(base.high)).power(exponent)
        if base.fixed:
            return Term.of(float(bounds.low))
        from pyscipopt.scip import buildGenExprObj

        if self.blurred and 0 < exponent < 1 and low < 1e-6 * base.size:
            root = self.program.variable(1.0)
            again = Term(buildGenExprObj(root.expression) ** (1 / exponent), 0.0, 1.0)
            self.program.at_most(*self.program.loosened(again, base / base.size))
            self.program.at_most(*self.program.loosened(base / base.size, again))
            return root * float(bounds.high)
        scaled = buildGenExprObj(base.expression * (1 / base.size)) ** exponent
        return self._named(scaled, bounds.low, bounds.high, side, np.power(base.size, exponent).item())

    def _exp_or_log(self, op: str, inside: Term, side: Side) -> Term:
        import pyscipopt

        low, high = map(float, (np.exp if op == "exp" else np.log)([inside.low, inside.high]))
        if inside.fixed:
            return Term.of(low)
        if op == "exp":
            # The variable is the rise above the least value, which may be small beside that value.
            return low + self._named(pyscipopt.exp(inside.expression) - low, 0.0, high - low, side)
        if inside.low <= 0:
            raise NumericalTrouble("the argument of a logarithm is not proven to stay above 0")
        return low + self._named(pyscipopt.log(inside.expression * (1 / inside.low)), 0.0, high - low, side)

    def _extreme(self, terms: list[Term], least: bool, side: Side) -> Term:
        if not least:
            return -self._extreme([-term for term in terms], True, Side(-side))
        lowest = min(terms, key=lambda term: term.high)
        terms = [lowest, *[term for term in terms if term is not lowest and term.low < lowest.high]]
        if len(terms) == 1:
            return lowest
        result = self.program.variable(lowest.high, min(term.low for term in terms))
        if side != Side.AT_LEAST:
            for term in terms:
                self.program.at_most(result, term, result.size)
        if side != Side.AT_MOST:
            self.program.any_of([(term, result) for term in terms])
        return result

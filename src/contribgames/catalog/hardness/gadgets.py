"""The three reductions. They have one design, and differ in their parts.

Variable i has a decision player `d{i}`, who works with one of the literal players `x{i}` and `~x{i}`,
and so leaves the other, the true one, free. Clause j has a copy of a game without an equilibrium, its
names prefixed by `c{j}.`, which comes to rest only if a free literal player draws its port away.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from contribgames.catalog import counterexamples
from contribgames.catalog.example import Efforts, ExampleBuilder, Project
from contribgames.catalog.hardness.cnf import CnfFormula


@dataclass(frozen=True)
class Construction:
    formula: CnfFormula
    label: str  # Of the theorem.
    literal_budget: float
    decision_budget: float
    decision_reward: str
    link_reward: str
    gadget: ExampleBuilder
    port: str
    at_rest: Efforts  # The gadget's efforts once its port is drawn away.

    def builder(self) -> ExampleBuilder:
        budgets, projects = {}, {}
        for variable in range(1, self.formula.variables + 1):
            decider = f"d{variable}"
            budgets[decider] = self.decision_budget
            for literal in (variable, -variable):
                budgets[_player(literal)] = self.literal_budget
                projects[decision(literal)] = Project((decider, _player(literal)), self.decision_reward)
        for number, clause in enumerate(self.formula.clauses, 1):
            budgets |= {f"c{number}.{player}": budget for player, budget in self.gadget.budgets.items()}
            for name, project in self.gadget.projects.items():
                members = [f"c{number}.{member}" for member in project.members]
                projects[f"c{number}.{name}"] = project._replace(members=members)
            for literal in clause:
                members = [_player(literal), f"c{number}.{self.port}"]
                projects[_link(number, literal)] = Project(members, self.link_reward)
        return ExampleBuilder(budgets, projects)

    def equilibrium(self, true: set[int]) -> Efforts:
        """Return a pairwise equilibrium, given literals that satisfy the formula."""
        efforts: dict[str, float | Sequence[float]] = {
            decision(-literal): (self.decision_budget, self.literal_budget) for literal in true
        }
        partners = _partners(self.formula, true)
        load = Counter(partners)
        for number, literal in enumerate(partners, 1):
            efforts[_link(number, literal)] = (self.literal_budget / load[literal], 1)
            efforts |= {f"c{number}.{name}": given for name, given in self.at_rest.items()}
        return efforts


def decision(literal: int) -> str:
    """Name the project that, if funded, makes a literal false."""
    return f"d{abs(literal)}.{_player(literal)}"


def _player(literal: int) -> str:
    return f"{'~' * (literal < 0)}x{abs(literal)}"


def _link(clause: int, literal: int) -> str:
    return f"c{clause}.{_player(literal)}"


def _partners(formula: CnfFormula, true: set[int]) -> list[int]:
    """Give each clause a true literal, and use as many literals as possible.

    Otherwise a port that shares its literal player could move to an idle one.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    choices = [[literal for literal in clause if literal in true] for clause in formula.clauses]
    rows = np.repeat(np.arange(len(choices), dtype=np.int32), np.array([*map(len, choices)], dtype=int))
    columns = np.array([abs(literal) for clause in choices for literal in clause], dtype=np.int32)
    graph = csr_array((np.ones(len(rows)), (rows, columns)), shape=(len(choices), formula.variables + 1))
    matched = maximum_bipartite_matching(graph, perm_type="column").tolist()
    return [
        clause[0] if variable < 0 else variable if variable in true else -variable
        for clause, variable in zip(choices, matched, strict=True)
    ]


def _product_sum(formula: CnfFormula) -> Construction:
    # A port stays only if it is offered at least 3, so formulas of fewer variables are padded.
    budget = max(formula.variables, 3) * max(len(formula.clauses), 1)
    # The paper puts u2 on its project with u1, but then u2 and u3 would move together.
    at_rest = {"e1": (1, 0), "e2": (1, 0)}
    gadget = counterexamples.linear_triangle()
    return Construction(formula, "thm:generalHardness", budget, 1, "7*x*y", "3*x*y", gadget, "u3", at_rest)


def _minimum(formula: CnfFormula) -> Construction:
    budget = formula.variables * max(len(formula.clauses), 1)
    return _of_the_minimum(formula, "thm:minHardness", budget, counterexamples.min_no_equilibrium())


def _minimum_equal_budgets(formula: CnfFormula) -> Construction:
    budget = max(formula.variables * len(formula.clauses), counterexamples.LEAST_EQUAL_BUDGET)
    gadget = counterexamples.min_equal_budgets(budget)
    return _of_the_minimum(formula, "cor:equalBudgetsHardness", budget, gadget)


def _of_the_minimum(formula: CnfFormula, label: str, budget: float, gadget: ExampleBuilder) -> Construction:
    at_rest = gadget.states["inner"]
    return Construction(formula, label, budget, budget, "10*min(x,y)^2", "7*min(x,y)", gadget, "z", at_rest)


KINDS: dict[str, Callable[[CnfFormula], Construction]] = {
    "product-sum": _product_sum,
    "min": _minimum,
    "min-equal-budgets": _minimum_equal_budgets,
}

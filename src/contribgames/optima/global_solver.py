"""The optimum of one component, from the global solver SCIP.

Where some optimum consists of the configurations of `enumeration`, it is a set-packing integer program:
a binary for each configuration, at most one for each project, and two halves for each budget. Any other
component is a mixed-integer nonlinear program in the efforts themselves.

Hypotheses: those of `enumeration` for the integer program, and none on the formulas for the other.

Correctness: a state is pulled into the budgets and evaluated anew. The bound is that of a floating-point
solver, so it counts only as far as `MINLP.solve_confirmed` confirms it.

Cost: exponential at worst; both problems include NP-hard ones.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from contribgames.model.components import Components
from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL
from contribgames.model.indexed_game import IndexedGame
from contribgames.optima.enumeration import TIGHT, Configurations, configuration_counts
from contribgames.optima.half_integral import HALF_INTEGRAL
from contribgames.optima.method import TARGET_GAP
from contribgames.runtime import limits
from contribgames.runtime.arrays import Bools, Floats, groups_of
from contribgames.runtime.deadline import Deadline
from contribgames.solvers.atoms import Estimator
from contribgames.solvers.gate import Outcome
from contribgames.solvers.minlp import MINLP
from contribgames.solvers.state_variables import StateVariables
from contribgames.solvers.terms import Term, total

StateReader = Callable[[], Floats]


@dataclass(frozen=True)
class Formulation:
    """`build` states the constraints, and returns the sum of the net rewards and a way to read a state.

    `load` gives each project's fraction of the largest program that is worth trying.
    """

    scope: Scope
    name: str
    build: Callable[[MINLP, IndexedGame], tuple[Term, StateReader]]
    load: Callable[[IndexedGame], Floats]
    gap: float

    def solve(self, objective: IndexedGame, deadline: Deadline) -> tuple[Outcome, Floats | None]:
        """Maximise the sum of the net rewards. Raises `OutOfTime` and `NumericalTrouble`."""
        program = MINLP(deadline)
        net_welfare, read = self.build(program, objective)
        program.maximize(net_welfare, float(np.abs(objective.rewards.full_reward).max()))
        outcome, states = program.solve_confirmed(read, deadline, gap=self.gap)
        return outcome, max(states, key=lambda efforts: objective.net_rewards(efforts).sum(), default=None)


def _set_packing(program: MINLP, game: IndexedGame) -> tuple[Term, StateReader]:
    options = Configurations.of(game)
    taken: list[Term] = []
    for first, end in itertools.pairwise(options.first.tolist()):
        program.deadline.enforce()
        taken += [program.binary() for _ in range(first, end)]
        if end - first > 1:
            program.at_most(total(taken[first:end]), 1.0, unit=1.0)
    used = np.flatnonzero(options.halves)
    option_of = np.repeat(np.arange(len(taken)), np.diff(options.starts))[used]
    for own in groups_of(options.players[used]):
        uses = zip(options.halves[used[own]].tolist(), option_of[own].tolist(), strict=True)
        program.at_most(total(halves * taken[option] for halves, option in uses), 2.0, unit=2.0)
    earned = total(worth * binary for worth, binary in zip(options.net_rewards.tolist(), taken, strict=True))
    return earned, lambda: options.efforts(np.array([program.value(binary) > 0.5 for binary in taken]))


def _nonlinear(program: MINLP, game: IndexedGame) -> tuple[Term, StateReader]:
    program.gate.prefer_branching(cuts=True, first_depth=0, every=10)
    state, projects = StateVariables(program, game), range(game.network.project_count)
    return total([state.formula(project).net_reward(Estimator.UNDER) for project in projects]), state.solution


def _can_be_listed(components: Components) -> Bools:
    return np.isfinite(configuration_counts(components.game))


INTEGER_PROGRAM = Formulation(
    replace(TIGHT, only_if=_can_be_listed),
    "integer programming",
    _set_packing,
    lambda game: configuration_counts(game) * game.network.sizes / limits.LARGEST_OPTIMUM_IP,
    TARGET_GAP,
)
NONLINEAR_PROGRAM = Formulation(
    Scope(BASE_MODEL),
    "global optimisation",
    _nonlinear,
    lambda game: game.network.sizes / limits.LARGEST_OPTIMUM_MINLP,
    2 * TARGET_GAP,
)
FORMULATIONS = (INTEGER_PROGRAM, replace(INTEGER_PROGRAM, scope=HALF_INTEGRAL), NONLINEAR_PROGRAM)

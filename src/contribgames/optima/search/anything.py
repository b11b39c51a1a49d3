"""Any rewards: the whole game as one nonlinear program."""

import math
from dataclasses import replace

from contribgames.model.indexed_game import IndexedGame
from contribgames.optima.attempt import AIM
from contribgames.runtime.arrays import Floats
from contribgames.runtime.deadline import Deadline
from contribgames.solvers.minlp import MINLP, Outcome
from contribgames.solvers.state_variables import StateVariables
from contribgames.solvers.terms import total
from contribgames.solvers.translate import Estimator


def solve_anything(game: IndexedGame, unit: float, deadline: Deadline) -> tuple[Outcome, Floats | None]:
    """Maximise the sum of the projects' gains, which is of about the size `unit`."""
    program = MINLP(deadline)
    state = StateVariables(program, game)
    gains = [
        state.formula(project).net_reward(Estimator.UNDER) for project in range(game.network.project_count)
    ]
    program.maximize(total(gains), unit)
    outcome = program.solve(gap=2 * AIM)
    efforts = state.solution() if outcome.has_solution else None
    if outcome.status != "solved":
        return outcome, efforts
    # The solver's rounding can lose a solution, so a closed gap counts only if a second way closes it too.
    second = program.solve(gap=2 * AIM, alternate=True)
    if second.has_solution:
        found = [state.solution()] if efforts is None else [efforts, state.solution()]
        efforts = max(found, key=lambda candidate: game.net_rewards(candidate).sum())
    bound = math.inf if second.status == "infeasible" else max(outcome.bound, second.bound)
    return replace(second, bound=bound), efforts

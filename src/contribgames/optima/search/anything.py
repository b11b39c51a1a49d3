"""Any rewards: the whole game as one nonlinear program."""

import math
from dataclasses import replace

from contribgames.model.arena import Arena
from contribgames.optima.attempt import AIM
from contribgames.programs.formulas import Side
from contribgames.programs.program import Outcome, Program
from contribgames.programs.states import StateVariables
from contribgames.programs.terms import total
from contribgames.runtime.arrays import Floats
from contribgames.runtime.clock import Deadline


def solve_anything(arena: Arena, unit: float, deadline: Deadline) -> tuple[Outcome, Floats | None]:
    """Maximise the sum of the projects' gains, which is of about the size `unit`."""
    program = Program(deadline)
    state = StateVariables(program, arena)
    gains = [state.formula(project).gain(Side.AT_MOST) for project in range(arena.network.project_count)]
    program.maximize(total(gains), unit)
    outcome = program.solve(gap=2 * AIM)
    efforts = state.solution() if outcome.has_solution else None
    if outcome.status != "solved":
        return outcome, efforts
    # The solver's rounding can lose a solution, so a closed gap counts only if a second way closes it too.
    second = program.solve(gap=2 * AIM, second_opinion=True)
    if second.has_solution:
        found = [state.solution()] if efforts is None else [efforts, state.solution()]
        efforts = max(found, key=lambda candidate: arena.gains(candidate).sum())
    bound = math.inf if second.status == "infeasible" else max(outcome.bound, second.bound)
    return replace(second, bound=bound), efforts

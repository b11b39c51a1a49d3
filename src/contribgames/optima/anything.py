"""Any game."""

import math

from contribgames.model.arena import Arena
from contribgames.model.components import Components
from contribgames.optima.attempt import AIM, Attempt, Method
from contribgames.programs.formulas import Side
from contribgames.programs.program import NumericalTrouble, Program
from contribgames.programs.states import StateVariables
from contribgames.runtime.clock import Deadline, OutOfTime


def _run(arena: Arena, deadline: Deadline) -> Attempt:
    efforts, upper = arena.no_effort(), 0.0
    for part in Components(arena).parts():
        worths = part.arena.network.sizes * part.arena.rewards.full
        bound = math.inf
        try:
            program = Program(deadline)
            state = StateVariables(program, part.arena)
            program.maximize(state.welfare_gain(Side.AT_MOST), float(worths.max()))
            outcome = program.solve(gap=AIM)
            if outcome.has_solution:
                efforts[part.seats], bound = state.solution(), outcome.bound
        except (OutOfTime, NumericalTrouble):
            pass
        upper += min(bound, float(worths.sum()))
    return Attempt(efforts, upper, "global solver")


ANYTHING = Method(lambda components: components.relevant, _run)

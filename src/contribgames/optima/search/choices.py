"""Games with menus, as an integer program."""

import itertools

import numpy as np

from contribgames.model.indexed_game import IndexedGame
from contribgames.optima.attempt import AIM
from contribgames.optima.menus import Menus
from contribgames.runtime.arrays import Floats, groups_of
from contribgames.runtime.deadline import Deadline
from contribgames.solvers.minlp import MINLP, Outcome
from contribgames.solvers.terms import Term, total


def solve_choices(game: IndexedGame, unit: float, deadline: Deadline) -> tuple[Outcome, Floats | None]:
    """Maximise the sum of the projects' gains, which is of about the size `unit`."""
    menus, program = Menus.of(game), MINLP(deadline)
    choices: list[Term] = []
    for first, end in itertools.pairwise(menus.first.tolist()):
        deadline.enforce()
        choices += [program.binary() for _ in range(first, end)]
        if end - first > 1:
            program.at_most(total(choices[first:end]), 1.0, unit=1.0)
    used = np.flatnonzero(menus.halves)
    options = np.repeat(np.arange(len(choices)), np.diff(menus.starts))[used]
    for own in groups_of(menus.players[used]):
        uses = zip(menus.halves[used[own]].tolist(), options[own].tolist(), strict=True)
        program.at_most(total(halves * choices[option] for halves, option in uses), 2.0, unit=2.0)
    program.maximize(
        total(gain * choice for gain, choice in zip(menus.gains.tolist(), choices, strict=True)), unit
    )
    outcome = program.solve(gap=AIM)
    if not outcome.has_solution:
        return outcome, None
    return outcome, menus.efforts(np.array([program.value(choice) > 0.5 for choice in choices]))

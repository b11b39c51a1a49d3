"""Filling where every h is linear up to a cap: the steepest project takes what its members can spare."""

import numpy as np

from contribgames.model.indexed_game import IndexedGame
from contribgames.rewards.bytecode import CAP, Evaluator, evaluator_for, number
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.kernels import kernel
from contribgames.runtime.sorting import descending


def fill(game: IndexedGame) -> Floats:
    network, efforts = game.network, np.zeros(game.network.project_count)
    evaluator = evaluator_for(game.rewards, network.starts, np.zeros(0))
    _fill_in_order(
        evaluator, network.members, descending(game.rewards.coefficient), network.budgets.copy(), efforts
    )
    return efforts


@kernel
def _fill_in_order(evaluator: Evaluator, members: Ints, order: Ints, left: Floats, efforts: Floats) -> None:
    for project in order:
        memberships = range(evaluator.starts[project], evaluator.starts[project + 1])
        effort = np.inf
        for membership in memberships:
            effort = min(effort, left[members[membership]])
        if effort > 0 and evaluator.coefficient[project] > 0:
            effort = min(effort, number(evaluator, project, evaluator.forms[evaluator.form_of[project], CAP]))
            efforts[project] = effort
            for membership in memberships:
                left[members[membership]] -= effort

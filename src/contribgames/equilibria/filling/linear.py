"""Filling where every h is linear up to a cap: the steepest project takes what its members can spare."""

import numpy as np

from contribgames.model.arena import Arena
from contribgames.rewards.bytecode import CAP, Machine, machine_for, number
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.kernels import leaf
from contribgames.runtime.ordering import descending


def fill(arena: Arena) -> Floats:
    network, efforts = arena.network, np.zeros(arena.network.project_count)
    machine = machine_for(arena.rewards, network.starts, np.zeros(0))
    _fill_in_order(machine, network.members, descending(arena.rewards.scale), network.budgets.copy(), efforts)
    return efforts


@leaf
def _fill_in_order(machine: Machine, members: Ints, order: Ints, left: Floats, efforts: Floats) -> None:
    for project in order:
        seats = range(machine.starts[project], machine.starts[project + 1])
        effort = np.inf
        for seat in seats:
            effort = min(effort, left[members[seat]])
        if effort > 0 and machine.scale[project] > 0:
            effort = min(effort, number(machine, project, machine.forms[machine.form_of[project], CAP]))
            efforts[project] = effort
            for seat in seats:
                left[members[seat]] -= effort

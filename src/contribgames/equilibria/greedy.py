"""Funds the project with the largest full reward whose members are all free, again and again.

This gives a strong equilibrium for coordinate-convex rewards that need every member, and for a convex
h of the minimum at equal budgets. Rewards count above what no effort pays.
"""

import numpy as np

from contribgames.equilibria.method import Method
from contribgames.model.arena import Arena
from contribgames.model.paper import cite
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.clock import Deadline
from contribgames.runtime.kernels import leaf
from contribgames.runtime.ordering import descending
from contribgames.stability.certificates.greedy import applies

_SAMPLE = 4_096


def run(arena: Arena, _tolerance: float, deadline: Deadline) -> Floats:
    """Sort only the best quarter of the open projects at a time: funding those closes most of the rest."""
    network, full = arena.network, arena.rewards.full
    efforts, busy = arena.no_effort(), np.zeros(network.player_count, bool)
    waiting = np.arange(network.project_count)
    values = full
    while len(waiting):
        deadline.enforce()
        sample = np.sort(values[:: 1 + len(values) // _SAMPLE])
        least = sample[3 * len(sample) // 4] if len(values) > _SAMPLE else sample[0]
        batch = np.flatnonzero(values >= least)
        batch = waiting[batch[descending(values[batch])]]
        _fund(network.starts, network.members, network.budgets, batch, busy, efforts)
        waiting = waiting[: _keep_open(network.starts, network.members, busy, waiting)]
        values = full[waiting]
    return efforts


@leaf
def _fund(starts: Ints, members: Ints, budgets: Floats, order: Ints, busy: Bools, efforts: Floats) -> None:
    for project in order:
        taken = False
        for seat in range(starts[project], starts[project + 1]):
            taken |= busy[members[seat]]
        if not taken:
            for seat in range(starts[project], starts[project + 1]):
                busy[members[seat]], efforts[seat] = True, budgets[members[seat]]


@leaf
def _keep_open(starts: Ints, members: Ints, busy: Bools, projects: Ints) -> int:
    """Move the projects whose members are all free to the front, and return their number."""
    kept = 0
    for project in projects:
        taken = False
        for seat in range(starts[project], starts[project + 1]):
            taken |= busy[members[seat]]
        projects[kept] = project
        kept += not taken
    return kept


METHOD = Method(f"greedy, by {cite('thm.convex', 'thm:convexMinExists')}", applies, run)

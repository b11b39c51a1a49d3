"""The greedy algorithm: fund the project with the largest full reward whose members are all free, and
repeat.

Hypotheses: coordinate-convex rewards that are constant while one member gives nothing, or a convex h of the
minimum with equal budgets. Projects may have any size.

Correctness: a project that stays unfunded has a member who was taken earlier, by a project that pays at
least as much. That is the greedy certificate, so the state is a strong equilibrium.

Cost: O(m log m) for m projects. Only the best sixth of the open ones is sorted at a time, since funding
those closes most of the rest.

Source: Theorems 2.5 and 4.2 and Corollaries 8.1 and 8.3. Rewards are ranked above f(0), without which
Theorem 4.2 fails.
"""

import numpy as np

from contribgames.equilibria.method import Method
from contribgames.model.citations import cite
from contribgames.model.graph_kernels import memberships_in
from contribgames.model.indexed_game import IndexedGame
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.deadline import Deadline
from contribgames.runtime.kernels import inline_kernel, kernel
from contribgames.runtime.sorting import descending
from contribgames.stability.certificates.greedy import SCOPE

_SAMPLE = 4_096
_BLOCK = 128


def run(game: IndexedGame, _tolerance: float, deadline: Deadline) -> Floats:

    network, full = game.network, game.rewards.full_reward
    teams = (network.starts, network.all_pairs, network.members)
    busy, funded = np.zeros(network.player_count, bool), np.zeros(network.project_count, bool)
    waiting, values = np.empty(network.project_count, np.int32), full
    while len(values):
        deadline.enforce()
        sample = np.sort(values[:: 1 + len(values) // _SAMPLE])
        batch = np.flatnonzero(values >= sample[5 * len(sample) // 6 if len(values) > _SAMPLE else 0])
        batch = batch[descending(values[batch])]
        _fund(*teams, batch if values is full else waiting[batch].astype(np.int64), busy, funded)
        waiting = waiting[: _keep_open(*teams, busy, waiting, values is full)]
        values = full[waiting]
    efforts = game.no_effort()
    _give_everything(*teams, network.budgets, np.flatnonzero(funded), efforts)
    return efforts


@inline_kernel
def _is_open(starts: Ints, paired: bool, members: Ints, busy: Bools, project: int) -> bool:
    if paired:
        return not (busy[members[2 * project]] | busy[members[2 * project + 1]])
    taken = False
    for membership in range(starts[project], starts[project + 1]):
        taken |= busy[members[membership]]
    return not taken


@kernel
def _fund(starts: Ints, paired: bool, members: Ints, order: Ints, busy: Bools, funded: Bools) -> None:
    for block in range(0, len(order), _BLOCK):
        # This first pass has no branches, so the memory fetches a whole block's members at once.
        kept = block
        for at in range(block, min(block + _BLOCK, len(order))):
            project = order[kept] = order[at]
            kept += _is_open(starts, paired, members, busy, project)
        for project in order[block:kept]:
            if _is_open(starts, paired, members, busy, project):
                funded[project] = True
                for membership in memberships_in(starts, paired, project):
                    busy[members[membership]] = True


@kernel
def _keep_open(
    starts: Ints, paired: bool, members: Ints, busy: Bools, waiting: Ints, everything: bool
) -> int:
    """List at the front those waiting projects, or those of all, whose members are free; return how many."""
    kept = 0
    for at in range(len(waiting)):
        project = waiting[kept] = at if everything else waiting[at]
        kept += _is_open(starts, paired, members, busy, project)
    return kept


@kernel
def _give_everything(
    starts: Ints, paired: bool, members: Ints, budgets: Floats, projects: Ints, efforts: Floats
) -> None:
    for project in projects:
        for membership in memberships_in(starts, paired, project):
            efforts[membership] = budgets[members[membership]]


METHOD = Method(f"greedy, by {cite('thm.convex', 'thm:convexMinExists')}", SCOPE, run)

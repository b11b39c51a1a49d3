"""Removes from a group the players who would not gain even if all the others gave everything."""

from functools import partial
from typing import NamedTuple

import numpy as np

from contribgames.responses.workspace import GameArrays, Knapsack, load_player
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.deadline import in_chunks
from contribgames.runtime.kernels import kernel
from contribgames.runtime.limits import CHUNK
from contribgames.stability.deviation_problem import DeviationProblem
from contribgames.stability.unilateral import NO_DEVIATION, find_unilateral_deviation


class _Peeling(NamedTuple):
    """The real `state` with its `gains`, and the groups `players[starts[g]:starts[g + 1]]`."""

    state: Floats
    gains: Floats
    margins: Floats
    tolerance: float
    starts: Ints
    players: Ints
    tempted: Bools


def candidate_members(problem: DeviationProblem, starts: Ints, players: Ints) -> Bools:
    """Mark the members of each group who might gain with the help of others in it."""
    tempted = np.ones(len(players), bool)
    peeling = _Peeling(
        problem.efforts,
        problem.net_rewards,
        problem.margins,
        problem.tolerance,
        starts,
        players.astype(np.int64),
        tempted,
    )
    step = partial(_peel_groups, problem.arrays, problem.knapsack, peeling)
    in_chunks(step, np.arange(len(starts) - 1), problem.deadline, "Checking groups")
    return tempted


@kernel
def _peel_groups(arrays: GameArrays, knapsack: Knapsack, peeling: _Peeling, groups: Ints) -> int:
    last_work = knapsack.work[0] + CHUNK
    for done, group in enumerate(groups):
        if knapsack.work[0] > last_work:
            return done
        members = range(peeling.starts[group], peeling.starts[group + 1])
        for at in members:
            _offer(arrays, peeling, peeling.players[at], True)
        left, before = len(members), len(members) + 1
        # Stopping early only leaves more to the solver.
        while 1 < left < before and knapsack.work[0] < last_work + 10 * CHUNK:
            before = left
            for at in members:
                if (
                    peeling.tempted[at]
                    and left > 1
                    and not _is_tempted(arrays, knapsack, peeling, peeling.players[at])
                ):
                    peeling.tempted[at], left = False, left - 1
        for at in members:
            _offer(arrays, peeling, peeling.players[at], False)
            peeling.tempted[at] &= left > 1
    return len(groups)


@kernel
def _offer(arrays: GameArrays, peeling: _Peeling, player: int, everything: bool) -> None:
    """Let a player give its whole budget to each of its projects at once, or go back to the real state."""
    for membership in arrays.memberships[arrays.first[player] : arrays.first[player + 1]]:
        arrays.evaluator.efforts[membership] = (
            arrays.budgets[player] if everything else peeling.state[membership]
        )


@kernel
def _is_tempted(arrays: GameArrays, knapsack: Knapsack, peeling: _Peeling, player: int) -> bool:
    _offer(arrays, peeling, player, False)
    margin = peeling.margins[player]
    for index in range(load_player(arrays, knapsack, player, -1)[0]):
        offered, paid = knapsack.items[index].gain, peeling.gains[knapsack.curves[index].project]
        margin -= offered - paid if offered > paid * (1 + 1e-13) else 0.0
    tempted = (
        margin < 0
        or find_unilateral_deviation(arrays, knapsack, player, peeling.tolerance, margin)[0] != NO_DEVIATION
    )
    _offer(arrays, peeling, player, tempted)
    return tempted

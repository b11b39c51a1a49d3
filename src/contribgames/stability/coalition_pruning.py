"""Removes from a group the players who would not gain even if all the others gave everything.

Each candidate puts its upper bound on all its memberships at once. A player who then has no unilateral
deviation worth more than its true utility is dropped, and goes back to its true efforts, which may drop
others.

Hypotheses: payoffs are nondecreasing. Where that is unproven the knapsack gives no bound, and the player
stays.

Correctness: by induction the movers of any deviation are all candidates, so each is offered at least what
the others give in it, and is never dropped.

Cost: at most one knapsack for each candidate and pass. Stopping early only leaves more candidates.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from contribgames.responses.workspace import GameArrays, Knapsack, load_player, upper_bound
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.deadline import in_chunks
from contribgames.runtime.kernels import kernel
from contribgames.runtime.limits import CHUNK
from contribgames.stability.deviation_problem import DeviationProblem
from contribgames.stability.unilateral import NO_DEVIATION, find_unilateral_deviation


class _Pruning(NamedTuple):
    """The real `state` with its `net_rewards`, and the groups `players[starts[g]:starts[g + 1]]`."""

    state: Floats
    net_rewards: Floats
    margins: Floats
    tolerance: float
    starts: Ints
    players: Ints
    candidate: Bools


def candidate_members(problem: DeviationProblem, starts: Ints, players: Ints) -> Bools:
    """Mark the members of each group who might gain with the help of others in it."""
    candidate = np.ones(len(players), bool)
    question = (problem.efforts, problem.net_rewards, problem.margins, problem.tolerance)
    pruning = _Pruning(*question, starts, players.astype(np.int64), candidate)
    step = partial(_prune_groups, problem.arrays, problem.knapsack, pruning)
    in_chunks(step, np.arange(len(starts) - 1), problem.deadline, "Checking groups")
    return candidate


@kernel
def _prune_groups(arrays: GameArrays, knapsack: Knapsack, pruning: _Pruning, groups: Ints) -> int:
    last_work = knapsack.work[0] + CHUNK
    for done, group in enumerate(groups):
        if knapsack.work[0] > last_work:
            return done
        members = range(pruning.starts[group], pruning.starts[group + 1])
        for at in members:
            _offer(arrays, pruning, pruning.players[at], True)
        left, before = len(members), len(members) + 1
        # Stopping early only leaves more to the solver.
        while 1 < left < before and knapsack.work[0] < last_work + 10 * CHUNK:
            before = left
            for at in members:
                player = pruning.players[at]
                if pruning.candidate[at] and left > 1 and not _might_gain(arrays, knapsack, pruning, player):
                    pruning.candidate[at], left = False, left - 1
        for at in members:
            _offer(arrays, pruning, pruning.players[at], False)
            pruning.candidate[at] &= left > 1
    return len(groups)


@kernel
def _offer(arrays: GameArrays, pruning: _Pruning, player: int, everything: bool) -> None:
    """Let a player give all it can to each of its projects at once, or go back to the real state."""
    for membership in arrays.memberships[arrays.first[player] : arrays.first[player + 1]]:
        arrays.evaluator.efforts[membership] = (
            upper_bound(arrays, membership) if everything else pruning.state[membership]
        )


@kernel
def _might_gain(arrays: GameArrays, knapsack: Knapsack, pruning: _Pruning, player: int) -> bool:
    _offer(arrays, pruning, player, False)
    margin = pruning.margins[player]
    for index in range(load_player(arrays, knapsack, player, -1)[0]):
        offered, paid = knapsack.items[index].payoff, pruning.net_rewards[knapsack.curves[index].project]
        margin -= offered - paid if offered > paid * (1 + 1e-13) else 0.0
    candidate = (
        margin < 0
        or find_unilateral_deviation(arrays, knapsack, player, pruning.tolerance, margin)[0] != NO_DEVIATION
    )
    _offer(arrays, pruning, player, candidate)
    return candidate

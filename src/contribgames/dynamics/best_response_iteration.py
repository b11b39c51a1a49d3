"""Unilateral best responses until nobody moves. Each raises the potential, so this ends."""

import contextlib
from functools import partial

import numpy as np

from contribgames.model.indexed_game import IndexedGame
from contribgames.responses.workspace import GameArrays, Knapsack, arrays_for, knapsack_for
from contribgames.runtime import progress
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.deadline import Deadline, OutOfTime, in_chunks
from contribgames.runtime.kernels import kernel
from contribgames.runtime.limits import CHUNK
from contribgames.stability.unilateral import DEVIATION, apply_response, find_unilateral_deviation

_MANY_SWEEPS = 1_000_000


def iterate_best_responses(
    indexed: IndexedGame, efforts: Floats, tolerance: float, deadline: Deadline, sweeps: int = _MANY_SWEEPS
) -> Floats:
    """Return the state reached when no best response beats the tolerance, or when the time is up."""
    arrays, restless = arrays_for(indexed, efforts), np.ones(indexed.network.player_count, bool)
    climb_in_place(arrays, knapsack_for(arrays), restless, tolerance, deadline, sweeps)
    return arrays.evaluator.efforts


def climb_in_place(
    arrays: GameArrays,
    knapsack: Knapsack,
    restless: Bools,
    tolerance: float,
    deadline: Deadline,
    sweeps: int = _MANY_SWEEPS,
) -> None:
    """`restless` marks the players who may want to move, and afterwards those who still may."""
    step = partial(_respond_in_turn, arrays, knapsack, restless, tolerance)
    with contextlib.suppress(OutOfTime):
        for sweep in range(sweeps):
            players = np.flatnonzero(restless)
            if not len(players):
                return
            activity = f"Best responses: {len(players):,} players still move"
            if sweep % 64 == 63:
                progress.report(activity)
            # Sweeping both ways lets a change run along a path in one sweep, whichever way it points.
            in_chunks(step, players[::-1].copy() if sweep % 2 else players, deadline, activity)


@kernel
def _respond_in_turn(
    arrays: GameArrays, knapsack: Knapsack, restless: Bools, tolerance: float, players: Ints
) -> int:
    starts, last_work = arrays.evaluator.starts, knapsack.work[0] + CHUNK
    for done, player in enumerate(players):
        if knapsack.work[0] > last_work:
            return done
        if find_unilateral_deviation(arrays, knapsack, player, tolerance, 0.0)[0] == DEVIATION:
            count = arrays.first[player + 1] - arrays.first[player]
            for index in range(count):
                curve = knapsack.curves[index]
                if knapsack.items[index].best != arrays.evaluator.efforts[curve.membership]:
                    for membership in range(starts[curve.project], starts[curve.project + 1]):
                        restless[arrays.members[membership]] = True
            apply_response(arrays, knapsack, count)
        restless[player] = False
    return len(players)

"""Unilateral best responses until nobody moves. Each raises the potential, so this ends."""

import contextlib
from functools import partial

import numpy as np

from contribgames.model.arena import Arena
from contribgames.runtime import progress
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.clock import Deadline, OutOfTime
from contribgames.runtime.kernels import leaf
from contribgames.runtime.slices import SLICE, in_slices
from contribgames.stability.board import Board, Desk, board_for, desk_for
from contribgames.stability.singles import GAINS, adopt, try_alone

_MANY_SWEEPS = 1_000_000


def climb(
    arena: Arena, efforts: Floats, tolerance: float, deadline: Deadline, sweeps: int = _MANY_SWEEPS
) -> Floats:
    """Return the state reached when no best response beats the tolerance, or when the time is up."""
    board, restless = board_for(arena, efforts), np.ones(arena.network.player_count, bool)
    climb_in_place(board, desk_for(board), restless, tolerance, deadline, sweeps)
    return board.machine.efforts


def climb_in_place(
    board: Board,
    desk: Desk,
    restless: Bools,
    tolerance: float,
    deadline: Deadline,
    sweeps: int = _MANY_SWEEPS,
) -> None:
    """`restless` marks the players who may want to move, and afterwards those who still may."""
    step = partial(_respond_in_turn, board, desk, restless, tolerance)
    with contextlib.suppress(OutOfTime):
        for sweep in range(sweeps):
            players = np.flatnonzero(restless)
            if not len(players):
                return
            activity = f"Best responses: {len(players):,} players still move"
            if sweep % 64 == 63:
                progress.report(activity)
            # Sweeping both ways lets a change run along a path in one sweep, whichever way it points.
            in_slices(step, players[::-1].copy() if sweep % 2 else players, deadline, activity)


@leaf
def _respond_in_turn(board: Board, desk: Desk, restless: Bools, tolerance: float, players: Ints) -> int:
    starts, last_work = board.machine.starts, desk.work[0] + SLICE
    for done, player in enumerate(players):
        if desk.work[0] > last_work:
            return done
        if try_alone(board, desk, player, tolerance, 0.0)[0] == GAINS:
            count = board.first[player + 1] - board.first[player]
            for index in range(count):
                curve = desk.curves[index]
                if desk.items[index].best != board.machine.efforts[curve.seat]:
                    for seat in range(starts[curve.project], starts[curve.project + 1]):
                        restless[board.members[seat]] = True
            adopt(board, desk, count)
        restless[player] = False
    return len(players)

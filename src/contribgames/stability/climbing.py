"""Unilateral best responses until nobody moves. Each raises the potential, so this ends."""

import numpy as np

from contribgames.model.arena import Arena
from contribgames.runtime import progress
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.clock import Deadline
from contribgames.runtime.kernels import leaf
from contribgames.runtime.pacing import Pace
from contribgames.stability.board import Board, Desk, board_for, desk_for
from contribgames.stability.singles import GAINS, adopt, try_alone


def climb(arena: Arena, efforts: Floats, tolerance: float, deadline: Deadline) -> Floats:
    """Return the state reached when no best response beats the tolerance, or when the time is up."""
    board = board_for(arena, efforts)
    climb_in_place(board, desk_for(board), np.ones(arena.network.player_count, bool), tolerance, deadline)
    return board.machine.efforts


def climb_in_place(
    board: Board, desk: Desk, restless: Bools, tolerance: float, deadline: Deadline, sweeps: int = 1_000_000
) -> None:
    """`restless` marks the players who may want to move, and afterwards those who still may."""
    pace = Pace()
    for sweep in range(sweeps):
        players = np.flatnonzero(restless)
        if not len(players):
            return
        if sweep % 16 == 15:
            progress.report(f"Best responses: {len(players):,} players still move")
        for chunk in pace.chunks(players):
            if deadline.expired:
                return
            _respond_in_turn(board, desk, chunk, restless, tolerance)


@leaf
def _respond_in_turn(board: Board, desk: Desk, players: Ints, restless: Bools, tolerance: float) -> None:
    starts = board.machine.starts
    for player in players:
        if try_alone(board, desk, player, tolerance, 0.0)[0] == GAINS:
            count = board.first[player + 1] - board.first[player]
            for index in range(count):
                curve = desk.curves[index]
                if desk.items[index].best != board.machine.efforts[curve.seat]:
                    for seat in range(starts[curve.project], starts[curve.project + 1]):
                        restless[board.members[seat]] = True
            adopt(board, desk, count)
        restless[player] = False

"""The best move of given players, with a bound on the least gain of any move of theirs."""

import math

import numpy as np

from contribgames.programs.program import NumericalTrouble
from contribgames.runtime.arrays import Ints
from contribgames.runtime.clock import OutOfTime
from contribgames.stability.board import lay_out
from contribgames.stability.inquiry import Inquiry
from contribgames.stability.knapsack import pack
from contribgames.stability.move_program import MoveProgram
from contribgames.stability.moves import Move
from contribgames.stability.singles import adopt


def best_alone(inquiry: Inquiry, player: int) -> tuple[Move | None, float]:
    board, desk = inquiry.board, inquiry.desk
    count, total, _ = lay_out(board, desk, player, -1)
    if not count:
        return None, 0.0
    bound = pack(board.machine, desk, count, board.budgets[player], -math.inf)[1]
    adopt(board, desk, count)
    return inquiry.take_from_board(np.array([player])), bound - total


def best_by_solver(inquiry: Inquiry, movers: Ints) -> tuple[Move | None, float]:
    """The bound is the weaker of the solver's two opinions."""
    moves, bound = [], 0.0
    try:
        program = MoveProgram(inquiry, movers, [])
        for second in (False, True):
            outcome = program.program.solve(
                inquiry.deadline.share(1.0 if second else 0.5), second_opinion=second
            )
            moves += [program.move()] if outcome.has_solution else []
            bound = max(bound, outcome.bound)
    except (NumericalTrouble, OutOfTime):
        return None, math.inf
    return max(moves, key=lambda move: move.least_gain, default=None), bound

"""Removes from a group the players who would not gain even if all the others gave everything."""

from functools import partial
from typing import NamedTuple

import numpy as np

from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.kernels import leaf
from contribgames.runtime.slices import SLICE, in_slices
from contribgames.stability.board import Board, Desk, lay_out
from contribgames.stability.inquiry import Inquiry
from contribgames.stability.singles import CONTENT, try_alone


class _Peeling(NamedTuple):
    """The real `state` with its `gains`, and the groups `players[starts[g]:starts[g + 1]]`."""

    state: Floats
    gains: Floats
    margins: Floats
    tolerance: float
    starts: Ints
    players: Ints
    tempted: Bools


def tempted_members(inquiry: Inquiry, starts: Ints, players: Ints) -> Bools:
    """Mark the members of each group who might gain with the help of others in it."""
    tempted = np.ones(len(players), bool)
    peeling = _Peeling(
        inquiry.efforts,
        inquiry.gains,
        inquiry.margins,
        inquiry.tolerance,
        starts,
        players.astype(np.int64),
        tempted,
    )
    step = partial(_peel_groups, inquiry.board, inquiry.desk, peeling)
    in_slices(step, np.arange(len(starts) - 1), inquiry.deadline, "Checking groups")
    return tempted


@leaf
def _peel_groups(board: Board, desk: Desk, peeling: _Peeling, groups: Ints) -> int:
    last_work = desk.work[0] + SLICE
    for done, group in enumerate(groups):
        if desk.work[0] > last_work:
            return done
        members = range(peeling.starts[group], peeling.starts[group + 1])
        for at in members:
            _offer(board, peeling, peeling.players[at], True)
        left, before = len(members), len(members) + 1
        # Stopping early only leaves more to the solver.
        while 1 < left < before and desk.work[0] < last_work + 10 * SLICE:
            before = left
            for at in members:
                if (
                    peeling.tempted[at]
                    and left > 1
                    and not _is_tempted(board, desk, peeling, peeling.players[at])
                ):
                    peeling.tempted[at], left = False, left - 1
        for at in members:
            _offer(board, peeling, peeling.players[at], False)
            peeling.tempted[at] &= left > 1
    return len(groups)


@leaf
def _offer(board: Board, peeling: _Peeling, player: int, everything: bool) -> None:
    """Let a player give its whole budget to each of its projects at once, or go back to the real state."""
    for seat in board.seats[board.first[player] : board.first[player + 1]]:
        board.machine.efforts[seat] = board.budgets[player] if everything else peeling.state[seat]


@leaf
def _is_tempted(board: Board, desk: Desk, peeling: _Peeling, player: int) -> bool:
    _offer(board, peeling, player, False)
    margin = peeling.margins[player]
    for index in range(lay_out(board, desk, player, -1)[0]):
        offered, paid = desk.items[index].gain, peeling.gains[desk.curves[index].project]
        margin -= offered - paid if offered > paid * (1 + 1e-13) else 0.0
    tempted = margin < 0 or try_alone(board, desk, player, peeling.tolerance, margin)[0] != CONTENT
    _offer(board, peeling, player, tempted)
    return tempted

"""Better responses in any game: a joint best response if one turns up, else any move that pays a pair."""

from typing import NamedTuple

import numpy as np

from contribgames.model.arena import Arena
from contribgames.rewards.traits import CONCAVE_OF_MINIMUM, Trait
from contribgames.runtime.arrays import Bools, Floats
from contribgames.runtime.kernels import leaf
from contribgames.stability.board import Board, Desk
from contribgames.stability.lines import draw_line
from contribgames.stability.pairs import Table, table_for, try_pair
from contribgames.stability.replies.general import Notes, all_gain, copy_efforts, general_parts, plan_alone
from contribgames.stability.replies.joint import FOUND, plan_jointly
from contribgames.stability.replies.sheet import Sheet
from contribgames.stability.singles import GAINS, commit

# A pair's search for a move ends only by the gap between its tolerance and the gains that nearly count.
_COARSER = 8


class ImprovingRule(NamedTuple):
    """`searched` marks the edges where a pair may gain although it has no joint best response."""

    board: Board
    desk: Desk
    sheet: Sheet
    notes: Notes
    table: Table
    searched: Bools
    margins: Floats


def improving_rule(arena: Arena, sheet: Sheet) -> ImprovingRule:
    network, rewards = arena.network, arena.rewards
    board, desk, _, notes = general_parts(arena, sheet)
    table = table_for(board)
    table = table._replace(desks=(table.desks[0]._replace(work=sheet.work), desk))
    searched = network.is_simple & (network.sizes == 2) & rewards.have(Trait.MONOTONE)
    searched &= ~rewards.have(Trait.OF_MAXIMUM) & (not rewards.all_have(CONCAVE_OF_MINIMUM))
    return ImprovingRule(board, desk, sheet, notes, table, searched, np.zeros(network.player_count))


@leaf
def respond_improving(rule: ImprovingRule, actor: int, stretch: float) -> bool:
    board, desk, sheet, notes, table = rule.board, rule.desk, rule.sheet, rule.notes, rule.table
    if actor < len(board.budgets):
        return plan_alone(board, desk, sheet.planned, actor, sheet.precision[0])
    project, tolerance = actor - len(board.budgets), _COARSER * sheet.precision[0]
    low, high = board.machine.starts[project], board.machine.starts[project + 1]
    members, wanted = board.members[low:high], notes.steps
    moves = plan_jointly(board, desk, sheet, notes, project, 0.0) == FOUND
    if not moves and rule.searched[project]:
        for player in members:
            draw_line(board, desk, player, tolerance, table.lines[player])
        if try_pair(board, table, project, tolerance, rule.margins, True)[0] == GAINS:
            wanted[0], wanted[1] = table.ends[0].answer, table.ends[1].answer
            moves = _plan_if_all_gain(board, desk, sheet, notes, low, high)
    if moves and stretch > 0:
        rise = 0.0
        for seat in range(low, high):
            rise = max(rise, sheet.planned[seat] - sheet.efforts[seat])
        for seat in range(low, high):
            wanted[seat - low] = sheet.planned[seat] + stretch * rise
        _plan_if_all_gain(board, desk, sheet, notes, low, high)
    return moves


@leaf
def _plan_if_all_gain(board: Board, desk: Desk, sheet: Sheet, notes: Notes, low: int, high: int) -> bool:
    """Try the efforts in `steps` on a project's seats, each member making the best of what it has left."""
    members = board.members[low:high]
    for at, player in enumerate(members):
        commit(board, desk, player, low + at, min(notes.steps[at], board.budgets[player]))
    pays = all_gain(board, desk, notes.pays, members, sheet.precision[0])
    if pays:
        copy_efforts(board.first, board.seats, members, sheet.efforts, sheet.planned)
    copy_efforts(board.first, board.seats, members, notes.saved, sheet.efforts)
    return pays

"""Better responses in any game: a joint best response if one turns up, else any move that pays a pair."""

from typing import NamedTuple

import numpy as np

from contribgames.dynamics.buffers import Sheet
from contribgames.dynamics.rules.joint_response import FOUND, plan_jointly
from contribgames.dynamics.rules.unilateral import Notes, all_gain, copy_efforts, general_parts, plan_alone
from contribgames.model.indexed_game import IndexedGame
from contribgames.responses.workspace import GameArrays, Knapsack
from contribgames.rewards.properties import CONCAVE_OF_MINIMUM, Property
from contribgames.runtime.arrays import Bools, Floats
from contribgames.runtime.kernels import kernel
from contribgames.stability.bilateral import PairWorkspace, find_bilateral_deviation, pair_workspace_for
from contribgames.stability.dual_bounds import supporting_line
from contribgames.stability.unilateral import DEVIATION, fix_and_respond

# A pair's search for a move ends only by the gap between its tolerance and the gains that nearly count.
_COARSER = 8


class ImprovingRule(NamedTuple):
    """`searched` marks the edges where a pair may gain although it has no joint best response."""

    arrays: GameArrays
    knapsack: Knapsack
    sheet: Sheet
    notes: Notes
    table: PairWorkspace
    searched: Bools
    margins: Floats


def improving_rule(game: IndexedGame, sheet: Sheet) -> ImprovingRule:
    network, rewards = game.network, game.rewards
    arrays, knapsack, _, notes = general_parts(game, sheet)
    table = pair_workspace_for(arrays)
    table = table._replace(knapsacks=(table.knapsacks[0]._replace(work=sheet.work), knapsack))
    searched = network.is_simple & (network.sizes == 2) & rewards.have(Property.NONDECREASING)
    searched &= ~rewards.have(Property.OF_MAXIMUM) & (not rewards.all_have(CONCAVE_OF_MINIMUM))
    return ImprovingRule(arrays, knapsack, sheet, notes, table, searched, np.zeros(network.player_count))


@kernel
def respond_improving(rule: ImprovingRule, actor: int, stretch: float) -> bool:
    arrays, knapsack, sheet, notes, table = rule.arrays, rule.knapsack, rule.sheet, rule.notes, rule.table
    if actor < len(arrays.budgets):
        return plan_alone(arrays, knapsack, sheet.planned, actor, sheet.precision[0])
    project, tolerance = actor - len(arrays.budgets), _COARSER * sheet.precision[0]
    low, high = arrays.evaluator.starts[project], arrays.evaluator.starts[project + 1]
    members, wanted = arrays.members[low:high], notes.steps
    moves = plan_jointly(arrays, knapsack, sheet, notes, project, 0.0) == FOUND
    if not moves and rule.searched[project]:
        for player in members:
            supporting_line(arrays, knapsack, player, tolerance, table.lines[player])
        if find_bilateral_deviation(arrays, table, project, tolerance, rule.margins, True)[0] == DEVIATION:
            wanted[0], wanted[1] = table.ends[0].answer, table.ends[1].answer
            moves = _plan_if_all_gain(arrays, knapsack, sheet, notes, low, high)
    if moves and stretch > 0:
        rise = 0.0
        for membership in range(low, high):
            rise = max(rise, sheet.planned[membership] - sheet.efforts[membership])
        for membership in range(low, high):
            wanted[membership - low] = sheet.planned[membership] + stretch * rise
        _plan_if_all_gain(arrays, knapsack, sheet, notes, low, high)
    return moves


@kernel
def _plan_if_all_gain(
    arrays: GameArrays, knapsack: Knapsack, sheet: Sheet, notes: Notes, low: int, high: int
) -> bool:
    """Try the efforts in `steps` on a project, each member making the best of what it has left."""
    members = arrays.members[low:high]
    for at, player in enumerate(members):
        fix_and_respond(arrays, knapsack, player, low + at, min(notes.steps[at], arrays.budgets[player]))
    pays = all_gain(arrays, knapsack, notes.pays, members, sheet.precision[0])
    if pays:
        copy_efforts(arrays.first, arrays.memberships, members, sheet.efforts, sheet.planned)
    copy_efforts(arrays.first, arrays.memberships, members, notes.saved, sheet.efforts)
    return pays

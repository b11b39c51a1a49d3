"""Better responses in any game: a joint best response if one turns up, else any deviation of a pair.

Each move is evaluated before it is made. One that this rule misses is left to the check at rest.
"""

from typing import NamedTuple

import numpy as np

from contribgames.dynamics.rules.joint_response import (
    FOUND,
    JointRule,
    all_gain,
    copy_efforts,
    joint_rule,
    plan_jointly,
)
from contribgames.dynamics.rules.unilateral import plan_alone
from contribgames.dynamics.rules.unilateral import update_project as update_reward
from contribgames.model.indexed_game import IndexedGame
from contribgames.responses.workspace import ResponseBuffers, upper_bound
from contribgames.rewards.properties import CONCAVE_OF_MINIMUM, Property
from contribgames.runtime.arrays import Bools, Floats
from contribgames.runtime.kernels import kernel
from contribgames.stability.bilateral import find_bilateral_deviation
from contribgames.stability.deviation_search import PLAIN_EDGE
from contribgames.stability.dual_bounds import supporting_line
from contribgames.stability.pair_workspace import PairWorkspace, pair_workspace_for
from contribgames.stability.unilateral import DEVIATION, fix_and_respond

# A pair's search for a move ends only by the gap between its tolerance and the gains that nearly count.
_COARSER = 8


class BetterRule(NamedTuple):
    """`searched` marks the edges where a pair may gain although it has no joint best response."""

    joint: JointRule
    pair: PairWorkspace
    searched: Bools
    margins: Floats


def better_rule(game: IndexedGame, buffers: ResponseBuffers) -> BetterRule:
    joint, rewards = joint_rule(game, buffers), game.rewards
    pair = pair_workspace_for(joint.alone.arrays)
    pair = pair._replace(knapsacks=(pair.knapsacks[0]._replace(work=buffers.work), joint.alone.knapsack))
    searched = game.satisfies(PLAIN_EDGE) & ~rewards.have(Property.OF_MAXIMUM)
    searched &= not rewards.all_have(CONCAVE_OF_MINIMUM)
    return BetterRule(joint, pair, searched, np.zeros(game.network.player_count))


@kernel
def update_project(rule: BetterRule, project: int) -> float:
    return update_reward(rule.joint.alone, project)


@kernel
def respond(rule: BetterRule, actor: int, overshoot: float) -> bool:
    joint, pair = rule.joint, rule.pair
    arrays, knapsack, buffers, _ = joint.alone
    if actor < len(arrays.budgets):
        return plan_alone(joint.alone, actor, buffers.precision[0])
    project, tolerance = actor - len(arrays.budgets), _COARSER * buffers.precision[0]
    low, high = arrays.evaluator.starts[project], arrays.evaluator.starts[project + 1]
    moves = plan_jointly(joint, project, 0.0) == FOUND
    if not moves and rule.searched[project]:
        for player in arrays.members[low:high]:
            supporting_line(arrays, knapsack, player, tolerance, pair.lines[player])
        if find_bilateral_deviation(arrays, pair, project, tolerance, rule.margins, True)[0] == DEVIATION:
            joint.steps[0], joint.steps[1] = pair.ends[0].answer, pair.ends[1].answer
            moves = _plan_if_all_gain(joint, low, high)
    if moves and overshoot > 0:
        rise = 0.0
        for membership in range(low, high):
            rise = max(rise, buffers.planned[membership] - buffers.efforts[membership])
        for membership in range(low, high):
            joint.steps[membership - low] = buffers.planned[membership] + overshoot * rise
        _plan_if_all_gain(joint, low, high)
    return moves


@kernel
def _plan_if_all_gain(rule: JointRule, low: int, high: int) -> bool:
    """Try the efforts in `steps` on a project, each member making the best of what it has left."""
    arrays, knapsack, buffers, _ = rule.alone
    members = arrays.members[low:high]
    for at, player in enumerate(members):
        fix_and_respond(
            arrays, knapsack, player, low + at, min(rule.steps[at], upper_bound(arrays, low + at))
        )
    profitable = all_gain(rule.alone, members)
    if profitable:
        copy_efforts(arrays, members, buffers.efforts, buffers.planned)
    copy_efforts(arrays, members, rule.saved, buffers.efforts)
    return profitable

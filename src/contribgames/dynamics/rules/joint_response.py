"""Joint best responses in any game: the members offer a project everything, and then respond in turn.

A joint best response is a set of mutual best responses from which all members gain (Definition 7.1). On a
concave h of the minimum this is the paper's closed rule.

Hypotheses: none to find one. To rule one out, the efforts must be complements, or substitutes on a pair;
nobody may gain alone; and the members may share no other project.

Correctness: under complements best responses are monotone, so from the top the efforts only fall, to the
greatest mutual best responses. Each member likes those most, and each step bounds what they can pay. For a
pair of substitutes the same holds for whoever responds first. What is found is evaluated before it counts.

Cost: a knapsack for each member and pass, for at most 60 passes during a run.
"""

import math
from typing import NamedTuple

import numpy as np

from contribgames.dynamics.rules.unilateral import UnilateralRule, plan_alone, unilateral_rule
from contribgames.dynamics.rules.unilateral import update_project as update_reward
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.tolerance import RESOLUTION
from contribgames.responses.knapsack import solve_knapsack
from contribgames.responses.workspace import GameArrays, ResponseBuffers, load_item, upper_bound
from contribgames.rewards.curves import value
from contribgames.rewards.supermodularity import (
    COMPLEMENTS,
    LEAST_TIE_BREAK,
    NONDECREASING,
    SUBSTITUTES,
    modularity_of,
)
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.kernels import kernel

FOUND, RULED_OUT, NOT_FOUND = range(3)
TIE_BREAK = 1e-11  # The fraction by which a project's reward is raised or lowered, to break a tie.
_MOST_QUICK_PASSES, _MOST_PASSES, _MOST_WORK = 60, 200, 3_000_000
# A response that is nearly best for its player can still be worth far more than that to a partner.
_CONVERGED = 1e-14
_SAME = 1e-14  # One reward, worked out for two members, differs by less than this fraction.


class JointRule(NamedTuple):
    """`modularity` has each project's flags from `supermodularity`; `saved` and `steps` are scratch space."""

    alone: UnilateralRule
    modularity: Ints
    saved: Floats
    steps: Floats


def joint_rule(game: IndexedGame, buffers: ResponseBuffers) -> JointRule:
    room = np.zeros(len(buffers.efforts)), np.zeros(game.network.largest_size)
    return JointRule(unilateral_rule(game, buffers), modularity_of(game.rewards), *room)


@kernel
def update_project(rule: JointRule, project: int) -> float:
    return update_reward(rule.alone, project)


@kernel
def respond(rule: JointRule, actor: int, overshoot: float) -> bool:
    project = actor - len(rule.alone.arrays.budgets)
    if project < 0:
        return plan_alone(rule.alone, actor, rule.alone.buffers.precision[0])
    return plan_jointly(rule, project, 0.0) == FOUND


@kernel
def plan_jointly(rule: JointRule, project: int, tolerance: float) -> int:
    """Look for mutual best responses from which all members of a project gain.

    With a `tolerance` of 0, take short cuts and rule nothing out. Otherwise `RULED_OUT` proves that none
    pays more than that.
    """
    arrays, _, buffers, _ = rule.alone
    efforts, (low, high) = buffers.efforts, arrays.evaluator.starts[project : project + 2]
    members, flags, outcome = arrays.members[low:high], rule.modularity[project], NOT_FOUND
    copy_efforts(arrays, members, efforts, rule.saved)
    if tolerance > 0 and flags & SUBSTITUTES and high - low == 2:
        # Both ends would have to give more, and one who will not do so now will not as the other does.
        for membership in range(low, high):
            proven = respond_with_tie_break(rule.alone, membership, TIE_BREAK)[2]
            resolution = arrays.negligible_efforts[arrays.members[membership]]
            if proven and buffers.planned[membership] <= efforts[membership] + resolution:
                return RULED_OUT
    for backwards in range(1 if flags & COMPLEMENTS else 2):
        outcome = _descend(rule, project, backwards, tolerance)
        if outcome == FOUND:
            copy_efforts(arrays, members, buffers.planned, efforts)
            if not respond_in_turn(rule.alone, members):
                outcome = NOT_FOUND
        copy_efforts(arrays, members, rule.saved, efforts)
        if outcome != NOT_FOUND:
            break
    return outcome


@kernel
def respond_in_turn(rule: UnilateralRule, players: Ints) -> bool:
    """Change the state until these players' responses are mutual; if all have gained then, plan those."""
    arrays, knapsack, buffers, _ = rule
    last_work = knapsack.work[0] + _MOST_WORK
    for _ in range(_MOST_PASSES):
        mutual = True
        for at in range(len(players)):
            if plan_alone(rule, players[at], _CONVERGED):
                copy_efforts(arrays, players[at : at + 1], buffers.planned, buffers.efforts)
                mutual = False
        if mutual:
            copy_efforts(arrays, players, buffers.efforts, buffers.planned)
            return all_gain(rule, players)
        if knapsack.work[0] > last_work:
            break
    return False


@kernel
def _descend(rule: JointRule, project: int, backwards: int, tolerance: float) -> int:
    """Change the efforts on the project alone, and plan each member's others."""
    arrays, knapsack, buffers, net_rewards = rule.alone
    efforts, (low, high) = buffers.efforts, arrays.evaluator.starts[project : project + 2]
    flags, quick, last_work = rule.modularity[project], tolerance == 0, knapsack.work[0] + _MOST_WORK
    falling, opposed = bool(flags & COMPLEMENTS), bool(flags & SUBSTITUTES) and high - low == 2
    for membership in range(low, high):
        efforts[membership] = upper_bound(arrays, membership)
    exact, passes, last_step = True, 0, math.inf
    while True:
        step, least, ceiling = 0.0, math.inf, math.inf  # The last two are gains relative to their scales.
        for turn in range(high - low):
            membership = high - 1 - turn if backwards else low + turn
            against = (quick and flags & LEAST_TIE_BREAK) or (opposed and not falling and turn == 0)
            tie_break = -TIE_BREAK if against else TIE_BREAK
            gain, scale, proven = respond_with_tie_break(rule.alone, membership, tie_break)
            exact &= proven
            bounds = falling or (turn == 0 and (opposed or (passes == 0 and bool(flags & NONDECREASING))))
            relative = gain / scale if scale > 0 else 0.0
            least, ceiling = min(least, relative), (min(ceiling, relative) if bounds else ceiling)
            # A move that pays all of its movers changes this project, which gives its least scale.
            if bounds and gain <= (
                buffers.precision[0] * scale if quick else tolerance * net_rewards[project]
            ):
                return RULED_OUT if exact or quick else NOT_FOUND
            rule.steps[turn] = buffers.planned[membership] - efforts[membership]
            efforts[membership] = buffers.planned[membership]
            if rule.steps[turn] != 0:
                unit = arrays.negligible_efforts[arrays.members[membership]] / RESOLUTION
                step = max(step, abs(rule.steps[turn]) / unit)
        passes += 1
        if step <= RESOLUTION or knapsack.work[0] > last_work or (quick and passes == _MOST_QUICK_PASSES):
            # The gain must be more than the remaining steps could take away, or the tie-break could cause.
            if least > buffers.precision[0] + 2 * passes * (step + TIE_BREAK):
                return FOUND
            return RULED_OUT if ceiling <= tolerance and exact and step <= RESOLUTION else NOT_FOUND
        if quick and passes % 3 == 0 and step < last_step:  # Jump to where a geometric series would end.
            for turn in range(high - low):
                membership = high - 1 - turn if backwards else low + turn
                end = efforts[membership] + rule.steps[turn] * step / (last_step - step)
                efforts[membership] = min(max(end, efforts[membership] / 16), upper_bound(arrays, membership))
        last_step = step


@kernel
def respond_with_tie_break(rule: UnilateralRule, chosen: int, tie_break: float) -> tuple[float, float, bool]:
    """Plan the best response of a membership's player; return its gain, its scale, and if it is proven."""
    arrays, knapsack, buffers, net_rewards = rule
    evaluator, player = arrays.evaluator, arrays.members[chosen]
    mine = arrays.memberships[arrays.first[player] : arrays.first[player + 1]]
    for index, membership in enumerate(mine):
        load_item(arrays, knapsack, index, membership)
        knapsack.curves[index].coefficient *= 1 + tie_break * (membership == chosen)
    best, bound = solve_knapsack(evaluator, knapsack, len(mine), arrays.budgets[player], -math.inf)
    gain = scale = 0.0
    for index, membership in enumerate(mine):
        curve, effort = knapsack.curves[index], knapsack.items[index].best
        curve.coefficient, buffers.planned[membership] = evaluator.coefficient[curve.project], effort
        rise, size = _change(net_rewards[curve.project], value(evaluator, curve, effort))
        gain, scale = gain + rise, max(scale, size)
    return gain, scale, bound <= best + 1e-12 * abs(best)


@kernel
def all_gain(rule: UnilateralRule, players: Ints) -> bool:
    """Say whether the changed state gives each of these players more than the rule's `net_rewards`."""
    arrays, knapsack, buffers, net_rewards = rule
    curve = knapsack.curves[0]
    for player in players:
        gain = scale = 0.0
        for membership in arrays.memberships[arrays.first[player] : arrays.first[player + 1]]:
            load_item(arrays, knapsack, 0, membership)
            after = value(arrays.evaluator, curve, buffers.efforts[membership])
            rise, size = _change(net_rewards[curve.project], after)
            gain, scale = gain + rise, max(scale, size)
        if not gain > buffers.precision[0] * scale:
            return False
    return True


@kernel
def _change(before: float, after: float) -> tuple[float, float]:
    """Return a payoff's rise, and its size if it has changed by more than rounding."""
    size = max(abs(before), abs(after))
    return (after - before, size) if abs(after - before) > _SAME * size else (0.0, 0.0)


@kernel
def copy_efforts(arrays: GameArrays, players: Ints, source: Floats, target: Floats) -> None:
    for player in players:
        for membership in arrays.memberships[arrays.first[player] : arrays.first[player + 1]]:
            target[membership] = source[membership]

"""The rule of unilateral best responses in any game: the knapsack of `stability.unilateral`."""

from typing import NamedTuple

import numpy as np

from contribgames.model.indexed_game import IndexedGame
from contribgames.responses.workspace import (
    GameArrays,
    Knapsack,
    ResponseBuffers,
    arrays_for,
    knapsack_for,
    load_item,
)
from contribgames.rewards.curves import value
from contribgames.runtime.arrays import Floats
from contribgames.runtime.kernels import kernel
from contribgames.stability.unilateral import DEVIATION, find_unilateral_deviation


class UnilateralRule(NamedTuple):
    """`net_rewards` are those of the state."""

    arrays: GameArrays
    knapsack: Knapsack
    buffers: ResponseBuffers
    net_rewards: Floats


def unilateral_rule(game: IndexedGame, buffers: ResponseBuffers, recorded: bool = True) -> UnilateralRule:
    arrays = arrays_for(game, buffers.efforts, copy=False)
    net_rewards = game.net_rewards(buffers.efforts) if recorded else np.zeros(0)
    return UnilateralRule(arrays, knapsack_for(arrays)._replace(work=buffers.work), buffers, net_rewards)


@kernel
def update_project(rule: UnilateralRule, project: int) -> float:
    evaluator, before = rule.arrays.evaluator, float(rule.net_rewards[project])
    membership = evaluator.starts[project]
    load_item(rule.arrays, rule.knapsack, 0, membership)
    after = value(evaluator, rule.knapsack.curves[0], evaluator.efforts[membership])
    rule.net_rewards[project] = after
    return after - before


@kernel
def respond(rule: UnilateralRule, actor: int, overshoot: float) -> bool:
    return plan_alone(rule, actor, rule.buffers.precision[0])


@kernel
def plan_alone(rule: UnilateralRule, player: int, precision: float) -> bool:
    arrays, knapsack, buffers, _ = rule
    if find_unilateral_deviation(arrays, knapsack, player, precision, 0.0)[0] != DEVIATION:
        return False
    for index in range(arrays.first[player + 1] - arrays.first[player]):
        buffers.planned[knapsack.curves[index].membership] = knapsack.items[index].best
    return True

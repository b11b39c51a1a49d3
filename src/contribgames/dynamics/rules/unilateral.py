"""Best responses of one player in any game, and what the general rules share."""

from typing import NamedTuple

import numpy as np

from contribgames.dynamics.buffers import Sheet
from contribgames.model.indexed_game import IndexedGame
from contribgames.responses.workspace import GameArrays, Knapsack, knapsack_for
from contribgames.rewards.bytecode import evaluator_for
from contribgames.rewards.curves import load_curve, value
from contribgames.rewards.supermodularity import modularity_of
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.kernels import kernel
from contribgames.stability.unilateral import DEVIATION, find_unilateral_deviation

_SAME = 1e-14  # One reward, worked out from two memberships, differs by less than this share.


class Notes(NamedTuple):
    """What each project `pays` in the state and how its efforts act on each other; the rest is room."""

    pays: Floats
    modularity: Ints
    saved: Floats
    steps: Floats


class AloneRule(NamedTuple):
    arrays: GameArrays
    knapsack: Knapsack
    sheet: Sheet
    notes: Notes


def general_parts(game: IndexedGame, sheet: Sheet) -> tuple[GameArrays, Knapsack, Sheet, Notes]:
    network = game.network
    evaluator = evaluator_for(game.rewards, network.starts, sheet.efforts)
    arrays = GameArrays(
        evaluator, network.budgets.copy(), network.members, network.project_of, *network.memberships_by_player
    )
    room = np.zeros(len(sheet.efforts)), np.zeros(network.largest_size)
    notes = Notes(game.net_rewards(sheet.efforts), modularity_of(game.rewards), *room)
    return arrays, knapsack_for(arrays)._replace(work=sheet.work), sheet, notes


@kernel
def notice_general(rule: AloneRule, project: int) -> float:
    evaluator, curve = rule.arrays.evaluator, rule.knapsack.curves[0]
    membership = evaluator.starts[project]
    load_curve(evaluator, project, membership, curve)
    before: float = rule.notes.pays[project]
    rule.notes.pays[project] = after = value(evaluator, curve, evaluator.efforts[membership])
    return after - before


@kernel
def respond_alone(rule: AloneRule, actor: int, stretch: float) -> bool:
    return plan_alone(rule.arrays, rule.knapsack, rule.sheet.planned, actor, rule.sheet.precision[0])


@kernel
def plan_alone(
    arrays: GameArrays, knapsack: Knapsack, planned: Floats, player: int, precision: float
) -> bool:
    if find_unilateral_deviation(arrays, knapsack, player, precision, 0.0)[0] != DEVIATION:
        return False
    for index in range(arrays.first[player + 1] - arrays.first[player]):
        planned[knapsack.curves[index].membership] = knapsack.items[index].best
    return True


@kernel
def change(before: float, after: float) -> tuple[float, float]:
    """Return a reward's rise, and its size if it has changed by more than rounding."""
    size = max(abs(before), abs(after))
    return (after - before, size) if abs(after - before) > _SAME * size else (0.0, 0.0)


@kernel
def all_gain(arrays: GameArrays, knapsack: Knapsack, pays: Floats, players: Ints, precision: float) -> bool:
    """Say whether the efforts on the board give each of these players more than the projects paid."""
    evaluator, curve = arrays.evaluator, knapsack.curves[0]
    for player in players:
        gain = scale = 0.0
        for membership in arrays.memberships[arrays.first[player] : arrays.first[player + 1]]:
            load_curve(evaluator, arrays.project_of[membership], membership, curve)
            rise, size = change(pays[curve.project], value(evaluator, curve, evaluator.efforts[membership]))
            gain, scale = gain + rise, max(scale, size)
        if not gain > precision * scale:
            return False
    return True


@kernel
def copy_efforts(first: Ints, memberships: Ints, players: Ints, source: Floats, target: Floats) -> None:
    for player in players:
        for membership in memberships[first[player] : first[player + 1]]:
            target[membership] = source[membership]

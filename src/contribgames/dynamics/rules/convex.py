"""Best responses on a simple graph with coordinate-convex rewards: the whole budget goes to one edge.

So each end of a pair has two choices, the edge or the best of its others, and the four outcomes can be
listed. For strictly convex rewards, or complements, that finds a bilateral best response if there is one.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from contribgames.dynamics.buffers import Sheet
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.tolerance import ROUNDING
from contribgames.rewards.bytecode import Evaluator, evaluator_for
from contribgames.rewards.curves import Curves, load_curve, new_curves, value
from contribgames.rewards.properties import CONVEX_VANISHING, Property
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.kernels import kernel

Spots: TypeAlias = Any

# The edge `pays` this now. Of that, this end's effort earns `stake`, and its whole budget would earn
# `lift`. The edge pays `alone` if only this end gives all, and `full` if both do.
_SPOT = np.dtype([(name, np.float64) for name in ("pays", "stake", "lift", "alone", "full", "budget")])


class ConvexRule(NamedTuple):
    spots: Spots
    first: Ints
    memberships: Ints
    members: Ints
    planned: Floats
    evaluator: Evaluator
    curves: Curves


def applies(game: IndexedGame, kind: str) -> bool:
    """Where rewards also need both ends, any pair that can gain has a bilateral best response."""
    needed = CONVEX_VANISHING if kind == "better" else Property.CONVEX
    return game.rewards.all_have(needed) and game.network.is_simple_graph


def convex_rule(game: IndexedGame, sheet: Sheet) -> ConvexRule:
    network, spots = game.network, np.zeros(len(sheet.efforts), _SPOT)
    budgets = spots["budget"] = network.upper_bounds()
    spots["pays"], spots["full"] = (
        game.net_rewards(sheet.efforts).repeat(2),
        game.rewards.full_reward.repeat(2),
    )
    for end in range(2):
        mine, here = spots[end::2], np.arange(len(spots)) % 2 == end
        without = game.net_rewards(np.where(here, 0.0, sheet.efforts))
        mine["stake"] = mine["pays"] - without
        mine["lift"] = game.net_rewards(np.where(here, budgets, sheet.efforts)) - without
        mine["alone"] = game.net_rewards(budgets * here)
    evaluator = evaluator_for(game.rewards, network.starts, sheet.efforts)
    return ConvexRule(
        spots, *network.memberships_by_player, network.members, sheet.planned, evaluator, new_curves(1)
    )


@kernel
def notice_convex(rule: ConvexRule, project: int) -> float:
    evaluator, curve = rule.evaluator, rule.curves[0]
    before: float = rule.spots[2 * project].pays
    for membership in range(2 * project, 2 * project + 2):
        spot = rule.spots[membership]
        load_curve(evaluator, project, membership, curve)
        spot.pays, without = (
            value(evaluator, curve, evaluator.efforts[membership]),
            value(evaluator, curve, 0.0),
        )
        spot.stake, spot.lift = spot.pays - without, value(evaluator, curve, spot.budget) - without
    after: float = rule.spots[2 * project].pays
    return after - before


@kernel
def respond_convex(rule: ConvexRule, actor: int, stretch: float) -> bool:
    spots, first, memberships, planned = rule.spots, rule.first, rule.memberships, rule.planned
    if actor < len(first) - 1:
        mine = memberships[first[actor] : first[actor + 1]]
        best, lift, stakes, size = _elsewhere(spots, mine, -1)
        if lift - stakes <= ROUNDING * size:
            return False
        _plan(spots, planned, mine, best)
        return True
    one = 2 * (actor - len(first) + 1)
    other, pays = one + 1, spots[one].pays
    mine = memberships[first[rule.members[one]] : first[rule.members[one] + 1]]
    theirs = memberships[first[rule.members[other]] : first[rule.members[other] + 1]]
    my_options, their_options = _elsewhere(spots, mine, one), _elsewhere(spots, theirs, other)
    rewards = (0.0, spots[one].alone, spots[other].alone, spots[one].full)
    for outcome in range(3, -1, -1):  # Bit 0 says that `one` gives all to the edge, and bit 1 `other`.
        reward = rewards[outcome]
        if _agrees(my_options, outcome & 1, reward, rewards[outcome ^ 1], pays) and _agrees(
            their_options, outcome & 2, reward, rewards[outcome ^ 2], pays
        ):
            _plan(spots, planned, mine, one if outcome & 1 else my_options[0])
            _plan(spots, planned, theirs, other if outcome & 2 else their_options[0])
            return True
    return False


@kernel
def _elsewhere(spots: Spots, mine: Ints, without: int) -> tuple[int, float, float, float]:
    """Return a player's best other edge (or -1), its lift, all their stakes, and the size of those."""
    best, lift, stakes, size = -1, 0.0, 0.0, 0.0
    for membership in mine:
        if membership != without:
            spot = spots[membership]
            stakes += spot.stake
            size += spot.pays if spot.stake != 0 else 0.0
            if spot.lift > lift:
                best, lift = membership, spot.lift
    return best, lift, stakes, size + lift


@kernel
def _agrees(
    options: tuple[int, float, float, float], gives: int, reward: float, otherwise: float, pays: float
) -> bool:
    """Say whether an end gains, and does no better by its other choice, where the edge pays `otherwise`."""
    _, lift, stakes, size = options
    earned, forgone = (reward, otherwise + lift) if gives else (reward + lift, otherwise)
    rounding = ROUNDING * (size + reward)
    return earned >= forgone - rounding and earned - pays - stakes > rounding


@kernel
def _plan(spots: Spots, planned: Floats, mine: Ints, chosen: int) -> None:
    for membership in mine:
        planned[membership] = spots[membership].budget if membership == chosen else 0.0

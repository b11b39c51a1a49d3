"""Best responses on a simple graph with coordinate-convex rewards: the whole budget goes to one edge.

So each end of a pair has two choices, the edge or the best of its others, and the four outcomes can be
listed. For strictly convex rewards, or complements, that finds a bilateral best response if there is one.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from contribgames.model.arena import Arena
from contribgames.model.tolerance import ROUNDING
from contribgames.rewards.bytecode import Machine, machine_for
from contribgames.rewards.curves import Curves, load, new_curves, value
from contribgames.rewards.traits import CONVEX_VANISHING, Trait
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.kernels import leaf
from contribgames.stability.replies.sheet import Sheet

Spots: TypeAlias = Any

# A seat's edge `pays` this now. Of that, its player's effort earns `stake`, and its whole budget would earn
# `lift`. The edge pays `alone` if only this end gives all, and `full` if both do.
_SPOT = np.dtype([(name, np.float64) for name in ("pays", "stake", "lift", "alone", "full", "budget")])


class ConvexRule(NamedTuple):
    spots: Spots
    first: Ints
    seats: Ints
    members: Ints
    planned: Floats
    machine: Machine
    curves: Curves


def applies(arena: Arena, kind: str) -> bool:
    """Where rewards also need both ends, any pair that can gain has a bilateral best response."""
    needed = CONVEX_VANISHING if kind == "better" else Trait.CONVEX
    return arena.rewards.all_have(needed) and arena.network.is_simple_graph


def convex_rule(arena: Arena, sheet: Sheet) -> ConvexRule:
    network, spots = arena.network, np.zeros(len(sheet.efforts), _SPOT)
    budgets = spots["budget"] = network.seat_budgets()
    spots["pays"], spots["full"] = arena.gains(sheet.efforts).repeat(2), arena.rewards.full.repeat(2)
    for end in range(2):
        mine, here = spots[end::2], np.arange(len(spots)) % 2 == end
        without = arena.gains(np.where(here, 0.0, sheet.efforts))
        mine["stake"] = mine["pays"] - without
        mine["lift"] = arena.gains(np.where(here, budgets, sheet.efforts)) - without
        mine["alone"] = arena.gains(budgets * here)
    machine = machine_for(arena.rewards, network.starts, sheet.efforts)
    return ConvexRule(spots, *network.seats_by_player, network.members, sheet.planned, machine, new_curves(1))


@leaf
def notice_convex(rule: ConvexRule, project: int) -> float:
    machine, curve = rule.machine, rule.curves[0]
    before: float = rule.spots[2 * project].pays
    for seat in range(2 * project, 2 * project + 2):
        spot = rule.spots[seat]
        load(machine, project, seat, curve)
        spot.pays, without = value(machine, curve, machine.efforts[seat]), value(machine, curve, 0.0)
        spot.stake, spot.lift = spot.pays - without, value(machine, curve, spot.budget) - without
    after: float = rule.spots[2 * project].pays
    return after - before


@leaf
def respond_convex(rule: ConvexRule, actor: int, stretch: float) -> bool:
    spots, first, seats, planned = rule.spots, rule.first, rule.seats, rule.planned
    if actor < len(first) - 1:
        mine = seats[first[actor] : first[actor + 1]]
        best, lift, stakes, size = _elsewhere(spots, mine, -1)
        if lift - stakes <= ROUNDING * size:
            return False
        _plan(spots, planned, mine, best)
        return True
    one = 2 * (actor - len(first) + 1)
    other, pays = one + 1, spots[one].pays
    mine = seats[first[rule.members[one]] : first[rule.members[one] + 1]]
    theirs = seats[first[rule.members[other]] : first[rule.members[other] + 1]]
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


@leaf
def _elsewhere(spots: Spots, mine: Ints, without: int) -> tuple[int, float, float, float]:
    """Return a player's best seat but one (or -1), its lift, all their stakes, and the size of those."""
    best, lift, stakes, size = -1, 0.0, 0.0, 0.0
    for seat in mine:
        if seat != without:
            spot = spots[seat]
            stakes += spot.stake
            size += spot.pays if spot.stake != 0 else 0.0
            if spot.lift > lift:
                best, lift = seat, spot.lift
    return best, lift, stakes, size + lift


@leaf
def _agrees(
    options: tuple[int, float, float, float], gives: int, reward: float, otherwise: float, pays: float
) -> bool:
    """Say whether an end gains, and does no better by its other choice, where the edge pays `otherwise`."""
    _, lift, stakes, size = options
    earned, forgone = (reward, otherwise + lift) if gives else (reward + lift, otherwise)
    rounding = ROUNDING * (size + reward)
    return earned >= forgone - rounding and earned - pays - stakes > rounding


@leaf
def _plan(spots: Spots, planned: Floats, mine: Ints, chosen: int) -> None:
    for seat in mine:
        planned[seat] = spots[seat].budget if seat == chosen else 0.0

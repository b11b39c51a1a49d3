"""Best responses on a simple graph with a concave h of the minimum effort, by the paper's closed rule.

Each end works out its best effort if the other were to match it, and both give the smaller of the two.
This serves where all h are one power, or all are logarithms: every edge then takes `weight * level -
shift` at a player's level. Near an equilibrium gains vanish in rounding long before efforts settle, so
wherever concavity proves a gain, a move is judged by the efforts that it changes.
"""

import math
from typing import NamedTuple

import numpy as np

from contribgames.model.arena import Arena
from contribgames.rewards.bytecode import BEND, CAP, INNER, OUTER, Machine, machine_for, power
from contribgames.rewards.forms import Inner, Outer
from contribgames.rewards.traits import CONCAVE_OF_MINIMUM
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.kernels import leaf
from contribgames.stability.replies.sheet import Sheet
from contribgames.stability.replies.water import LOGARITHM, SPOT, Spots, fill

_FINER = 1e-3  # Efforts are followed this much closer than gains, as the level certificate needs.
_GRAIN = 1e-13  # Of a budget: rounding moves an effort by less.


class ConcaveRule(NamedTuple):
    """Player v has the spots `first[v]:first[v + 1]`. The `exponent` is `LOGARITHM` for those.

    `levels` holds the level of each player who is known to play a best response, and 0 if that is unknown.
    """

    spots: Spots
    spot_of: Ints
    first: Ints
    members: Ints
    budgets: Floats
    levels: Floats
    sheet: Sheet
    exponent: float
    largest_shift: float


def concave_rule(arena: Arena, sheet: Sheet) -> ConcaveRule | None:
    network = arena.network
    if not (arena.rewards.all_have(CONCAVE_OF_MINIMUM) and network.is_simple_graph):
        return None
    if not (family := _family(arena)):
        return None
    exponent, columns = family
    first, seats = network.seats_by_player
    if exponent == 1:
        seats = np.lexsort((-columns["weight"].repeat(2), network.members))
    least = network.least_by_project(sheet.efforts)
    columns |= {"used": np.minimum(least, columns["limit"]), "pays": arena.gains(sheet.efforts)}
    spots, spot_of, projects = np.zeros(len(seats), SPOT), np.empty(len(seats), np.int64), seats // 2
    for name, column in columns.items():
        spots[name] = column[projects]
    spots["seat"], spots["cap"] = seats, np.minimum(spots["limit"], sheet.efforts[seats ^ 1])
    spot_of[seats] = np.arange(len(seats))
    shift = float(columns["shift"].max())
    levels = np.zeros(network.player_count)
    return ConcaveRule(
        spots, spot_of, first, network.members, network.budgets, levels, sheet, exponent, shift
    )


def _family(arena: Arena) -> tuple[float, dict[str, Floats]] | None:
    """Return the common exponent and each edge's numbers, unless there are none or they cost digits."""
    rewards, budgets = arena.rewards, arena.network.budgets
    machine, live = machine_for(rewards, arena.network.starts, np.zeros(0)), rewards.full > 0
    forms = machine.forms[rewards.form_of]
    bend, limit = (_numbers(machine, forms[:, column]) for column in (BEND, CAP))
    if not live.any() or (forms[live, INNER] != Inner.MINIMUM).any():
        return None
    scale, outer = np.where(live, rewards.scale, 0.0), forms[live, OUTER]
    weight, shift = scale / scale.max(), np.zeros(len(scale))
    if (outer == Outer.LOGARITHM).all():
        exponent, shift = LOGARITHM, live / bend
    elif (outer == Outer.POWER).all() and np.ptp(bend[live]) == 0 and (exponent := bend[live][0]) <= 1:
        weight = weight ** (1 / (1 - exponent)) if exponent < 1 else weight
    else:
        return None
    if weight[live].min() < 1e-100 or shift.max() > 1e3 * budgets[budgets > 0].min():
        return None
    columns = {
        "scale": scale,
        "weight": np.where(live, weight, 1.0),
        "shift": shift,
        "limit": np.where(live, limit, 0.0),
    }
    return float(exponent), columns


def _numbers(machine: Machine, slots: Ints) -> Floats:
    numbers: Floats = (
        machine.numbers[np.maximum(-slots - 1, 0)] if len(machine.numbers) else np.zeros(len(slots))
    )
    own = np.flatnonzero(slots >= 0)
    numbers[own] = machine.constants[own, slots[own]]
    return numbers


@leaf
def _reward(spot: Spots, exponent: float, effort: float) -> float:
    if effort == 0:
        return 0.0
    reward: float = spot.scale * (
        math.log1p(effort / spot.shift) if exponent == LOGARITHM else power(effort, exponent)
    )
    return reward


@leaf
def notice_concave(rule: ConcaveRule, project: int) -> float:
    efforts = rule.sheet.efforts
    one, other = rule.spots[rule.spot_of[2 * project]], rule.spots[rule.spot_of[2 * project + 1]]
    one.cap, other.cap = min(one.limit, efforts[2 * project + 1]), min(one.limit, efforts[2 * project])
    rule.levels[rule.members[2 * project]] = rule.levels[rule.members[2 * project + 1]] = 0.0
    before: float = one.pays
    used = min(one.cap, other.cap)
    if used == one.used:
        return 0.0
    after = _reward(one, rule.exponent, used)
    one.used, other.used, one.pays, other.pays = used, used, after, after
    return after - before


@leaf
def respond_concave(rule: ConcaveRule, actor: int, stretch: float) -> bool:
    spots, first, exponent, planned = rule.spots, rule.first, rule.exponent, rule.sheet.planned
    share, shift = _FINER * rule.sheet.precision[0], rule.largest_shift / 10
    if actor < len(first) - 1:
        mine, budget = spots[first[actor] : first[actor + 1]], rule.budgets[actor]
        level = fill(mine, budget, exponent, -1)
        if not _raises(mine, share, _GRAIN * (budget + shift)):
            rule.levels[actor] = level
            return False
        _plan(mine, planned)
        return exponent < 1 or _gains(mine, exponent, share)
    seat = 2 * (actor - len(first) + 1)
    one, other = rule.members[seat], rule.members[seat + 1]
    mine, theirs = spots[first[one] : first[one + 1]], spots[first[other] : first[other + 1]]
    here, there = rule.spot_of[seat] - first[one], rule.spot_of[seat + 1] - first[other]
    my_budget, their_budget = rule.budgets[one], rule.budgets[other]
    grain = _GRAIN * (min(my_budget, their_budget) + shift)
    for player in (one, other):  # A player at its best who wants no more here cannot gain; hubs save most.
        spot, level = mine[here], rule.levels[player]
        if level == 0:
            own, budget = spots[first[player] : first[player + 1]], rule.budgets[player]
            level = fill(own, budget, exponent, -1)
            level = rule.levels[player] = (
                math.inf if _raises(own, share, _GRAIN * (budget + shift)) else level
            )
        if spot.weight * level - spot.shift <= spot.used * (1 + share) + grain:
            return False
    wish = _fill_up_to(mine, my_budget, exponent, here, mine[here].limit)
    if not _raises(mine, share, grain):
        return False
    agreed = _fill_up_to(theirs, their_budget, exponent, there, wish)
    rises = agreed > mine[here].used * (1 + share) + grain
    if not (rises or (_raises(theirs, share, grain) and _gains(theirs, exponent, share))):
        return False
    if agreed < wish:
        _fill_up_to(mine, my_budget, exponent, here, agreed)
    if not (rises or _gains(mine, exponent, share)):
        return False
    _plan(mine, planned)
    _plan(theirs, planned)
    if rises and stretch > 0:
        agreed = min(agreed + stretch * (agreed - mine[here].used), my_budget, their_budget, mine[here].limit)
        _fill_up_to(mine, max(0.0, my_budget - agreed), exponent, here, 0.0)
        _fill_up_to(theirs, max(0.0, their_budget - agreed), exponent, there, 0.0)
        mine[here].trial = theirs[there].trial = agreed
        if _gains(mine, exponent, share) and _gains(theirs, exponent, share):
            _plan(mine, planned)
            _plan(theirs, planned)
    return True


@leaf
def _fill_up_to(mine: Spots, budget: float, exponent: float, at: int, offer: float) -> float:
    """Respond as if the partner at one spot offered this effort; return the effort given there."""
    cap, mine[at].cap = mine[at].cap, offer
    fill(mine, budget, exponent, at)
    mine[at].cap = cap
    given: float = mine[at].trial
    return given


@leaf
def _raises(mine: Spots, share: float, grain: float) -> bool:
    raises = False
    for at in range(len(mine)):
        raises |= mine[at].trial > mine[at].used * (1 + share) + grain
    return raises


@leaf
def _gains(mine: Spots, exponent: float, share: float) -> bool:
    gain = scale = 0.0
    for at in range(len(mine)):
        if mine[at].trial != mine[at].used:
            after = _reward(mine[at], exponent, mine[at].trial)
            gain, scale = gain + after - mine[at].pays, max(scale, after)
    return gain > max(share, 1e-13) * scale


@leaf
def _plan(mine: Spots, planned: Floats) -> None:
    for at in range(len(mine)):
        planned[mine[at].seat] = mine[at].trial

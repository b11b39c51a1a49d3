"""Best responses on a simple graph with a concave h of the minimum effort, by the paper's closed rule.

Each end works out its best effort if the other were to match it, and both give the smaller of the two.
This serves where all h are one power, or all are logarithms: every edge then takes `weight * level -
shift` at a player's level. Near an equilibrium gains vanish in rounding long before efforts settle, so
wherever concavity proves a gain, a move is judged by the efforts that it changes.
"""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from contribgames.dynamics.buffers import Sheet
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.tolerance import ROUNDING
from contribgames.rewards.bytecode import AGGREGATOR, CAP, OUTER, THETA, Evaluator, evaluator_for, power
from contribgames.rewards.forms import Aggregator, OuterFunction
from contribgames.rewards.properties import CONCAVE_OF_MINIMUM
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.kernels import kernel

_FINER = 1e-3  # Efforts are followed this much closer than gains, as the level certificate needs.
_GRAIN = 1e-13  # Of a budget: rounding moves an effort by less.
Spots: TypeAlias = Any

LOGARITHM = 0.0  # In place of an exponent.

# Effort above `cap` is unmatched or above the `limit` of h. The edge now `pays` for the effort `used`.
_NUMBERS = ("weight", "shift", "cap", "trial", "used", "pays", "coefficient", "limit")
SPOT = np.dtype([(name, np.float64) for name in _NUMBERS] + [("membership", np.int64)])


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


def concave_rule(game: IndexedGame, sheet: Sheet) -> ConcaveRule | None:
    network = game.network
    if not (game.rewards.all_have(CONCAVE_OF_MINIMUM) and network.is_simple_graph):
        return None
    if not (family := _family(game)):
        return None
    exponent, columns = family
    first, memberships = network.memberships_by_player
    if exponent == 1:
        memberships = np.lexsort((-columns["weight"].repeat(2), network.members))
    least = network.min_by_project(sheet.efforts)
    columns |= {"used": np.minimum(least, columns["limit"]), "pays": game.net_rewards(sheet.efforts)}
    spots, spot_of, projects = (
        np.zeros(len(memberships), SPOT),
        np.empty(len(memberships), np.int64),
        memberships // 2,
    )
    for name, column in columns.items():
        spots[name] = column[projects]
    spots["membership"], spots["cap"] = (
        memberships,
        np.minimum(spots["limit"], sheet.efforts[memberships ^ 1]),
    )
    spot_of[memberships] = np.arange(len(memberships))
    shift = float(columns["shift"].max())
    levels = np.zeros(network.player_count)
    return ConcaveRule(
        spots, spot_of, first, network.members, network.budgets, levels, sheet, exponent, shift
    )


def _family(game: IndexedGame) -> tuple[float, dict[str, Floats]] | None:
    """Return the common exponent and each edge's numbers, unless there are none or they cost digits."""
    rewards, budgets = game.rewards, game.network.budgets
    evaluator, live = evaluator_for(rewards, game.network.starts, np.zeros(0)), rewards.full_reward > 0
    forms = evaluator.forms[rewards.form_of]
    theta, limit = (_numbers(evaluator, forms[:, column]) for column in (THETA, CAP))
    if not live.any() or (forms[live, AGGREGATOR] != Aggregator.MINIMUM).any():
        return None
    scale, outer = np.where(live, rewards.coefficient, 0.0), forms[live, OUTER]
    weight, shift = scale / scale.max(), np.zeros(len(scale))
    if (outer == OuterFunction.LOGARITHM).all():
        exponent, shift = LOGARITHM, live / theta
    elif (
        (outer == OuterFunction.POWER).all()
        and np.ptp(theta[live]) == 0
        and (exponent := theta[live][0]) <= 1
    ):
        weight = weight ** (1 / (1 - exponent)) if exponent < 1 else weight
    else:
        return None
    if weight[live].min() < 1e-100 or shift.max() > 1e3 * budgets[budgets > 0].min():
        return None
    columns = {
        "coefficient": scale,
        "weight": np.where(live, weight, 1.0),
        "shift": shift,
        "limit": np.where(live, limit, 0.0),
    }
    return float(exponent), columns


def _numbers(evaluator: Evaluator, slots: Ints) -> Floats:
    numbers: Floats = (
        evaluator.numbers[np.maximum(-slots - 1, 0)] if len(evaluator.numbers) else np.zeros(len(slots))
    )
    own = np.flatnonzero(slots >= 0)
    numbers[own] = evaluator.constants[own, slots[own]]
    return numbers


@kernel
def _reward(spot: Spots, exponent: float, effort: float) -> float:
    if effort == 0:
        return 0.0
    reward: float = spot.coefficient * (
        math.log1p(effort / spot.shift) if exponent == LOGARITHM else power(effort, exponent)
    )
    return reward


@kernel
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


@kernel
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
    membership = 2 * (actor - len(first) + 1)
    one, other = rule.members[membership], rule.members[membership + 1]
    mine, theirs = spots[first[one] : first[one + 1]], spots[first[other] : first[other + 1]]
    here, there = rule.spot_of[membership] - first[one], rule.spot_of[membership + 1] - first[other]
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


@kernel
def _fill_up_to(mine: Spots, budget: float, exponent: float, at: int, offer: float) -> float:
    """Respond as if the partner at one spot offered this effort; return the effort given there."""
    cap, mine[at].cap = mine[at].cap, offer
    fill(mine, budget, exponent, at)
    mine[at].cap = cap
    given: float = mine[at].trial
    return given


@kernel
def _raises(mine: Spots, share: float, grain: float) -> bool:
    raises = False
    for at in range(len(mine)):
        raises |= mine[at].trial > mine[at].used * (1 + share) + grain
    return raises


@kernel
def _gains(mine: Spots, exponent: float, share: float) -> bool:
    gain = scale = 0.0
    for at in range(len(mine)):
        if mine[at].trial != mine[at].used:
            after = _reward(mine[at], exponent, mine[at].trial)
            gain, scale = gain + after - mine[at].pays, max(scale, after)
    return gain > max(share, 1e-13) * scale


@kernel
def _plan(mine: Spots, planned: Floats) -> None:
    for at in range(len(mine)):
        planned[mine[at].membership] = mine[at].trial


@kernel
def fill(mine: Spots, budget: float, exponent: float, last: int) -> float:
    """Leave the best efforts in `trial`, and return the level, or infinity if there is none.

    Among ties, the spot `last` (or -1) gets the least.
    """
    if exponent == 1:
        _fill_in_order(mine, budget, last)
        return math.inf
    ceiling = math.inf
    level = _level(mine, budget, ceiling)
    # Edges that would get less than nothing drop out, which lowers the level.
    while exponent == LOGARITHM and level < ceiling:
        ceiling, level = level, _level(mine, budget, level)
    spent = 0.0
    for at in range(len(mine)):
        spot = mine[at]
        spot.trial = min(max(spot.weight * level - spot.shift, 0.0), spot.cap)
        spent += spot.trial
    if spent > budget * (1 + 1e-14):
        for at in range(len(mine)):
            mine[at].trial *= budget / spent
    return level


@kernel
def _level(mine: Spots, budget: float, ceiling: float) -> float:
    """Return the level that spends the budget on the edges that want effort at the ceiling.

    Their total is concave in the level, so Newton's method from 0 rises to it in finitely many steps.
    """
    level, open_before = 0.0, -1
    while True:
        left, weights, count = budget, 0.0, 0
        for at in range(len(mine)):
            spot = mine[at]
            wanted = spot.weight * ceiling > spot.shift
            full = spot.weight * level - spot.shift >= spot.cap
            left += (-spot.cap if full else spot.shift) if wanted else 0.0
            weights += spot.weight if wanted & (not full) else 0.0
            count += wanted & (not full)
        if count == 0:
            return ceiling
        if count == open_before:
            return level
        level, open_before = max(level, left / weights), count


@kernel
def _fill_in_order(mine: Spots, budget: float, last: int) -> None:
    """Linear edges come steepest first, and each takes what it can."""
    behind = -1
    if last >= 0:
        behind = last
        while behind + 1 < len(mine) and mine[behind + 1].weight >= mine[last].weight * (1 - ROUNDING):
            behind += 1
    for turn in range(len(mine)):
        spot = mine[last if turn == behind else turn + (last <= turn < behind)]
        spot.trial = min(spot.cap, budget)
        budget -= spot.trial

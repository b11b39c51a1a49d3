"""Best responses under a concave h of the minimum effort, in closed form, by water-filling.

Each end works out its best effort if the other were to match it, and both give the smaller of the two.

Hypotheses: `SCOPE`, and all h are one power or all are logarithms. At a player's *water level* each edge
then takes `weight * water_level - shift`, up to what the partner offers.

Correctness: the water level equalises the slopes of the edges that are not at a bound, which is optimal for
a concave problem. Near an equilibrium gains vanish in rounding long before efforts converge, so wherever
concavity proves a gain, a move is judged by the efforts that it changes.

Cost: a few passes over the movers' edges. The total is piecewise linear in the water level, so the level is
exact, and needs no `multiplier_search`; see the benchmarks for the ratio to the general rule.

Source: the rule of Theorem 7.4.
"""

import math
from typing import NamedTuple, Protocol, cast, overload

import numpy as np

from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL, CONCAVE_OF_MINIMUM, SIMPLE_GRAPH
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.tolerance import ROUNDING
from contribgames.responses.workspace import ResponseBuffers
from contribgames.rewards.bytecode import power
from contribgames.rewards.forms import Aggregator, OuterFunction
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.kernels import kernel
from contribgames.runtime.records import Record, Records, columns, new_records

_FINER = 1e-3  # Efforts are followed this much closer than gains, as the certificate needs.
_NOISE = 1e-13  # Of a budget: rounding moves an effort by less.

LOGARITHM = 0.0  # In place of an exponent.


SCOPE = Scope(BASE_MODEL | SIMPLE_GRAPH | CONCAVE_OF_MINIMUM)


class _End(Record):
    """One end of an edge."""

    weight: float
    shift: float
    cap: float  # Effort above this is unmatched, or above the `limit` of h.
    trial: float
    used: float  # The effort that earns the present net `payoff`.
    payoff: float
    coefficient: float
    limit: float
    membership: int


class _Ends(Protocol):
    """Records that are also cut into each player's."""

    @overload
    def __getitem__(self, index: slice) -> Records[_End]: ...
    @overload
    def __getitem__(self, index: int) -> _End: ...


class ConcaveRule(NamedTuple):
    """Player v has `ends[first[v]:first[v + 1]]`. The `exponent` is `LOGARITHM` for those.

    `water_levels` holds that of each player who is known to play a best response, and 0 if that is unknown.
    """

    ends: _Ends
    end_of: Ints
    first: Ints
    members: Ints
    budgets: Floats
    water_levels: Floats
    buffers: ResponseBuffers
    exponent: float
    largest_shift: float


def concave_rule(game: IndexedGame, buffers: ResponseBuffers) -> ConcaveRule | None:
    if not (family := _family(game)):
        return None
    (exponent, numbers), network, efforts = family, game.network, buffers.efforts
    first, order = network.memberships_by_player
    if exponent == 1:
        order = np.lexsort((-numbers["weight"].repeat(2), network.members))
    used = np.minimum(network.min_by_project(efforts), numbers["limit"])
    numbers |= {"used": used, "payoff": game.net_rewards(efforts)}
    ends, end_of = new_records(_End, len(order), membership=order), np.empty(len(order), np.int64)
    for name, column in numbers.items():
        columns(ends)[name] = column[order // 2]
    columns(ends)["cap"] = np.minimum(columns(ends)["limit"], efforts[order ^ 1])
    end_of[order] = np.arange(len(order))
    shift, water_levels = float(numbers["shift"].max()), np.zeros(network.player_count)
    layout = (cast(_Ends, ends), end_of, first, network.members, network.budgets)
    return ConcaveRule(*layout, water_levels, buffers, exponent, shift)


def _family(game: IndexedGame) -> tuple[float, dict[str, Floats]] | None:
    """Return the common exponent and each edge's numbers, unless there are none or they cost digits."""
    rewards, budgets = game.rewards, game.network.budgets
    live, theta = rewards.full_reward > 0, rewards.thetas
    if not live.any() or (rewards.aggregators[live] != Aggregator.MINIMUM).any():
        return None
    coefficient, outer = np.where(live, rewards.coefficient, 0.0), rewards.outer_functions[live]
    weight, shift, exponent = coefficient / coefficient.max(), np.zeros(len(coefficient)), theta[live][0]
    if (outer == OuterFunction.LOGARITHM).all():
        exponent, shift = LOGARITHM, live / theta
    elif (outer == OuterFunction.POWER).all() and np.ptp(theta[live]) == 0 and exponent <= 1:
        weight = weight ** (1 / (1 - exponent)) if exponent < 1 else weight
    else:
        return None
    if weight[live].min() < 1e-100 or shift.max() > 1e3 * budgets[budgets > 0].min():
        return None
    weight, limit = np.where(live, weight, 1.0), np.where(live, rewards.caps, 0.0)
    return float(exponent), {"coefficient": coefficient, "weight": weight, "shift": shift, "limit": limit}


@kernel
def _reward(end: _End, exponent: float, effort: float) -> float:
    if effort == 0:
        return 0.0
    return end.coefficient * (
        math.log1p(effort / end.shift) if exponent == LOGARITHM else power(effort, exponent)
    )


@kernel
def update_project(rule: ConcaveRule, project: int) -> float:
    efforts = rule.buffers.efforts
    one: _End = rule.ends[rule.end_of[2 * project]]
    other: _End = rule.ends[rule.end_of[2 * project + 1]]
    one.cap, other.cap = min(one.limit, efforts[2 * project + 1]), min(one.limit, efforts[2 * project])
    rule.water_levels[rule.members[2 * project]] = rule.water_levels[rule.members[2 * project + 1]] = 0.0
    before, used = one.payoff, min(one.cap, other.cap)
    if used == one.used:
        return 0.0
    after = _reward(one, rule.exponent, used)
    one.used, other.used, one.payoff, other.payoff = used, used, after, after
    return after - before


@kernel
def respond(rule: ConcaveRule, actor: int, overshoot: float) -> bool:
    ends, first, exponent, planned = rule.ends, rule.first, rule.exponent, rule.buffers.planned
    fraction, shift = _FINER * rule.buffers.precision[0], rule.largest_shift / 10
    if actor < len(first) - 1:
        mine, budget = ends[first[actor] : first[actor + 1]], rule.budgets[actor]
        level = _water_fill(mine, budget, exponent, -1)
        if not _raises(mine, fraction, _NOISE * (budget + shift)):
            rule.water_levels[actor] = level
            return False
        _plan(mine, planned)
        return exponent < 1 or _gains(mine, exponent, fraction)
    membership = 2 * (actor - len(first) + 1)
    one, other = rule.members[membership], rule.members[membership + 1]
    mine, theirs = ends[first[one] : first[one + 1]], ends[first[other] : first[other + 1]]
    here, there = rule.end_of[membership] - first[one], rule.end_of[membership + 1] - first[other]
    my_budget, their_budget = rule.budgets[one], rule.budgets[other]
    noise = _NOISE * (min(my_budget, their_budget) + shift)
    for player in (one, other):  # A player at its best who wants no more here cannot gain; hubs save most.
        end, level = mine[here], rule.water_levels[player]
        if level == 0:
            own, budget = ends[first[player] : first[player + 1]], rule.budgets[player]
            level = _water_fill(own, budget, exponent, -1)
            level = rule.water_levels[player] = (
                math.inf if _raises(own, fraction, _NOISE * (budget + shift)) else level
            )
        if end.weight * level - end.shift <= end.used * (1 + fraction) + noise:
            return False
    wanted = _fill_up_to(mine, my_budget, exponent, here, mine[here].limit)
    if not _raises(mine, fraction, noise):
        return False
    agreed = _fill_up_to(theirs, their_budget, exponent, there, wanted)
    rises = agreed > mine[here].used * (1 + fraction) + noise
    if not (rises or (_raises(theirs, fraction, noise) and _gains(theirs, exponent, fraction))):
        return False
    if agreed < wanted:
        _fill_up_to(mine, my_budget, exponent, here, agreed)
    if not (rises or _gains(mine, exponent, fraction)):
        return False
    _plan(mine, planned)
    _plan(theirs, planned)
    if rises and overshoot > 0:
        agreed = min(
            agreed + overshoot * (agreed - mine[here].used), my_budget, their_budget, mine[here].limit
        )
        _fill_up_to(mine, max(0.0, my_budget - agreed), exponent, here, 0.0)
        _fill_up_to(theirs, max(0.0, their_budget - agreed), exponent, there, 0.0)
        mine[here].trial = theirs[there].trial = agreed
        if _gains(mine, exponent, fraction) and _gains(theirs, exponent, fraction):
            _plan(mine, planned)
            _plan(theirs, planned)
    return True


@kernel
def _fill_up_to(mine: Records[_End], budget: float, exponent: float, at: int, offer: float) -> float:
    """Respond as if the partner at one end offered this effort; return the effort given there."""
    cap, mine[at].cap = mine[at].cap, offer
    _water_fill(mine, budget, exponent, at)
    mine[at].cap = cap
    return mine[at].trial


@kernel
def _raises(mine: Records[_End], fraction: float, noise: float) -> bool:
    raises = False
    for at in range(len(mine)):
        raises |= mine[at].trial > mine[at].used * (1 + fraction) + noise
    return raises


@kernel
def _gains(mine: Records[_End], exponent: float, fraction: float) -> bool:
    gain = scale = 0.0
    for at in range(len(mine)):
        if mine[at].trial != mine[at].used:
            after = _reward(mine[at], exponent, mine[at].trial)
            gain, scale = gain + after - mine[at].payoff, max(scale, after)
    return gain > max(fraction, 1e-13) * scale


@kernel
def _plan(mine: Records[_End], planned: Floats) -> None:
    for at in range(len(mine)):
        planned[mine[at].membership] = mine[at].trial


@kernel
def _water_fill(mine: Records[_End], budget: float, exponent: float, last: int) -> float:
    """Leave the best efforts in `trial`, and return the level, or infinity if there is none.

    Among ties, the end `last` (or -1) gets the least.
    """
    if exponent == 1:
        _fill_in_order(mine, budget, last)
        return math.inf
    ceiling = math.inf
    level = _water_level(mine, budget, ceiling)
    # Edges that would get less than nothing drop out, which lowers the level.
    while exponent == LOGARITHM and level < ceiling:
        ceiling, level = level, _water_level(mine, budget, level)
    spent = 0.0
    for at in range(len(mine)):
        end = mine[at]
        end.trial = min(max(end.weight * level - end.shift, 0.0), end.cap)
        spent += end.trial
    if spent > budget * (1 + 1e-14):
        for at in range(len(mine)):
            mine[at].trial *= budget / spent
    return level


@kernel
def _water_level(mine: Records[_End], budget: float, ceiling: float) -> float:
    """Return the level that spends the budget on the edges that want effort at the ceiling.

    Their total is concave in the level, so Newton's method from 0 rises to it in finitely many steps.
    """
    level, open_before = 0.0, -1
    while True:
        left, weights, count = budget, 0.0, 0
        for at in range(len(mine)):
            end = mine[at]
            wanted = end.weight * ceiling > end.shift
            full = end.weight * level - end.shift >= end.cap
            left += (-end.cap if full else end.shift) if wanted else 0.0
            weights += end.weight if wanted & (not full) else 0.0
            count += wanted & (not full)
        if count == 0:
            return ceiling
        if count == open_before:
            return level
        level, open_before = max(level, left / weights), count


@kernel
def _fill_in_order(mine: Records[_End], budget: float, last: int) -> None:
    """Linear edges come steepest first, and each takes what it can."""
    behind = -1
    if last >= 0:
        behind = last
        while behind + 1 < len(mine) and mine[behind + 1].weight >= mine[last].weight * (1 - ROUNDING):
            behind += 1
    for turn in range(len(mine)):
        end = mine[last if turn == behind else turn + (last <= turn < behind)]
        end.trial = min(end.cap, budget)
        budget -= end.trial

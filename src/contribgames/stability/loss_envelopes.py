"""Clears a pair whose ends both have margins, without a look at their other edges.

The one line of `dual_bounds` is tight for small moves, which is where a check without margins is decided.
Only a large move beats a margin, and there the loss has curved away from that line. So each player gets a
line for each of several multipliers λ: whoever takes the effort a from its other projects loses at least
λ·a less an *intercept*. Their envelope bounds the effort that an end will add for a given rise of the edge's
reward, and those efforts bound the rise. From the whole budgets, both fall in turn until nothing is left.

Hypotheses: those of `bilateral`. Payoffs need not be convex or concave.

Correctness: each line is weak duality. By induction no deviation adds more than the efforts at hand, since
the reward is nondecreasing; and in a deviation both ends add something.

Cost: one pass over a player's memberships for each line, and one reward for each step on an edge.
"""

import math
from typing import NamedTuple

import numpy as np

from contribgames.responses.knapsack import evaluate_ends, maximise_lagrangian
from contribgames.responses.workspace import GameArrays, Knapsack, load_item, load_player, upper_bound
from contribgames.rewards.curves import CONCAVE, RISING, set_other, slope, value
from contribgames.runtime.arrays import Floats, Ints, as_int64
from contribgames.runtime.kernels import kernel

# Of the multipliers to the player's present one. Under a square root, the envelope is then within 0.2%.
_RATIOS = np.exp(
    np.cumsum([0, 0.07, 0.08, 0.09, 0.1, 0.11, 0.12, 0.14, 0.16, 0.19, 0.23, 0.3, 0.4, 0.7, 1.3])
)
_LINES = len(_RATIOS)
_ROUNDING = 1e-13
_HALVINGS = 8
_SLACK = 2e-3  # The part of a budget whose worth is added where the curvature is unproven.
_MOST_STEPS, _STALLED = 300, 0.999


class Envelopes(NamedTuple):
    """By player: its multiplier, and how many `intercepts` are `known`. `pair` has those for one edge."""

    multipliers: Floats
    known: Ints
    intercepts: Floats
    pair: Floats


def envelopes_for(count: int) -> Envelopes:
    return Envelopes(
        np.zeros(count), np.zeros(count, np.int64), np.zeros((count, _LINES)), np.zeros((2, _LINES))
    )


@kernel
def find_lines(arrays: GameArrays, knapsack: Knapsack, envelopes: Envelopes, player: int, lines: int) -> None:
    """Work out a player's first lines. Any change on its projects outdates them."""
    count, total, _ = load_player(arrays, knapsack, player, -1)
    worth, proven = 0.0, True
    for index in range(count):
        curve, item = knapsack.curves[index], knapsack.items[index]
        proven &= curve.kind <= RISING
        _whole_range(arrays, knapsack, index)
        if item.needed > 0:
            last_slope = slope(arrays.evaluator, curve, item.needed * (1 - 1e-12))
            worth += min(last_slope * item.needed, item.payoff - item.at_low)
    budget = arrays.budgets[player]
    envelopes.multipliers[player], envelopes.known[player] = (worth / budget if worth > 0 else 0.0), lines
    knapsack.work[0] += lines * count * knapsack.cost[0]
    for line in range(lines):
        multiplier = envelopes.multipliers[player] * _RATIOS[line]
        dual = multiplier * budget if proven else math.inf
        for index in range(count if proven else 0):
            surplus = _surplus(arrays, knapsack, index, multiplier)
            if knapsack.curves[index].kind > CONCAVE:
                surplus = _surplus_bound(
                    arrays, knapsack, index, multiplier, surplus, _SLACK * budget / count
                )
            dual += surplus
        envelopes.intercepts[player, line] = dual * (1 + _ROUNDING) - total


@kernel
def most_gain_alone(arrays: GameArrays, knapsack: Knapsack, envelopes: Envelopes, player: int) -> float:
    """Bound what a player gains alone, by the least of its intercepts."""
    find_lines(arrays, knapsack, envelopes, player, as_int64(_LINES))
    least = math.inf
    for intercept in envelopes.intercepts[player]:
        least = intercept if intercept < least else least
    return least


@kernel
def is_cleared(
    arrays: GameArrays, knapsack: Knapsack, envelopes: Envelopes, edge: int, tolerance: float, margins: Floats
) -> bool:
    """Say whether no move of an edge's ends beats their margins. Each end's first line must be known."""
    for stage in range(3):  # The first line; all lines; and those less the edge's own part of them.
        lines = _LINES if stage else 1
        for end in range(2):
            membership = arrays.evaluator.starts[edge] + end
            player = as_int64(arrays.members[membership])
            if envelopes.known[player] < lines:
                find_lines(arrays, knapsack, envelopes, player, lines)
            for line in range(lines):
                envelopes.pair[end, line] = envelopes.intercepts[player, line] - margins[player]
            if stage == 2:
                _leave_out(arrays, knapsack, envelopes, membership, end)
        if _fall(arrays, knapsack, envelopes, edge, tolerance, lines, 0.0)[0] == 0:
            return True
    return False


@kernel
def guess_move(
    arrays: GameArrays, knapsack: Knapsack, envelopes: Envelopes, edge: int, tolerance: float
) -> tuple[float, float]:
    """Return what the ends add in the move that beats both margins by most, as far as the lines tell.

    It goes on from a call of `is_cleared` that has failed.
    """
    lines = as_int64(_LINES)
    one, other, high = _fall(arrays, knapsack, envelopes, edge, tolerance, lines, 0.0)
    low = 0.0
    for _ in range(_HALVINGS):
        excess = (low + high) / 2 if low > 0 else high / 4
        added = _fall(arrays, knapsack, envelopes, edge, tolerance, lines, excess)
        if added[0] > 0:
            one, other, low = added[0], added[1], excess
        else:
            high = excess
    return one, other


@kernel
def _leave_out(
    arrays: GameArrays, knapsack: Knapsack, envelopes: Envelopes, membership: int, end: int
) -> None:
    """Take the gap of the edge itself off an end's intercepts, since no effort is taken from there."""
    load_item(arrays, knapsack, 0, membership)
    _whole_range(arrays, knapsack, 0)
    effort = arrays.evaluator.efforts[membership]
    payoff = value(arrays.evaluator, knapsack.curves[0], effort)
    for line in range(_LINES):
        multiplier = envelopes.multipliers[arrays.members[membership]] * _RATIOS[line]
        envelopes.pair[end, line] -= _surplus(arrays, knapsack, 0, multiplier) - payoff + multiplier * effort
    knapsack.work[0] += _LINES


@kernel
def _fall(
    arrays: GameArrays,
    knapsack: Knapsack,
    envelopes: Envelopes,
    edge: int,
    tolerance: float,
    lines: int,
    excess: float,
) -> tuple[float, float, float]:
    """Bound what each end adds, and the rise, in a move that beats the margins by an `excess`; 0 is none."""
    first, efforts, curve = arrays.evaluator.starts[edge], arrays.evaluator.efforts, knapsack.curves[0]
    load_item(arrays, knapsack, 0, first)
    before, rise = value(arrays.evaluator, curve, efforts[first]), math.inf
    one = upper_bound(arrays, first) - efforts[first]
    other = upper_bound(arrays, first + 1) - efforts[first + 1]
    players = arrays.members[first : first + 2]
    for _ in range(_MOST_STEPS):
        knapsack.work[0] += 1
        if one <= 0 or other <= 0:
            return 0.0, 0.0, 0.0
        set_other(curve, efforts[first + 1] + other)
        rise, last = (value(arrays.evaluator, curve, efforts[first] + one) - before) * (1 - tolerance), rise
        if not rise < _STALLED * last:
            break
        one = _most_added(envelopes, 0, envelopes.multipliers[players[0]], lines, rise - excess, one)
        other = _most_added(envelopes, 1, envelopes.multipliers[players[1]], lines, rise - excess, other)
    return one, other, rise


@kernel
def _most_added(
    envelopes: Envelopes, end: int, multiplier: float, lines: int, rise: float, most: float
) -> float:
    """Lower a bound on what an end adds, to where its loss and its margin use up the rise."""
    for line in range(lines):
        room = rise + envelopes.pair[end, line]
        if room <= 0:
            return 0.0
        if room < most * multiplier * _RATIOS[line]:
            most = room / (multiplier * _RATIOS[line])
    return most


@kernel
def _whole_range(arrays: GameArrays, knapsack: Knapsack, index: int) -> None:
    curve, item = knapsack.curves[index], knapsack.items[index]
    item.low, item.high = 0.0, min(item.upper_bound, curve.cap)
    evaluate_ends(arrays.evaluator, curve, item)


@kernel
def _surplus(arrays: GameArrays, knapsack: Knapsack, index: int, multiplier: float) -> float:
    """Return the most that an item pays above a multiplier for each unit of effort; or a little less."""
    curve, item = knapsack.curves[index], knapsack.items[index]
    effort, payoff, _ = maximise_lagrangian(arrays.evaluator, curve, item, multiplier)
    return payoff - multiplier * effort


@kernel
def _surplus_bound(
    arrays: GameArrays, knapsack: Knapsack, index: int, multiplier: float, reached: float, slack: float
) -> float:
    """Bound the surplus of a curve that is only known to rise, in steps from its greatest effort down.

    No smaller effort pays more than the one at hand, so those that cost enough are skipped.
    """
    effort, payoff = knapsack.items[index].high, math.inf
    for _ in range(_MOST_STEPS):
        knapsack.work[0] += 1
        payoff = value(arrays.evaluator, knapsack.curves[index], effort)
        reached = max(reached, payoff - multiplier * effort)
        if payoff <= reached + multiplier * slack:
            break
        effort = (payoff - reached) / multiplier - slack
    return max(payoff, reached + multiplier * slack)

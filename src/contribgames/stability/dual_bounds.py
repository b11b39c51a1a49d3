"""For each player, a straight line below what it loses by taking effort from its projects.

Fix a multiplier λ. A membership's *gap* is the most that a change of its effort earns above λ a unit, which
is its part of the duality gap. Whoever takes the effort a from its projects loses at least λ·(a − free),
less the gaps of the memberships that it changes. The line clears most pairs without a look at their other
edges.

Hypotheses: every payoff of the player is convex or concave in its effort. Otherwise the gap is infinite.

Correctness: this is weak duality, which holds for any λ ≥ 0; the choice of λ only makes it tight.

Cost: one pass over the memberships, and up to some 25 where the first λ leaves a gap.
"""

import math

from contribgames.responses.knapsack import evaluate_ends, maximise_lagrangian
from contribgames.responses.multiplier_search import newton_step, next_trial, start_search
from contribgames.responses.workspace import GameArrays, Knapsack, least_payoff_at_risk, load_player
from contribgames.rewards.curves import CONCAVE, slope
from contribgames.runtime.arrays import Ints
from contribgames.runtime.kernels import kernel
from contribgames.runtime.limits import CHUNK
from contribgames.runtime.records import Record, Records


class Line(Record):
    multiplier: float
    free: float
    gap: float  # Of all memberships.
    slack: float  # The least that the tolerance leaves after any move's gaps.


@kernel
def supporting_lines(
    arrays: GameArrays, knapsack: Knapsack, lines: Records[Line], tolerance: float, players: Ints
) -> int:
    last_work = knapsack.work[0] + CHUNK
    for done, player in enumerate(players):
        if knapsack.work[0] > last_work:
            return done
        supporting_line(arrays, knapsack, player, tolerance, lines[player])
    return len(players)


@kernel
def supporting_line(
    arrays: GameArrays, knapsack: Knapsack, player: int, tolerance: float, line: Line
) -> None:
    count, _, line.free = load_player(arrays, knapsack, player, -1)
    line.multiplier, line.gap, line.slack = math.inf, math.inf, -math.inf
    needed = 0.0
    for index in range(count):
        curve, item = knapsack.curves[index], knapsack.items[index]
        if curve.kind > CONCAVE:
            line.multiplier = 0.0
            return
        item.low, item.high = 0.0, min(item.upper_bound, curve.cap)
        evaluate_ends(arrays.evaluator, curve, item)
        if item.needed > 0:
            needed += item.needed
            last_slope = slope(arrays.evaluator, curve, item.needed * (1 - 1e-12))
            line.multiplier = min(line.multiplier, last_slope, (item.payoff - item.at_low) / item.needed)
    if needed == 0:
        line.multiplier = 0.0
    least = tolerance * least_payoff_at_risk(knapsack, count) if line.free == 0 else 0.0
    line.gap = _gaps(arrays, knapsack, count, line.multiplier)[0]
    if line.gap > least / 2 and needed > 0 and line.multiplier > 0:
        line.multiplier = _best_multiplier(arrays, knapsack, count, line.multiplier, needed)
        line.gap = _gaps(arrays, knapsack, count, line.multiplier)[0]
    line.slack = least - line.gap
    if line.slack < least / 16 and _outweighed(knapsack, count, tolerance, least / 16, line.free > 0):
        line.slack = least / 16


@kernel
def _gaps(
    arrays: GameArrays, knapsack: Knapsack, count: int, multiplier: float
) -> tuple[float, float, float]:
    """Leave each item's gap in `trial`; return their sum, the demand, and its change with log λ."""
    gap = demand = change = 0.0
    knapsack.work[0] += count * knapsack.cost[0]
    for index in range(count):
        item = knapsack.items[index]
        effort, payoff, moved = maximise_lagrangian(
            arrays.evaluator, knapsack.curves[index], item, multiplier
        )
        item.trial = max(0.0, payoff - item.payoff - multiplier * (effort - item.needed))
        gap, demand, change = gap + item.trial, demand + effort, change + moved
    return gap, demand, change


@kernel
def _best_multiplier(
    arrays: GameArrays, knapsack: Knapsack, count: int, least: float, needed: float
) -> float:
    """Return the multiplier, from `least` up, with the least total gap: its demand is what is needed."""
    search = start_search(least, least, math.inf, 1.001)
    for _ in range(80):
        _, demand, change = _gaps(arrays, knapsack, count, search.trial)
        if abs(demand - needed) <= 1e-12 * needed:
            return search.trial
        search = next_trial(search, demand > needed, newton_step(search.trial, demand, change, needed), 0.0)
        if search.high - search.low <= 5e-5 * max(search.low - least, 1e-3 * least):
            break
    return search.high if search.high < math.inf else search.low


@kernel
def _outweighed(
    knapsack: Knapsack, count: int, tolerance: float, slack: float, has_free_effort: bool
) -> bool:
    """Say whether any move's tolerance covers the slack and the gaps of the projects that it changes.

    A project large enough to cover all the gaps drops out, and then the rest is judged alone.
    """
    cut, kept = math.inf, count + 1
    while True:
        gap, smaller, needed = 0.0, 0, 0.0
        for index in range(count):
            if knapsack.items[index].payoff < cut:
                gap, smaller = gap + knapsack.items[index].trial, smaller + 1
                needed += knapsack.items[index].needed
        if needed == 0 and (gap == 0 or not has_free_effort):
            return True
        if smaller == kept:
            return False
        cut, kept = (gap + slack) / tolerance, smaller

"""Decides whether a player gains by moving alone.

The knapsack gives a best response and a bound on the gain of any. The tolerance is relative to the largest
payoff that a move changes, so a bound g clears every move that changes a payoff of g / tolerance or more.
Those memberships are then frozen, and the rest is searched again at its own, smaller scale.

Hypotheses: those of the knapsack. Where they fail a deviation may still be found, and the outcome is
otherwise `UNDECIDED`.

Correctness: each move changes a largest payoff, and is cleared by the bound of the last round in which that
payoff was not frozen.

Cost: one knapsack, and one more for each order of scale among the player's payoffs.
"""

import math

from contribgames.model.tolerance import NOISE, RESOLUTION
from contribgames.responses.knapsack import solve_knapsack
from contribgames.responses.workspace import GameArrays, Knapsack, least_payoff_at_risk, load_player
from contribgames.rewards.curves import value
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.kernels import kernel
from contribgames.runtime.limits import CHUNK

NO_DEVIATION, DEVIATION, UNDECIDED = range(3)


@kernel
def find_unilateral_deviation(
    arrays: GameArrays, knapsack: Knapsack, player: int, tolerance: float, margin: float
) -> tuple[int, float]:
    """Look for a move that gains more than `margin` plus the tolerance; return the outcome and the gain.

    For `DEVIATION`, each new effort is in the items' `best`.
    """
    everything, total, free = load_player(arrays, knapsack, player, -1)
    count, items = everything, knapsack.items
    while count:
        budget = free
        for index in range(count):
            budget += items[index].needed
        if budget == 0:
            break
        # Without free effort a gain costs some payoff a little, even where rounding does not show it.
        at_risk = least_payoff_at_risk(knapsack, count) if free == 0 else 0.0
        allowed = tolerance * at_risk
        best, bound = solve_knapsack(arrays.evaluator, knapsack, count, budget, total + margin + allowed / 2)
        gain, scale = evaluate_response(arrays, knapsack, count)
        if gain > margin + tolerance * max(scale, at_risk) / 2:
            for index in range(count, everything):
                items[index].best = items[index].needed
            return DEVIATION, gain
        excess = bound - total - margin + NOISE * abs(total)
        if excess <= allowed:
            break
        kept, total = _freeze(knapsack, count, everything, excess / tolerance)
        if kept == count:
            settled = gain == 0 and bound <= best + 1e-12 * abs(best)
            return (NO_DEVIATION if settled or excess <= 0 else UNDECIDED), 0.0
        count = kept
    return NO_DEVIATION, 0.0


@kernel
def evaluate_response(arrays: GameArrays, knapsack: Knapsack, count: int) -> tuple[float, float]:
    """Return the gain of the efforts in `best`, and its scale."""
    gain = scale = noise = 0.0
    for index in range(count):
        curve, item = knapsack.curves[index], knapsack.items[index]
        after = value(arrays.evaluator, curve, item.best)
        if after != item.payoff or item.best < item.needed * (1 - RESOLUTION):
            gain += after - item.payoff
            scale = max(scale, abs(after), abs(item.payoff))
            noise += NOISE * (abs(after) + abs(curve.coefficient * arrays.evaluator.base[curve.project]))
    return (gain if abs(gain) > noise else 0.0), scale


@kernel
def _freeze(knapsack: Knapsack, count: int, spare: int, size: float) -> tuple[int, float]:
    """Move the items of at least this payoff to the back; return the number and payoff of the rest."""
    index, total = 0, 0.0
    while index < count:
        if size <= abs(knapsack.items[index].payoff) and size < math.inf:
            count -= 1
            _swap(knapsack, index, count, spare)
        else:
            total += knapsack.items[index].payoff
            index += 1
    return count, total


@kernel
def apply_response(arrays: GameArrays, knapsack: Knapsack, count: int) -> None:
    """Make the efforts in `best` the state."""
    for index in range(count):
        arrays.evaluator.efforts[knapsack.curves[index].membership] = knapsack.items[index].best


@kernel
def fix_and_respond(
    arrays: GameArrays, knapsack: Knapsack, player: int, membership: int, effort: float
) -> None:
    """Change the state: the player puts an effort on one membership, and makes the best of what is left."""
    count = load_player(arrays, knapsack, player, membership)[0]
    split_the_rest(arrays, knapsack, count, max(0.0, arrays.budgets[player] - effort))
    apply_response(arrays, knapsack, count)
    arrays.evaluator.efforts[membership] = effort


@kernel
def split_the_rest(arrays: GameArrays, knapsack: Knapsack, count: int, budget: float) -> float:
    """Solve the knapsack, and return its bound. What suffices for the present payoffs keeps them.

    Otherwise a trifling improvement of a huge payoff would set the scale of the move.
    """
    bound = solve_knapsack(arrays.evaluator, knapsack, count, budget, -math.inf)[1]
    gain, scale = evaluate_response(arrays, knapsack, count)
    for index in range(count):
        budget -= knapsack.items[index].needed * (1 - NOISE)
    if budget >= 0 and gain <= RESOLUTION * scale:
        for index in range(count):
            knapsack.items[index].best = knapsack.items[index].needed
    return bound


@kernel
def scan_players(
    arrays: GameArrays,
    knapsack: Knapsack,
    tolerance: float,
    margins: Floats,
    outcomes: Ints,
    gains: Floats,
    players: Ints,
) -> int:
    last_work = knapsack.work[0] + CHUNK
    for done, player in enumerate(players):
        if knapsack.work[0] > last_work:
            return done
        outcomes[player], gains[player] = find_unilateral_deviation(
            arrays, knapsack, player, tolerance, margins[player]
        )
    return len(players)


@kernel
def _swap(knapsack: Knapsack, one: int, other: int, spare: int) -> None:
    for source, target in ((one, spare), (other, one), (spare, other)):
        knapsack.curves[target] = knapsack.curves[source]
        knapsack.items[target] = knapsack.items[source]

"""A player's best response: the continuous knapsack max Σ fᵢ(tᵢ) with Σ tᵢ ≤ B and lᵢ ≤ tᵢ ≤ uᵢ.

It is solved by branch and bound on the Lagrangian dual. For a multiplier λ ≥ 0 each item maximises fᵢ(t) −
λt on its own, and λB plus those maxima bounds every split. `solve_dual` finds the best λ. Efforts that
spend B follow from those just above and below it, with at most one item part of the way up a jump of its
demand; that item's range is split in two.

Hypotheses: each fᵢ is nondecreasing, and convex or concave between its floor and its cap. Any other curve
is searched on a grid, and the bound is then infinite.

Correctness: weak duality makes the bound valid at any λ, so an inexact λ or an early stop only loosens it.
For concave curves there is no duality gap, and so no branching.

Cost: a few passes over the items for concave curves. In general the problem is NP-hard, so the work is
capped, and the caller gets the bound reached.
"""

import math

from contribgames.model.tolerance import ROUNDING
from contribgames.responses.multiplier_search import newton_step, next_trial, start_search
from contribgames.responses.workspace import MAX_DEPTH, Item, Knapsack
from contribgames.rewards.bytecode import Evaluator
from contribgames.rewards.curves import CONCAVE, CONVEX, MAXIMUM, Curve, inverse_marginal, value
from contribgames.runtime.kernels import kernel

_MOST_WORK = 2_000_000  # Keeps one call well under a second.
_MOST_GUESSED_NODES = 20
_PRECISION = 1e-13
_ITEM, _SPLIT, _ABOVE = range(3)
_GRID = 24
_GOLDEN = (math.sqrt(5) - 1) / 2


@kernel
def solve_knapsack(
    evaluator: Evaluator, knapsack: Knapsack, count: int, budget: float, enough: float
) -> tuple[float, float]:
    """Split a budget among the first `count` items, and leave the efforts in `best`.

    Return their total payoff, and a bound on that of any split. Splits that earn no more than `enough` are
    not worth searching for.
    """
    proven = True
    for index in range(count):
        proven &= knapsack.curves[index].kind <= CONCAVE
    best = bound = -math.inf
    depth, nodes = 0, 0
    last_work = knapsack.work[0] + _MOST_WORK
    while True:
        _restrict(evaluator, knapsack, count, budget, depth)
        node_bound, fractional = solve_dual(evaluator, knapsack, count, budget)
        nodes += 1
        if node_bound > -math.inf:
            payoff = 0.0
            for index in range(count):
                payoff += value(evaluator, knapsack.curves[index], knapsack.items[index].trial)
            if payoff > best:
                best = payoff
                for index in range(count):
                    knapsack.items[index].best = knapsack.items[index].trial
        promising = node_bound > max(best + _PRECISION * abs(best), enough)
        affordable = knapsack.work[0] < last_work and (proven or nodes < _MOST_GUESSED_NODES)
        if promising and affordable and fractional >= 0 and depth < MAX_DEPTH:
            curve, item = knapsack.curves[fractional], knapsack.items[fractional]
            hinge = curve.kind >= CONCAVE and item.low < curve.floor
            knapsack.path[depth, _ITEM], knapsack.path[depth, _ABOVE] = fractional, 0.0
            knapsack.path[depth, _SPLIT] = curve.floor if hinge else item.trial
            depth += 1
            continue
        bound = max(bound, node_bound)
        while depth and knapsack.path[depth - 1, _ABOVE]:
            depth -= 1
        if not depth:
            return best, (max(bound, best) if proven else math.inf)
        knapsack.path[depth - 1, _ABOVE] = 1.0


@kernel
def _restrict(evaluator: Evaluator, knapsack: Knapsack, count: int, budget: float, depth: int) -> None:
    """Set the items' ranges by the branches taken. Some best split gives a steeper twin no less."""
    for index in range(count):
        item = knapsack.items[index]
        # A budget that was added up from efforts may pass the bound by rounding, and is still spent whole.
        most = item.upper_bound if item.upper_bound < budget * (1 - ROUNDING) else budget
        item.low, item.high = item.lower_bound, min(most, knapsack.curves[index].cap)
    knapsack.work[0] += depth * count // 8
    for node in range(depth):
        chosen, split = int(knapsack.path[node, _ITEM]), knapsack.path[node, _SPLIT]
        for index in range(count):
            item, curve = knapsack.items[index], knapsack.curves[index]
            if knapsack.path[node, _ABOVE]:
                if index == chosen or _is_steeper(evaluator, curve, knapsack.curves[chosen]):
                    item.low = max(item.low, split)
            elif index == chosen or _is_steeper(evaluator, knapsack.curves[chosen], curve):
                item.high = min(item.high, split)


@kernel
def _is_steeper(evaluator: Evaluator, one: Curve, other: Curve) -> bool:
    """Say whether one curve of the same h rises at least as fast everywhere; memberships break ties."""
    if one.aggregator > MAXIMUM or evaluator.form_of[one.project] != evaluator.form_of[other.project]:
        return False
    if one.kind > CONCAVE or one.coefficient < other.coefficient:
        return False
    if one.cap < other.cap or one.floor > other.floor:
        return False
    for column in range(evaluator.constants.shape[1]):
        if evaluator.constants[one.project, column] != evaluator.constants[other.project, column]:
            return False
    tied = one.coefficient == other.coefficient and one.cap == other.cap and one.floor == other.floor
    return bool(not tied or one.membership < other.membership)


@kernel
def evaluate_ends(evaluator: Evaluator, curve: Curve, item: Item) -> None:
    """Note the values at the ends of an item's range."""
    item.at_low = value(evaluator, curve, item.low)
    item.at_high = value(evaluator, curve, item.high) if item.high > item.low else item.at_low


@kernel
def maximise_lagrangian(
    evaluator: Evaluator, curve: Curve, item: Item, multiplier: float
) -> tuple[float, float, float]:
    """Return the t in the item's range with the greatest f(t) − λt, f(t), and t's change with log λ.

    For a curve of unproven curvature this is a good guess, and no bound follows from it.
    """
    effort, payoff, change = item.high, item.at_high, 0.0
    if curve.kind == CONCAVE and curve.floor < item.high:
        effort, change = inverse_marginal(evaluator, curve, multiplier, max(item.low, curve.floor), item.high)
        payoff = value(evaluator, curve, effort)
    elif curve.kind > CONCAVE:
        effort = _grid_search(evaluator, curve, multiplier, item.low, item.high)
        payoff = value(evaluator, curve, effort)
    if payoff - item.at_low > multiplier * (effort - item.low):
        return effort, payoff, change
    return item.low, item.at_low, 0.0


@kernel
def _grid_search(evaluator: Evaluator, curve: Curve, multiplier: float, low: float, high: float) -> float:
    step, best, most = (high - low) / _GRID, low, -math.inf
    for index in range(_GRID + 1):
        effort = high if index == _GRID else low + index * step
        lagrangian = value(evaluator, curve, effort) - multiplier * effort
        if lagrangian > most:
            best, most = effort, lagrangian
    left, right = max(low, best - step), min(high, best + step)
    for _ in range(30):
        near, far = right - _GOLDEN * (right - left), left + _GOLDEN * (right - left)
        if value(evaluator, curve, near) - value(evaluator, curve, far) > multiplier * (near - far):
            right = far
        else:
            left = near
    return left if value(evaluator, curve, left) - multiplier * left > most else best


@kernel
def solve_dual(evaluator: Evaluator, knapsack: Knapsack, count: int, budget: float) -> tuple[float, int]:
    """Bound the total payoff within the items' ranges, and leave feasible efforts in `trial`.

    Return the bound and the item to branch on, or -1. The search keeps the efforts at one multiplier that
    is too high (`under`) and one too low (`over`). Where Newton's step fails it tries the slope of the
    chord between the two, which lands on a jump of the demand exactly.
    """
    items, spare = knapsack.items, budget
    knapsack.work[0] += count * knapsack.cost[0]
    for index in range(count):
        spare -= items[index].low
    if spare < -1e-14 * budget:
        return -math.inf, -1
    under = over = payoff_under = payoff_over = 0.0
    for index in range(count):
        curve, item = knapsack.curves[index], items[index]
        item.high = max(item.low, min(item.high, item.low + spare))
        evaluate_ends(evaluator, curve, item)
        rises = item.at_high > item.at_low
        item.under, item.over = item.low, (item.high if rises else item.low)
        item.trial = item.over
        under, payoff_under = under + item.under, payoff_under + item.at_low
        over, payoff_over = over + item.over, payoff_over + (item.at_high if rises else item.at_low)
    if over <= budget * (1 + 1e-14):
        return payoff_over, -1
    bound, chord = payoff_over, (payoff_over - payoff_under) / (over - under)
    search = start_search(chord, 0.0, math.inf, 1e30)
    for _ in range(300):
        multiplier, reachable = search.trial, payoff_under + chord * (budget - under)
        if bound - reachable <= 2e-15 * abs(bound) or not chord > 0:
            break
        demand = payoff = change = 0.0
        knapsack.work[0] += count * knapsack.cost[0]
        for index in range(count):
            effort, earned, moved = maximise_lagrangian(
                evaluator, knapsack.curves[index], items[index], multiplier
            )
            items[index].trial = effort
            demand, payoff, change = demand + effort, payoff + earned, change + moved
        bound = min(bound, payoff + multiplier * (budget - demand))
        if abs(demand - budget) <= 1e-13 * budget:
            for index in range(count):
                items[index].trial *= min(1.0, budget / demand)
            return bound, -1
        if demand > budget:
            stuck, over, payoff_over = demand == over, demand, payoff
        else:
            stuck, under, payoff_under = demand == under, demand, payoff
        for index in range(count):
            item = items[index]
            item.under, item.over = (item.under, item.trial) if demand > budget else (item.trial, item.over)
        if stuck and multiplier == chord:
            break
        chord = (payoff_over - payoff_under) / (over - under)
        search = next_trial(search, demand > budget, newton_step(multiplier, demand, change, budget), chord)
    return bound, _recover_primal(knapsack, count, (budget - under) / (over - under))


@kernel
def _recover_primal(knapsack: Knapsack, count: int, fraction: float) -> int:
    """Spend the budget between `under` and `over`, with at most one item part of the way up a jump."""
    jumps, fractional = 0.0, -1
    for index in range(count):
        curve, item = knapsack.curves[index], knapsack.items[index]
        small = item.over - item.under < (item.high - item.low) / _GRID
        smooth = item.under >= curve.floor and (curve.kind == CONCAVE or (curve.kind != CONVEX and small))
        item.trial = item.under + fraction * (item.over - item.under) if smooth else -1.0
        jumps += 0.0 if smooth else fraction * (item.over - item.under)
    for index in range(count):
        item = knapsack.items[index]
        if item.trial < 0:
            jump = item.over - item.under
            item.trial = item.over if jumps >= jump * (1 - 1e-14) else item.under + max(jumps, 0.0)
            fractional = index if 0 < jumps < jump * (1 - 1e-14) else fractional
            jumps -= jump
    return fractional

"""The subproblems of the Lagrangian: the most that a project can earn above the cost of its efforts.

The cost of an effort is its multiplier times the effort. Each solver returns an upper bound on that
*surplus*, and leaves efforts that come near it in `evaluator.efforts`.

Hypotheses: the reward is nondecreasing, and of one of the kinds that `_kinds` lists.

Correctness: each kind reduces to corners, to closed forms or to one effort at a time, as its function says.
Along one effort, a convex reward peaks at an end, and a concave one where its slope falls to the
multiplier. Any other is scanned downwards: between two efforts of the scan, the surplus is at most the
reward at the higher less the cost at the lower. Such a bound exceeds the surplus by about the fraction
`coarseness` of the cost.

Cost: at most quadratic in a project's size, but exponential for corners; a scan multiplies that by its
number of steps, and a pair may need one scan inside another.
"""

import math
from typing import NamedTuple

import numpy as np

from contribgames.model.hypotheses import CONVEX_VANISHING, Hypothesis
from contribgames.model.indexed_game import IndexedGame
from contribgames.rewards.bytecode import Evaluator
from contribgames.rewards.curves import (
    CONCAVE,
    POWER,
    Curve,
    Curves,
    inverse_marginal,
    load_curve,
    load_outer_function,
    new_curves,
    set_other,
    value,
)
from contribgames.rewards.expression import Expr
from contribgames.rewards.forms import Aggregator, OuterFunction
from contribgames.runtime import limits
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.kernels import inline_kernel, kernel
from contribgames.runtime.limits import CHUNK

UNSOLVED, MINIMUM, MAXIMUM, CORNERS, ALL_OR_NONE, SUM, PRODUCT, SEPARABLE, PAIR = range(-1, 8)

_FINEST_DOUBLE_SCAN = 1 / 32


class Subproblems(NamedTuple):
    """Each membership's multiplier and upper bound, each project's kind and surplus, and scratch space."""

    multipliers: Floats
    upper_bounds: Floats
    kinds: Ints
    surpluses: Floats
    curves: Curves
    responses: Floats
    work: Ints


def subproblems_of(game: IndexedGame) -> Subproblems:
    """Lay them out; the multipliers and a first bound on each surplus are the caller's to fill in."""
    upper_bounds, surpluses = np.array(game.network.upper_bounds()), np.zeros(game.network.project_count)
    scratch = new_curves(1), np.zeros(limits.LARGEST_TEAM_FOR_SUBPROBLEMS), np.zeros(1, np.int64)
    return Subproblems(game.no_effort(), upper_bounds, _kinds(game), surpluses, *scratch)


def _kinds(game: IndexedGame) -> Ints:
    """Give each project the first kind that fits it."""
    rewards, sizes = game.rewards, game.network.sizes
    closed_form = rewards.outer_functions != OuterFunction.OTHER
    rules = (
        (UNSOLVED, ~game.satisfies(Hypothesis.NONDECREASING)),
        (MINIMUM, game.satisfies(Hypothesis.OF_MINIMUM)),
        (MAXIMUM, game.satisfies(Hypothesis.OF_MAXIMUM)),
        (ALL_OR_NONE, game.satisfies(CONVEX_VANISHING)),
        (CORNERS, game.satisfies(Hypothesis.CONVEX) & (sizes <= limits.LARGEST_TEAM_FOR_CORNERS)),
        (UNSOLVED, sizes > limits.LARGEST_TEAM_FOR_SUBPROBLEMS),
        (SUM, rewards.aggregators == Aggregator.SUM),
        (PRODUCT, (rewards.aggregators == Aggregator.PRODUCT) & closed_form),
        (SEPARABLE, np.array([_separates(form.shape) for form in rewards.forms])[rewards.form_of]),
        (PAIR, sizes == 2),
    )
    return np.select([holds for _, holds in rules], [kind for kind, _ in rules], UNSOLVED)


def _separates(shape: Expr) -> bool:
    """Say whether a shape is a sum of terms that each depend on one effort."""
    if shape.op == "add":
        return all(map(_separates, shape.args))
    if shape.op == "all_sum":
        return not any(node.op.startswith("all_") for node in shape.args[0].nodes())
    return shape.variables in (set(), {"x"}, {"y"})


@kernel
def bound_surpluses(evaluator: Evaluator, problems: Subproblems, coarseness: float, projects: Ints) -> int:
    """Do some of the projects, and return how many."""
    done = problems.work[0] = 0
    while done < len(projects) and problems.work[0] < CHUNK:
        project = projects[done]
        first, end, kind = evaluator.starts[project], evaluator.starts[project + 1], problems.kinds[project]
        for membership in range(first, end):
            evaluator.efforts[membership] = 0.0
        load_outer_function(evaluator, project, problems.curves[0])
        problems.work[0] += end - first
        if kind <= MAXIMUM:
            surplus = _through_extreme(evaluator, problems, first, end, kind == MINIMUM, coarseness)
        elif kind <= ALL_OR_NONE:
            surplus = _at_corners(evaluator, problems, project, kind == ALL_OR_NONE)
        elif kind == PRODUCT:
            surplus = _through_product(evaluator, problems, first, end)
        elif kind == PAIR:
            surplus = _of_pair(evaluator, problems, first, coarseness)
        else:
            surplus = _member_by_member(evaluator, problems, project, kind == SUM, coarseness)
        problems.surpluses[project] = min(problems.surpluses[project], surplus)
        done += 1
    return done


@kernel
def _step_down(effort: float, high: float, lead: float, multiplier: float, coarseness: float) -> float:
    """Return the next effort of a scan. No effort that costs more than the reward's lead can do better."""
    return min(effort * (1 - coarseness), lead / multiplier) if effort > high * coarseness**2 / 4 else 0.0


@kernel
def _along(
    evaluator: Evaluator, problems: Subproblems, multiplier: float, high: float, coarseness: float
) -> tuple[float, float]:
    """Return the bound and the effort for the curve that is loaded."""
    curve = problems.curves[0]
    effort, chosen = min(high, curve.cap), 0.0
    best = bound = value(evaluator, curve, 0.0)
    if curve.kind == CONCAVE and multiplier > 0:
        effort = inverse_marginal(evaluator, curve, multiplier, 0.0, high)[0]
    while effort > 0:
        reward = value(evaluator, curve, effort)
        problems.work[0] += 4
        if reward - multiplier * effort > best:
            best, chosen = reward - multiplier * effort, effort
        if curve.kind <= CONCAVE or reward <= best:
            break
        effort = _step_down(effort, high, reward - best, multiplier, coarseness)
        bound = max(bound, reward - multiplier * effort)
    return max(bound, best), chosen


@inline_kernel
def _for_member(
    evaluator: Evaluator, problems: Subproblems, membership: int, coarseness: float
) -> tuple[float, float]:
    multiplier, high = problems.multipliers[membership], problems.upper_bounds[membership]
    return _along(evaluator, problems, multiplier, high, coarseness)


@kernel
def _through_extreme(
    evaluator: Evaluator, problems: Subproblems, first: int, end: int, of_minimum: bool, coarseness: float
) -> float:
    """Under the minimum all members give the same; under the maximum only one gives."""
    if of_minimum:
        multiplier, high = 0.0, math.inf
        for membership in range(first, end):
            multiplier += problems.multipliers[membership]
            high = min(high, problems.upper_bounds[membership])
        bound, effort = _along(evaluator, problems, multiplier, high, coarseness)
        for membership in range(first, end):
            evaluator.efforts[membership] = effort
        return bound
    bound, chosen = 0.0, first
    for membership in range(first, end):
        own, effort = _for_member(evaluator, problems, membership, coarseness)
        if own > bound:
            evaluator.efforts[chosen] = 0.0
            bound, chosen, evaluator.efforts[membership] = own, membership, effort
    return bound


@kernel
def _at_corners(evaluator: Evaluator, problems: Subproblems, project: int, only_all: bool) -> float:
    """Try the sets of members who give everything, written in binary; -1 is the set of all."""
    first, end, curve = evaluator.starts[project], evaluator.starts[project + 1], problems.curves[0]
    best, chosen = 0.0, 0
    for corner in range(-1, 0 if only_all else 2 ** (end - first) - 1):
        cost = _go_to_corner(evaluator.efforts, problems, first, end, corner)
        load_curve(evaluator, project, first, curve)
        surplus = value(evaluator, curve, evaluator.efforts[first]) - cost
        problems.work[0] += end - first
        if surplus > best:
            best, chosen = surplus, corner
    _go_to_corner(evaluator.efforts, problems, first, end, chosen)
    return best


@inline_kernel
def _go_to_corner(efforts: Floats, problems: Subproblems, first: int, end: int, corner: int) -> float:
    """Set the efforts of a corner, and return their cost."""
    cost = 0.0
    for membership in range(first, end):
        efforts[membership] = problems.upper_bounds[membership] * (corner >> min(membership - first, 62) & 1)
        cost += problems.multipliers[membership] * efforts[membership]
    return cost


@kernel
def _member_by_member(
    evaluator: Evaluator, problems: Subproblems, project: int, summed: bool, coarseness: float
) -> float:
    """If the reward depends on the sum, use the cheapest effort first; if it separates, each alone."""
    first, end = evaluator.starts[project], evaluator.starts[project + 1]
    bound, last = 0.0, -1
    for membership in range(first, end):
        for other in range(first, end):
            used_up = summed and _is_cheaper(problems, other, membership)
            evaluator.efforts[other] = problems.upper_bounds[other] * used_up
        own, effort = _with_others(evaluator, problems, project, membership, coarseness)
        problems.work[0] += end - first
        if not summed:
            bound += own
        elif own > bound:
            bound, last = own, membership
        problems.responses[membership - first] = effort
    for membership in range(first, end):
        effort = problems.responses[membership - first]
        if summed and membership != last:
            used_up = last >= 0 and _is_cheaper(problems, membership, last)
            effort = problems.upper_bounds[membership] * used_up
        evaluator.efforts[membership] = effort
    return bound


@kernel
def _is_cheaper(problems: Subproblems, one: int, other: int) -> bool:
    return (problems.multipliers[one], one) < (problems.multipliers[other], other)


@kernel
def _with_others(
    evaluator: Evaluator, problems: Subproblems, project: int, membership: int, coarseness: float
) -> tuple[float, float]:
    """Return the bound and the effort for one member, with the others' efforts as they are, and paid for."""
    load_curve(evaluator, project, membership, problems.curves[0])
    bound, effort = _for_member(evaluator, problems, membership, coarseness)
    for other in range(evaluator.starts[project], evaluator.starts[project + 1]):
        bound -= problems.multipliers[other] * evaluator.efforts[other] * (other != membership)
    return bound, effort


@kernel
def _of_pair(evaluator: Evaluator, problems: Subproblems, first: int, coarseness: float) -> float:
    """Scan the second member's effort, with the first member's best response to each."""
    curve = problems.curves[0]
    multiplier, high = problems.multipliers[first + 1], problems.upper_bounds[first + 1]
    if curve.kind > CONCAVE:
        coarseness = max(coarseness, _FINEST_DOUBLE_SCAN)
    curve.membership = first
    set_other(curve, 0.0)
    best, evaluator.efforts[first] = _for_member(evaluator, problems, first, coarseness)
    bound, effort = best, high
    while effort > 0:
        set_other(curve, effort)
        reward, response = _for_member(evaluator, problems, first, coarseness)
        if reward - multiplier * effort > best:
            best = reward - multiplier * effort
            evaluator.efforts[first], evaluator.efforts[first + 1] = response, effort
        if reward <= best:
            break
        effort = _step_down(effort, high, reward - best, multiplier, coarseness)
        bound = max(bound, reward - multiplier * effort)
    return max(bound, best)


@kernel
def _through_product(evaluator: Evaluator, problems: Subproblems, first: int, end: int) -> float:
    """A product is cheapest if each member's effort costs the same, as far as its upper bound allows.

    Between two such costs that reach an upper bound, the surplus has at most one peak.
    """
    curve = problems.curves[0]
    best = chosen = 0.0
    for limiting in range(first, end):
        limit = problems.multipliers[limiting] * problems.upper_bounds[limiting]
        product, rising = 1.0, 0
        for membership in range(first, end):
            product *= _effort_at(problems, membership, limit)
            rising += problems.multipliers[membership] * problems.upper_bounds[membership] >= limit
        for own_cost in (limit, limit * _peak(curve, product, rising, limit)):
            product, cost = 1.0, 0.0
            for membership in range(first, end):
                effort = _effort_at(problems, membership, own_cost)
                product, cost = product * effort, cost + problems.multipliers[membership] * effort
            surplus = value(evaluator, curve, product) - cost
            if surplus > best:
                best, chosen = surplus, own_cost
        problems.work[0] += 4 * (end - first)
    for membership in range(first, end):
        evaluator.efforts[membership] = _effort_at(problems, membership, chosen) if best > 0 else 0.0
    return best


@kernel
def _effort_at(problems: Subproblems, membership: int, own_cost: float) -> float:
    multiplier, high = problems.multipliers[membership], problems.upper_bounds[membership]
    effort: float = high if own_cost >= multiplier * high else own_cost / multiplier
    return effort


@kernel
def _peak(curve: Curve, product: float, rising: int, limit: float) -> float:
    """Return the fraction s of the cost `limit` at which a rise of `product * s**rising` stops paying."""
    if limit == 0:
        return 1.0
    if curve.outer == POWER:
        degree = rising * curve.theta
        slope = curve.coefficient * curve.theta * product**curve.theta / limit
        return 1.0 if degree >= 1 or slope >= 1 else float(slope ** (1 / (1 - degree)))
    worth, reach, fraction = curve.coefficient / limit, curve.theta * product, 1.0
    if rising == 1:
        return float(min(1.0, max(0.0, worth - 1 / reach)))
    for _ in range(10_000):  # This falls to the greatest fraction at which slope and cost agree.
        lower = worth / (1 + 1 / (reach * fraction**rising))
        if not 0 < lower < fraction * (1 - 1e-9):
            break
        fraction = lower
    return fraction

"""The most that a project can earn above the cost of its efforts, at one price for each member.

Every function returns an upper bound on that surplus, and leaves efforts that come near it in
`evaluator.efforts`. Where nothing is known but that the reward rises, the bound comes from a scan, and
exceeds the surplus by about the share `coarseness` of the cost.
"""

import math

from contribgames.optima.search.offer import Offer
from contribgames.optima.search.products import through_product
from contribgames.rewards.bytecode import Evaluator
from contribgames.rewards.curves import (
    CONCAVE,
    Curve,
    inverse_marginal,
    load_curve,
    load_outer_function,
    set_other,
    value,
)
from contribgames.runtime.arrays import Ints
from contribgames.runtime.kernels import kernel
from contribgames.runtime.limits import CHUNK

LEAST, GREATEST, CORNERS, ALL_OR_NONE, SUM, PRODUCT, SEPARABLE, PAIR = range(8)

_FINEST_DOUBLE_SCAN = 1 / 32


@kernel
def bound_surpluses(evaluator: Evaluator, offer: Offer, coarseness: float, projects: Ints) -> int:
    """Do some of the projects, and return how many."""
    done = offer.work[0] = 0
    while done < len(projects) and offer.work[0] < CHUNK:
        project = projects[done]
        first, end, kind = evaluator.starts[project], evaluator.starts[project + 1], offer.kinds[project]
        for membership in range(first, end):
            evaluator.efforts[membership] = 0.0
        load_outer_function(evaluator, project, offer.curves[0])
        offer.work[0] += end - first
        if kind <= GREATEST:
            surplus = _through_extreme(evaluator, offer, first, end, kind == LEAST, coarseness)
        elif kind <= ALL_OR_NONE:
            surplus = _at_corners(evaluator, offer, project, kind == ALL_OR_NONE)
        elif kind == PRODUCT:
            surplus = through_product(evaluator, offer, first, end)
        elif kind == PAIR:
            surplus = _of_pair(evaluator, offer, first, coarseness)
        else:
            surplus = _member_by_member(evaluator, offer, project, kind == SUM, coarseness)
        offer.surpluses[project] = min(offer.surpluses[project], surplus)
        done += 1
    return done


@kernel
def _step_down(effort: float, high: float, lead: float, price: float, coarseness: float) -> float:
    """Return the next effort of a scan. No effort that costs more than the gain's lead can do better."""
    return min(effort * (1 - coarseness), lead / price) if effort > high * coarseness**2 / 4 else 0.0


@kernel
def _along(
    evaluator: Evaluator, offer: Offer, curve: Curve, price: float, high: float, coarseness: float
) -> tuple[float, float]:
    """Return the bound and the effort for one curve."""
    effort, chosen = min(high, curve.cap), 0.0
    best = bound = value(evaluator, curve, 0.0)
    if curve.kind == CONCAVE and price > 0:
        effort = inverse_marginal(evaluator, curve, price, 0.0, high)[0]
    while effort > 0:
        gain = value(evaluator, curve, effort)
        offer.work[0] += 4
        if gain - price * effort > best:
            best, chosen = gain - price * effort, effort
        if curve.kind <= CONCAVE or gain <= best:
            break
        effort = _step_down(effort, high, gain - best, price, coarseness)
        bound = max(bound, gain - price * effort)
    return max(bound, best), chosen


@kernel
def _through_extreme(
    evaluator: Evaluator, offer: Offer, first: int, end: int, least: bool, coarseness: float
) -> float:
    """Under the minimum all members give the same; under the maximum only one gives."""
    if least:
        price, high = 0.0, math.inf
        for membership in range(first, end):
            price, high = price + offer.prices[membership], min(high, offer.budgets[membership])
        bound, effort = _along(evaluator, offer, offer.curves[0], price, high, coarseness)
        for membership in range(first, end):
            evaluator.efforts[membership] = effort
        return bound
    bound, chosen = 0.0, first
    for membership in range(first, end):
        own, effort = _along(
            evaluator, offer, offer.curves[0], offer.prices[membership], offer.budgets[membership], coarseness
        )
        if own > bound:
            evaluator.efforts[chosen] = 0.0
            bound, chosen, evaluator.efforts[membership] = own, membership, effort
    return bound


@kernel
def _at_corners(evaluator: Evaluator, offer: Offer, project: int, only_all: bool) -> float:
    """Try the sets of members who give everything, written in binary; -1 is the set of all."""
    first, end, curve = evaluator.starts[project], evaluator.starts[project + 1], offer.curves[0]
    best, chosen = 0.0, 0
    for corner in range(-1, 0 if only_all else 2 ** (end - first) - 1):
        cost = 0.0
        for membership in range(first, end):
            evaluator.efforts[membership] = offer.budgets[membership] * (
                corner >> min(membership - first, 62) & 1
            )
            cost += offer.prices[membership] * evaluator.efforts[membership]
        load_curve(evaluator, project, first, curve)
        surplus = value(evaluator, curve, evaluator.efforts[first]) - cost
        offer.work[0] += end - first
        if surplus > best:
            best, chosen = surplus, corner
    for membership in range(first, end):
        evaluator.efforts[membership] = offer.budgets[membership] * (
            chosen >> min(membership - first, 62) & 1
        )
    return best


@kernel
def _member_by_member(
    evaluator: Evaluator, offer: Offer, project: int, summed: bool, coarseness: float
) -> float:
    """If the reward depends on the sum, buy from the cheapest first; if it separates, from each alone."""
    first, end = evaluator.starts[project], evaluator.starts[project + 1]
    bound, last = 0.0, -1
    for membership in range(first, end):
        for other in range(first, end):
            evaluator.efforts[other] = offer.budgets[other] * (
                summed and _is_cheaper(offer, other, membership)
            )
        own, effort = _with_others(evaluator, offer, project, membership, coarseness)
        offer.work[0] += end - first
        if not summed:
            bound += own
        elif own > bound:
            bound, last = own, membership
        offer.replies[membership - first] = effort
    for membership in range(first, end):
        effort = offer.replies[membership - first]
        if summed and membership != last:
            effort = offer.budgets[membership] * (last >= 0 and _is_cheaper(offer, membership, last))
        evaluator.efforts[membership] = effort
    return bound


@kernel
def _is_cheaper(offer: Offer, one: int, other: int) -> bool:
    return (offer.prices[one], one) < (offer.prices[other], other)


@kernel
def _with_others(
    evaluator: Evaluator, offer: Offer, project: int, membership: int, coarseness: float
) -> tuple[float, float]:
    """Return the bound and the effort for one member, with the others' efforts as they are, and paid for."""
    load_curve(evaluator, project, membership, offer.curves[0])
    bound, effort = _along(
        evaluator, offer, offer.curves[0], offer.prices[membership], offer.budgets[membership], coarseness
    )
    for other in range(evaluator.starts[project], evaluator.starts[project + 1]):
        bound -= offer.prices[other] * evaluator.efforts[other] * (other != membership)
    return bound, effort


@kernel
def _of_pair(evaluator: Evaluator, offer: Offer, first: int, coarseness: float) -> float:
    """Scan the second member's effort, with the first member's best reply to each."""
    curve, price, high = offer.curves[0], offer.prices[first + 1], offer.budgets[first + 1]
    if curve.kind > CONCAVE:
        coarseness = max(coarseness, _FINEST_DOUBLE_SCAN)
    curve.membership = first
    set_other(curve, 0.0)
    best, evaluator.efforts[first] = _along(
        evaluator, offer, curve, offer.prices[first], offer.budgets[first], coarseness
    )
    bound, effort = best, high
    while effort > 0:
        set_other(curve, effort)
        gain, reply = _along(evaluator, offer, curve, offer.prices[first], offer.budgets[first], coarseness)
        if gain - price * effort > best:
            best, evaluator.efforts[first], evaluator.efforts[first + 1] = (
                gain - price * effort,
                reply,
                effort,
            )
        if gain <= best:
            break
        effort = _step_down(effort, high, gain - best, price, coarseness)
        bound = max(bound, gain - price * effort)
    return max(bound, best)

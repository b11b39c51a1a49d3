"""The most that a project can earn above the cost of its efforts, at one price for each member.

Every function returns an upper bound on that surplus, and leaves efforts that come near it in
`machine.efforts`. Where nothing is known but that the reward rises, the bound comes from a scan, and
exceeds the surplus by about the share `coarseness` of the cost.
"""

import math

from contribgames.optima.search.offer import Offer
from contribgames.optima.search.products import through_product
from contribgames.rewards.bytecode import Machine
from contribgames.rewards.curves import (
    CONCAVE,
    Curve,
    demand,
    load,
    load_profile,
    set_other,
    value,
)
from contribgames.runtime.arrays import Ints
from contribgames.runtime.kernels import leaf
from contribgames.runtime.slices import SLICE

LEAST, GREATEST, CORNERS, ALL_OR_NONE, SUM, PRODUCT, SEPARABLE, PAIR = range(8)

_FINEST_DOUBLE_SCAN = 1 / 32


@leaf
def bound_surpluses(machine: Machine, offer: Offer, coarseness: float, projects: Ints) -> int:
    """Do some of the projects, and return how many."""
    done = offer.work[0] = 0
    while done < len(projects) and offer.work[0] < SLICE:
        project = projects[done]
        first, end, kind = machine.starts[project], machine.starts[project + 1], offer.kinds[project]
        for seat in range(first, end):
            machine.efforts[seat] = 0.0
        load_profile(machine, project, offer.curves[0])
        offer.work[0] += end - first
        if kind <= GREATEST:
            surplus = _through_extreme(machine, offer, first, end, kind == LEAST, coarseness)
        elif kind <= ALL_OR_NONE:
            surplus = _at_corners(machine, offer, project, kind == ALL_OR_NONE)
        elif kind == PRODUCT:
            surplus = through_product(machine, offer, first, end)
        elif kind == PAIR:
            surplus = _of_pair(machine, offer, first, coarseness)
        else:
            surplus = _member_by_member(machine, offer, project, kind == SUM, coarseness)
        offer.surpluses[project] = min(offer.surpluses[project], surplus)
        done += 1
    return done


@leaf
def _step_down(effort: float, high: float, lead: float, price: float, coarseness: float) -> float:
    """Return the next effort of a scan. No effort that costs more than the gain's lead can do better."""
    return min(effort * (1 - coarseness), lead / price) if effort > high * coarseness**2 / 4 else 0.0


@leaf
def _along(
    machine: Machine, offer: Offer, curve: Curve, price: float, high: float, coarseness: float
) -> tuple[float, float]:
    """Return the bound and the effort for one curve."""
    effort, chosen = min(high, curve.cap), 0.0
    best = bound = value(machine, curve, 0.0)
    if curve.kind == CONCAVE and price > 0:
        effort = demand(machine, curve, price, 0.0, high)[0]
    while effort > 0:
        gain = value(machine, curve, effort)
        offer.work[0] += 4
        if gain - price * effort > best:
            best, chosen = gain - price * effort, effort
        if curve.kind <= CONCAVE or gain <= best:
            break
        effort = _step_down(effort, high, gain - best, price, coarseness)
        bound = max(bound, gain - price * effort)
    return max(bound, best), chosen


@leaf
def _through_extreme(
    machine: Machine, offer: Offer, first: int, end: int, least: bool, coarseness: float
) -> float:
    """Under the minimum all members give the same; under the maximum only one gives."""
    if least:
        price, high = 0.0, math.inf
        for seat in range(first, end):
            price, high = price + offer.prices[seat], min(high, offer.budgets[seat])
        bound, effort = _along(machine, offer, offer.curves[0], price, high, coarseness)
        for seat in range(first, end):
            machine.efforts[seat] = effort
        return bound
    bound, chosen = 0.0, first
    for seat in range(first, end):
        own, effort = _along(
            machine, offer, offer.curves[0], offer.prices[seat], offer.budgets[seat], coarseness
        )
        if own > bound:
            machine.efforts[chosen] = 0.0
            bound, chosen, machine.efforts[seat] = own, seat, effort
    return bound


@leaf
def _at_corners(machine: Machine, offer: Offer, project: int, only_all: bool) -> float:
    """Try the sets of members who give everything, written in binary; -1 is the set of all."""
    first, end, curve = machine.starts[project], machine.starts[project + 1], offer.curves[0]
    best, chosen = 0.0, 0
    for corner in range(-1, 0 if only_all else 2 ** (end - first) - 1):
        cost = 0.0
        for seat in range(first, end):
            machine.efforts[seat] = offer.budgets[seat] * (corner >> min(seat - first, 62) & 1)
            cost += offer.prices[seat] * machine.efforts[seat]
        load(machine, project, first, curve)
        surplus = value(machine, curve, machine.efforts[first]) - cost
        offer.work[0] += end - first
        if surplus > best:
            best, chosen = surplus, corner
    for seat in range(first, end):
        machine.efforts[seat] = offer.budgets[seat] * (chosen >> min(seat - first, 62) & 1)
    return best


@leaf
def _member_by_member(machine: Machine, offer: Offer, project: int, summed: bool, coarseness: float) -> float:
    """If the reward depends on the sum, buy from the cheapest first; if it separates, from each alone."""
    first, end = machine.starts[project], machine.starts[project + 1]
    bound, last = 0.0, -1
    for seat in range(first, end):
        for other in range(first, end):
            machine.efforts[other] = offer.budgets[other] * (summed and _is_cheaper(offer, other, seat))
        own, effort = _with_others(machine, offer, project, seat, coarseness)
        offer.work[0] += end - first
        if not summed:
            bound += own
        elif own > bound:
            bound, last = own, seat
        offer.replies[seat - first] = effort
    for seat in range(first, end):
        effort = offer.replies[seat - first]
        if summed and seat != last:
            effort = offer.budgets[seat] * (last >= 0 and _is_cheaper(offer, seat, last))
        machine.efforts[seat] = effort
    return bound


@leaf
def _is_cheaper(offer: Offer, one: int, other: int) -> bool:
    return (offer.prices[one], one) < (offer.prices[other], other)


@leaf
def _with_others(
    machine: Machine, offer: Offer, project: int, seat: int, coarseness: float
) -> tuple[float, float]:
    """Return the bound and the effort for one seat, with the others' efforts as they are, and paid for."""
    load(machine, project, seat, offer.curves[0])
    bound, effort = _along(
        machine, offer, offer.curves[0], offer.prices[seat], offer.budgets[seat], coarseness
    )
    for other in range(machine.starts[project], machine.starts[project + 1]):
        bound -= offer.prices[other] * machine.efforts[other] * (other != seat)
    return bound, effort


@leaf
def _of_pair(machine: Machine, offer: Offer, first: int, coarseness: float) -> float:
    """Scan the second member's effort, with the first member's best reply to each."""
    curve, price, high = offer.curves[0], offer.prices[first + 1], offer.budgets[first + 1]
    if curve.kind > CONCAVE:
        coarseness = max(coarseness, _FINEST_DOUBLE_SCAN)
    curve.seat = first
    set_other(curve, 0.0)
    best, machine.efforts[first] = _along(
        machine, offer, curve, offer.prices[first], offer.budgets[first], coarseness
    )
    bound, effort = best, high
    while effort > 0:
        set_other(curve, effort)
        gain, reply = _along(machine, offer, curve, offer.prices[first], offer.budgets[first], coarseness)
        if gain - price * effort > best:
            best, machine.efforts[first], machine.efforts[first + 1] = gain - price * effort, reply, effort
        if gain <= best:
            break
        effort = _step_down(effort, high, gain - best, price, coarseness)
        bound = max(bound, gain - price * effort)
    return max(bound, best)

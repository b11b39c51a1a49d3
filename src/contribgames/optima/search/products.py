"""The surplus of a power or a logarithm of the product of the efforts, in closed form."""

from contribgames.optima.search.offer import Offer
from contribgames.rewards.bytecode import Evaluator
from contribgames.rewards.curves import POWER, Curve, value
from contribgames.runtime.kernels import kernel


@kernel
def through_product(evaluator: Evaluator, offer: Offer, first: int, end: int) -> float:
    """A product is cheapest if the same outlay goes to each member whose budget can take it.

    Between two outlays that exhaust a budget, the surplus has at most one peak.
    """
    curve = offer.curves[0]
    best = chosen = 0.0
    for limiting in range(first, end):
        limit = offer.prices[limiting] * offer.budgets[limiting]
        product, rising = 1.0, 0
        for membership in range(first, end):
            product *= _bought(offer, membership, limit)
            rising += offer.prices[membership] * offer.budgets[membership] >= limit
        for outlay in (limit, limit * _peak(curve, product, rising, limit)):
            product, cost = 1.0, 0.0
            for membership in range(first, end):
                effort = _bought(offer, membership, outlay)
                product, cost = product * effort, cost + offer.prices[membership] * effort
            surplus = value(evaluator, curve, product) - cost
            if surplus > best:
                best, chosen = surplus, outlay
        offer.work[0] += 4 * (end - first)
    for membership in range(first, end):
        evaluator.efforts[membership] = _bought(offer, membership, chosen) if best > 0 else 0.0
    return best


@kernel
def _bought(offer: Offer, membership: int, outlay: float) -> float:
    affordable = outlay >= offer.prices[membership] * offer.budgets[membership]
    effort: float = offer.budgets[membership] if affordable else outlay / offer.prices[membership]
    return effort


@kernel
def _peak(curve: Curve, product: float, rising: int, limit: float) -> float:
    """Return the share s of the outlay `limit` at which the gain of `product * s**rising` stops paying."""
    if limit == 0:
        return 1.0
    if curve.outer == POWER:
        degree = rising * curve.theta
        slope = curve.coefficient * curve.theta * product**curve.theta / limit
        return 1.0 if degree >= 1 or slope >= 1 else float(slope ** (1 / (1 - degree)))
    worth, reach, share = curve.coefficient / limit, curve.theta * product, 1.0
    if rising == 1:
        return float(min(1.0, max(0.0, worth - 1 / reach)))
    for _ in range(10_000):  # This falls to the greatest share at which slope and price agree.
        lower = worth / (1 + 1 / (reach * share**rising))
        if not 0 < lower < share * (1 - 1e-9):
            break
        share = lower
    return share

"""The public `prices`: the prices of anarchy and stability, as intervals.

Welfare adds up over components, so the worst and the best equilibrium are bounded for each on its own. An
equilibrium found gives one end of an interval. The other comes from the welfare of no effort, the optimum,
a theorem, or the cutting-plane search. A price is the optimum's interval divided by one of those.
"""

import math
from dataclasses import replace

import numpy as np

from contribgames.equilibria.pipeline import find_equilibrium
from contribgames.equilibria.solution import Solution
from contribgames.inefficiency.result import Bounds, Prices, price_ratio
from contribgames.inefficiency.welfare_bounds import BEST, SCOPE, SIDES, WORST, WelfareBounds
from contribgames.model.basis import weakest
from contribgames.model.components import Components
from contribgames.model.concepts import checked_concept
from contribgames.model.game import Game, checked_game
from contribgames.model.state import State
from contribgames.model.tolerance import DEFAULT_TOLERANCE, checked_tolerance
from contribgames.optima import Optimum, optimum
from contribgames.runtime import limits
from contribgames.runtime.deadline import Deadline
from contribgames.runtime.text import listed
from contribgames.stability.verify import StabilityCriterion


def prices(
    game: Game,
    *,
    concept: str = "setwise",
    time_limit: float | None = 60,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Prices:
    """Compare the optimum with the worst equilibrium (anarchy) and with the best (stability).

    Small components are searched exactly. For large ones, the theorems, the optimum's bound and the
    equilibria found give intervals.

    Parameters
    ----------
    game
        The game.
    concept
        Who may move together: "nash" (one player), "pairwise" (also two who share a project), "setwise"
        (any group within one project) or "strong" (any group).
    time_limit
        In seconds; `None` sets none.
    tolerance
        A gain counts only above this fraction of the largest reward, above that of no effort, that the move
        changes for the mover. It is at least 1e-10 and below 1.

    Returns
    -------
    Prices
        Intervals for both prices and for the three welfares. Each end names its source.

    Examples
    --------
    >>> import contribgames as cg
    >>> path = cg.Game.from_arrays([0, 1, 2], [1, 2, 3], reward="w*x*y", parameters={"w": [4, 5, 4]})
    >>> result = cg.prices(path)
    >>> result.status, result.anarchy.upper
    ('exact', 1.6)
    """
    criterion = StabilityCriterion(checked_concept(concept), checked_tolerance(tolerance))
    deadline = Deadline.after(time_limit)
    solution, _ = find_equilibrium(
        checked_game(game), criterion, deadline.allot(limits.EQUILIBRIUM_FOR_PRICES)
    )
    allowance = limits.OPTIMUM_FOR_PRICES if solution.status == "found" else limits.ALL
    return prices_from(solution, optimum(game, time_limit=deadline.time_limit(allowance)), deadline)


def prices_from(solution: Solution, optimal: Optimum, deadline: Deadline) -> Prices:
    """Work out the prices from an equilibrium and an optimum that are already at hand."""
    game, criterion = solution.game, StabilityCriterion(solution.concept, solution.tolerance)
    top = Bounds(
        optimal.welfare, optimal.upper_bound, "the best state found", optimal.method, "theorem", optimal.basis
    )
    grounds = (solution.method, solution.reason, solution.concept, solution.tolerance)
    result = Prices("none", game, top, None, None, None, None, optimal.state, None, None, *grounds)
    if solution.status == "none":
        basis = weakest([solution.basis or "solver", top.basis])
        return replace(result, basis=basis, obstruction=solution.obstruction)
    if not SCOPE.covers_all(game._indexed):
        return replace(result, status="unknown", reason=SCOPE.refusal(game._indexed))
    efforts, gap = optimal.state._efforts, max(0.0, optimal.upper_bound - optimal.welfare)
    bounds = WelfareBounds(Components(game._indexed), efforts, gap, optimal.basis)
    if solution.state is not None:
        bounds.record(
            solution.state._efforts, np.ones(len(bounds.optimal_found), bool), solution.basis or "solver"
        )
    theorem_bounds = bounds.apply_theorems(criterion.concept)
    if solution.state is None:
        result = replace(result, status="unknown")
    else:
        bounds.try_starts(efforts, criterion, deadline.allot(limits.OTHER_EQUILIBRIA))
        reason = bounds.search_exactly(criterion, deadline) or optimal.reason or "the bounds did not meet"
        worst_state, best_state = (State(game, bounds.states[side]) for side in SIDES)
        result = replace(
            result, status="bounded", worst_state=worst_state, best_state=best_state, reason=reason
        )
    worst, best = (_welfare(bounds, side, top) for side in SIDES)
    if best.lower > top.lower and result.best_state is not None and result.best_state.welfare > top.lower:
        top = replace(top, lower=best.lower, upper=max(top.upper, best.lower), lower_source=best.lower_source)
        result = replace(result, optimum=top, optimum_state=result.best_state)
    anarchy, stability = _price(top, worst, *theorem_bounds[WORST]), _price(top, best, *theorem_bounds[BEST])
    method = "; ".join(dict.fromkeys([worst.lower_source, best.upper_source]))
    result = replace(result, worst=worst, best=best, anarchy=anarchy, stability=stability, method=method)
    if solution.basis:
        parts = [one.basis for one in (top, worst, best, anarchy, stability)]
        result = replace(result, basis=weakest(parts))
    if result.status == "bounded" and all(one.exact for one in (top, worst, best, anarchy, stability)):
        return replace(result, status="exact", reason="all bounds meet")
    return result


def _welfare(bounds: WelfareBounds, side: int, top: Bounds) -> Bounds:
    lower, upper, baseline = bounds.lower[side], bounds.upper[side], bounds.game.payoffs.baseline_welfare
    least, most = baseline + float(lower.values.sum()), min(top.upper, baseline + float(upper.values.sum()))
    # A state within the tolerance may lie a hair outside what holds for exact equilibria.
    least, most = (least, max(least, most)) if side == BEST else (min(least, most), most)
    upper_basis = top.upper_basis if top.upper < baseline + float(upper.values.sum()) else upper.basis
    return Bounds(least, most, lower.source, upper.source, lower.basis, upper_basis)


def _price(top: Bounds, welfare: Bounds, theorem_bound: float, theorems: list[str]) -> Bounds:
    lower, upper = price_ratio(top.lower, welfare.upper), price_ratio(top.upper, welfare.lower)
    lower_source = welfare.upper_source if lower > 1 else "the definition"
    lower_basis = welfare.upper_basis if lower > 1 else "theorem"
    if theorem_bound <= upper and theorem_bound < math.inf and theorems:
        sources = listed(list(dict.fromkeys(theorems)))
        return Bounds(min(lower, theorem_bound), theorem_bound, lower_source, sources, lower_basis, "theorem")
    upper_basis = weakest([top.upper_basis, welfare.lower_basis] if upper < math.inf else [])
    return Bounds(lower, upper, lower_source, welfare.lower_source, lower_basis, upper_basis)

"""The public `prices`."""

import math
from dataclasses import replace

import numpy as np

from contribgames.equilibria.classes import Classes
from contribgames.equilibria.solution import Solution
from contribgames.equilibria.solve import find_equilibrium
from contribgames.inefficiency.result import Bounds, Prices
from contribgames.inefficiency.tightening import apply_theorems, search_exactly, try_starts
from contribgames.inefficiency.welfare_bounds import BEST, SIDES, WORST, Ledger
from contribgames.model.concepts import checked_concept
from contribgames.model.game import Game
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
    equilibria found give intervals, and each end names its source.

    >>> import contribgames as cg
    >>> path = cg.Game.from_arrays([0, 1, 2], [1, 2, 3], reward="w*x*y", parameters={"w": [4, 5, 4]})
    >>> result = cg.prices(path)
    >>> result.status, result.anarchy.upper
    ('exact', 1.6)
    """
    criterion = StabilityCriterion(checked_concept(concept), checked_tolerance(tolerance))
    deadline = Deadline.after(time_limit)
    optimal = optimum(game, time_limit=deadline.time_limit(limits.OPTIMUM_FOR_PRICES))
    return prices_from(
        find_equilibrium(game, criterion, deadline.allot(limits.EQUILIBRIUM_FOR_PRICES))[0], optimal, deadline
    )


def prices_from(solution: Solution, optimal: Optimum, deadline: Deadline) -> Prices:
    """Work out the prices from an equilibrium and an optimum that are already at hand."""
    game, indexed, criterion = (
        solution.game,
        solution.game._indexed,
        StabilityCriterion(solution.concept, solution.tolerance),
    )
    top = Bounds(optimal.welfare, optimal.upper_bound, "the best state found", optimal.method)
    result = Prices(
        "none",
        game,
        top,
        None,
        None,
        None,
        None,
        optimal.state,
        None,
        None,
        solution.method,
        solution.reason,
        solution.concept,
        solution.tolerance,
    )
    if solution.status == "none":
        return result
    classes, efforts = Classes(indexed), optimal.state._efforts
    ledger = Ledger(classes.components, efforts, max(0.0, optimal.upper_bound - optimal.welfare))
    if solution.state is not None:
        ledger.record(solution.state._efforts, np.ones(len(ledger.reached), bool))
    ceilings = apply_theorems(ledger, classes, criterion.concept)
    if solution.state is None:
        result = replace(result, status="unknown")
    else:
        try_starts(ledger, efforts, criterion, deadline.allot(limits.OTHER_EQUILIBRIA))
        unknown_reason = (
            search_exactly(ledger, criterion, deadline) or optimal.reason or "the bounds did not meet"
        )
        worst_state, best_state = (State(game, ledger.states[side]) for side in SIDES)
        result = replace(
            result, status="bounded", worst_state=worst_state, best_state=best_state, reason=unknown_reason
        )
    worst, best = (_welfare(ledger, side, top) for side in SIDES)
    if best.lower > top.lower and result.best_state is not None and result.best_state.welfare > top.lower:
        top = replace(top, lower=best.lower, upper=max(top.upper, best.lower), lower_source=best.lower_source)
        result = replace(result, optimum=top, optimum_state=result.best_state)
    anarchy, stability = _price(top, worst, *ceilings[WORST]), _price(top, best, *ceilings[BEST])
    method = "; ".join(dict.fromkeys([worst.lower_source, best.upper_source]))
    result = replace(result, worst=worst, best=best, anarchy=anarchy, stability=stability, method=method)
    if result.status == "bounded" and all(bounds.exact for bounds in (top, worst, best, anarchy, stability)):
        return replace(result, status="exact", reason="all bounds meet")
    return result


def _welfare(ledger: Ledger, side: int, top: Bounds) -> Bounds:
    lower, upper, idle = ledger.lower[side], ledger.upper[side], ledger.game.payoffs.baseline_welfare
    least, most = idle + float(lower.values.sum()), min(top.upper, idle + float(upper.values.sum()))
    # A state within the tolerance may lie a hair outside what holds for exact equilibria.
    least, most = (least, max(least, most)) if side == BEST else (min(least, most), most)
    return Bounds(least, most, lower.source, upper.source)


def _price(top: Bounds, welfare: Bounds, ceiling: float, theorems: list[str]) -> Bounds:
    lower, upper = _ratio(top.lower, welfare.upper), _ratio(top.upper, welfare.lower)
    lower_source = welfare.upper_source if lower > 1 else "the definition"
    if ceiling <= upper and ceiling < math.inf and theorems:
        return Bounds(min(lower, ceiling), ceiling, lower_source, listed(list(dict.fromkeys(theorems))))
    return Bounds(lower, upper, lower_source, welfare.lower_source)


def _ratio(optimal: float, stable: float) -> float:
    return 1.0 if optimal <= stable else optimal / stable if stable > 0 else math.inf

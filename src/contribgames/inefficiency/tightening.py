"""What narrows the worst and the best equilibrium: theorems, more equilibria, and the exact search."""

import math
from collections.abc import Hashable

import numpy as np

from contribgames.equilibria import theorems
from contribgames.inefficiency.welfare_bounds import BEST, WORST, WelfareBounds
from contribgames.model.concepts import Concept
from contribgames.model.dispatch import Scope, dispatch
from contribgames.model.hypotheses import Hypothesis
from contribgames.model.indexed_game import Restriction
from contribgames.runtime import limits, progress
from contribgames.runtime.arrays import Bools, Floats
from contribgames.runtime.deadline import Deadline
from contribgames.runtime.fields import fingerprint
from contribgames.stability.verify import StabilityCriterion

_TOO_LARGE = "no theorem gives exact values here, and the game is too large for the exact search"

TheoremBounds = dict[int, tuple[float, list[str]]]


def apply_theorems(bounds: WelfareBounds, concept: Concept) -> TheoremBounds:
    """Return, for each side, the price that theorems allow at most, with their names."""
    components, sizes, theorem_bounds = bounds.components, bounds.game.network.sizes, {}
    # Every strong equilibrium is setwise; a pairwise one is so only where there are no teams.
    valid = Scope(Hypothesis.NO_TEAM).covers(components) if concept == "pairwise" else components.relevant
    for side, known in ((WORST, theorems.ANARCHY), (BEST, theorems.STABILITY + theorems.ANARCHY)):
        factors, sources, left = [1.0], [], components.relevant
        for theorem, covered in dispatch(known, components, concept):
            if (covered := covered & valid).any():
                chosen, left = bounds.components_of(covered), left & ~covered
                factors.append(float(theorem.factor or sizes[covered].max()))
                sources.append(theorem.source)
                bounds.lower[side].tighten(chosen, bounds.optimal_found[chosen] / factors[-1], theorem.source)
        theorem_bounds[side] = (math.inf if left.any() else max(factors), sources)
    for theorem, covered in dispatch(theorems.UNIQUENESS, components, concept) if bounds.states else ():
        chosen = bounds.components_of(covered & valid)
        welfare = bounds.net_welfares(bounds.states[BEST])[chosen]
        bounds.lower[WORST].tighten(chosen, welfare, theorem.source)
        bounds.upper[BEST].tighten(chosen, welfare, theorem.source)
    return theorem_bounds


def try_starts(
    bounds: WelfareBounds, optimal: Floats, criterion: StabilityCriterion, deadline: Deadline
) -> None:
    """Look for a bad equilibrium near no effort, and for a good one near the optimum."""
    for side, start in ((WORST, bounds.game.no_effort()), (BEST, optimal)):
        if (chosen := bounds.is_open(side)).any() and not deadline.expired:
            from contribgames.equilibria.local_search import local_search

            part = bounds.game.restrict(np.flatnonzero(bounds.projects_of(chosen)))
            efforts, stability = local_search(
                part.game, start[part.memberships], criterion, 30, deadline.allot(limits.EARLIER_SEARCH)
            )
            if stability.status == "stable":
                _record(bounds, part, efforts, chosen)


def search_exactly(bounds: WelfareBounds, criterion: StabilityCriterion, deadline: Deadline) -> str:
    """Search the small components that are open; return why some stay open, if any do."""
    chosen = bounds.is_open(WORST) | bounds.is_open(BEST)
    small = chosen & (bounds.membership_counts <= limits.LARGEST_PRICE_SEARCH)
    unknown_reason = _TOO_LARGE if (chosen & ~small).any() else ""
    if not small.any():
        return unknown_reason
    from contribgames.equilibria.cutting_plane import CuttingPlaneSearch

    if unknown_reason:  # The large components' intervals will dwarf what the small ones can add.
        deadline = deadline.allot(limits.SMALL_BESIDE_LARGE)
    count = int(small.sum())
    known: dict[tuple[Hashable, int], CuttingPlaneSearch] = {}
    for done, part in enumerate(bounds.components.restrictions(bounds.projects_of(small))):
        progress.report("Searching components", done, count)
        number = bounds.number_of(part)[0]
        sides = [side for side in (BEST, WORST) if bounds.is_open(side)[number]]
        for side in sides:
            if deadline.expired:
                return unknown_reason or limits.OUT_OF_TIME
            key = (fingerprint(part.game), side)  # Networks repeat their small components.
            if key not in known:
                limit = (bounds.upper if side == BEST else bounds.lower)[side].values[number]
                known[key] = CuttingPlaneSearch(
                    part.game, criterion, side, bounds.states[side][part.memberships], side * limit
                )
                known[key].run(
                    deadline.allot(
                        limits.ALL if done + 1 == count and side == sides[-1] else limits.EARLIER_SEARCH
                    )
                )
            if (search := known[key]).found is not None:
                bounds.record_search(part, side, search.found, side * max(search.bound, search.score))
            unknown_reason = unknown_reason or search.unknown_reason
    return unknown_reason


def _record(bounds: WelfareBounds, part: Restriction, efforts: Floats, chosen: Bools) -> None:
    whole = bounds.game.no_effort()
    whole[part.memberships] = efforts
    bounds.record(whole, chosen)

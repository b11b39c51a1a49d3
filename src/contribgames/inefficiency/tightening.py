"""What narrows the worst and the best equilibrium: theorems, more equilibria, and the exact search."""

import math
from collections.abc import Hashable

import numpy as np

from contribgames.equilibria import theorems
from contribgames.equilibria.classes import Classes
from contribgames.inefficiency.welfare_bounds import BEST, SIDES, WORST, Ledger
from contribgames.model.concepts import Concept
from contribgames.model.indexed_game import Restriction
from contribgames.runtime import limits, progress
from contribgames.runtime.arrays import Bools, Floats
from contribgames.runtime.deadline import Deadline
from contribgames.runtime.fields import fingerprint
from contribgames.stability.verify import StabilityCriterion

_TOO_LARGE = "no theorem gives exact values here, and the game is too large for the exact search"

Ceilings = dict[int, tuple[float, list[str]]]


def apply_theorems(ledger: Ledger, classes: Classes, concept: Concept) -> Ceilings:
    """Return, for each side, the price that theorems allow at most, with their names."""
    sizes = classes.game.network.sizes
    # Every strong equilibrium is setwise; a pairwise one is so only where there are no teams.
    valid = (
        classes.components.all_in_component(sizes <= 2)
        if concept == "pairwise"
        else classes.any & (concept != "nash")
    )
    ceilings = {}
    for side in SIDES:
        known = (theorems.STABILITY if side == BEST and concept != "strong" else ()) + theorems.ANARCHY
        factors, sources, left = [1.0], [], classes.any
        for theorem, covered in theorems.applied(known, classes):
            if (covered := covered & valid).any():
                chosen, left = ledger.components_of(covered), left & ~covered
                factors.append(float(theorem.factor or sizes[covered].max()))
                sources.append(theorem.source)
                ledger.lower[side].tighten(chosen, ledger.reached[chosen] / factors[-1], theorem.source)
        ceilings[side] = (math.inf if left.any() else max(factors), sources)
    for theorem, covered in theorems.applied(theorems.UNIQUENESS, classes) if ledger.states else ():
        chosen = ledger.components_of(covered & valid)
        welfare = ledger.gains(ledger.states[BEST])[chosen]
        ledger.lower[WORST].tighten(chosen, welfare, theorem.source)
        ledger.upper[BEST].tighten(chosen, welfare, theorem.source)
    return ceilings


def try_starts(ledger: Ledger, optimal: Floats, criterion: StabilityCriterion, deadline: Deadline) -> None:
    """Look for a bad equilibrium near no effort, and for a good one near the optimum."""
    for side, start in ((WORST, ledger.game.no_effort()), (BEST, optimal)):
        if (chosen := ledger.is_open(side)).any() and not deadline.expired:
            from contribgames.equilibria.local_search import local_search

            part = ledger.game.restrict(np.flatnonzero(ledger.projects_of(chosen)))
            efforts, stability = local_search(
                part.game, start[part.memberships], criterion, 30, deadline.allot(limits.EARLIER_SEARCH)
            )
            if stability.status == "stable":
                _record(ledger, part, efforts, chosen)


def search_exactly(ledger: Ledger, criterion: StabilityCriterion, deadline: Deadline) -> str:
    """Search the small components that are open; return why some stay open, if any do."""
    chosen = ledger.is_open(WORST) | ledger.is_open(BEST)
    small = chosen & (ledger.membership_counts <= limits.LARGEST_PRICE_SEARCH)
    unknown_reason = _TOO_LARGE if (chosen & ~small).any() else ""
    if not small.any():
        return unknown_reason
    from contribgames.equilibria.cutting_plane import CuttingPlaneSearch

    if unknown_reason:  # The large components' intervals will dwarf what the small ones can add.
        deadline = deadline.allot(limits.SMALL_BESIDE_LARGE)
    count = int(small.sum())
    known: dict[tuple[Hashable, int], CuttingPlaneSearch] = {}
    for done, part in enumerate(ledger.components.parts(ledger.projects_of(small))):
        progress.report("Searching components", done, count)
        number = ledger.number_of(part)[0]
        sides = [side for side in (BEST, WORST) if ledger.is_open(side)[number]]
        for side in sides:
            if deadline.expired:
                return unknown_reason or limits.OUT_OF_TIME
            if (
                key := (fingerprint(part.game), side)
            ) not in known:  # Networks repeat their small components.
                limit = (ledger.upper if side == BEST else ledger.lower)[side].values[number]
                known[key] = CuttingPlaneSearch(
                    part.game, criterion, side, ledger.states[side][part.memberships], side * limit
                )
                known[key].run(
                    deadline.allot(
                        limits.ALL if done + 1 == count and side == sides[-1] else limits.EARLIER_SEARCH
                    )
                )
            if (hunt := known[key]).found is not None:
                ledger.record_search(part, side, hunt.found, side * max(hunt.bound, hunt.score))
            unknown_reason = unknown_reason or hunt.unknown_reason
    return unknown_reason


def _record(ledger: Ledger, part: Restriction, efforts: Floats, chosen: Bools) -> None:
    whole = ledger.game.no_effort()
    whole[part.memberships] = efforts
    ledger.record(whole, chosen)

"""What narrows the worst and the best equilibrium: theorems, more equilibria, and the exact search."""

import math

import numpy as np

from contribgames.equilibria import theorems
from contribgames.equilibria.classes import Classes
from contribgames.model.arena import Part
from contribgames.model.concepts import Concept
from contribgames.pricing.ledger import BEST, SIDES, WORST, Ledger
from contribgames.runtime import progress
from contribgames.runtime.arrays import Bools, Floats
from contribgames.runtime.clock import Deadline
from contribgames.stability.inspection import OUT_OF_TIME, Standard

_MOST_SEATS = 400  # In larger components the exact search would use up the time and narrow nothing.
_TOO_LARGE = "no theorem gives exact values here, and the game is too large for the exact search"

Ceilings = dict[int, tuple[float, list[str]]]


def apply_theorems(ledger: Ledger, classes: Classes, concept: Concept) -> Ceilings:
    """Return, for each side, the price that theorems allow at most, with their names."""
    sizes = classes.arena.network.sizes
    # Every strong equilibrium is setwise; a pairwise one is so only where there are no teams.
    valid = (
        classes.components.throughout(sizes <= 2)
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


def try_starts(ledger: Ledger, optimal: Floats, standard: Standard, deadline: Deadline) -> None:
    """Look for a bad equilibrium near no effort, and for a good one near the optimum."""
    for side, start in ((WORST, ledger.arena.no_effort()), (BEST, optimal)):
        if (chosen := ledger.is_open(side)).any() and not deadline.expired:
            from contribgames.equilibria.improving import improve

            part = ledger.arena.part(np.flatnonzero(ledger.projects_of(chosen)))
            efforts, finding = improve(part.arena, start[part.seats], standard, 30, deadline.share(0.5))
            if finding.status == "stable":
                _record(ledger, part, efforts, chosen)


def search_exactly(ledger: Ledger, standard: Standard, deadline: Deadline) -> str:
    """Search the small components that are open; return why some stay open, if any do."""
    chosen = ledger.is_open(WORST) | ledger.is_open(BEST)
    small = chosen & (ledger.seat_counts <= _MOST_SEATS)
    doubt = _TOO_LARGE if (chosen & ~small).any() else ""
    if not small.any():
        return doubt
    from contribgames.equilibria.search.hunting import Hunt

    if doubt:  # The large components' intervals will dwarf what the small ones can add.
        deadline = deadline.share(0.1)
    count = int(small.sum())
    known: dict[tuple[bytes, int], Hunt] = {}
    for done, part in enumerate(ledger.components.parts(ledger.projects_of(small))):
        progress.report("Searching components", done, count)
        number = ledger.number_of(part)[0]
        sides = [side for side in (BEST, WORST) if ledger.is_open(side)[number]]
        for side in sides:
            if deadline.expired:
                return doubt or OUT_OF_TIME
            if (
                key := (part.arena.fingerprint, side)
            ) not in known:  # Networks repeat their small components.
                limit = (ledger.upper if side == BEST else ledger.lower)[side].values[number]
                known[key] = Hunt(part.arena, standard, side, ledger.states[side][part.seats], side * limit)
                known[key].run(deadline.share(1.0 if done + 1 == count and side == sides[-1] else 0.5))
            if (hunt := known[key]).found is not None:
                ledger.record_search(part, side, hunt.found, side * max(hunt.bound, hunt.score))
            doubt = doubt or hunt.doubt
    return doubt


def _record(ledger: Ledger, part: Part, efforts: Floats, chosen: Bools) -> None:
    whole = ledger.arena.no_effort()
    whole[part.seats] = efforts
    ledger.record(whole, chosen)

"""Decides whether a state is stable: certificates first, then a search of the components that are left.

A deviation has a connected part that is one too, so components are judged apart. Each move that a search
finds is evaluated again in the whole game before it counts.
"""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from contribgames.model.basis import Basis
from contribgames.model.components import Components
from contribgames.model.concepts import Concept
from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL
from contribgames.model.indexed_game import IndexedGame, Restriction
from contribgames.runtime import limits
from contribgames.runtime.arrays import Floats
from contribgames.runtime.deadline import Deadline, OutOfTime
from contribgames.runtime.text import listed
from contribgames.stability.certificates import CERTIFICATES, Certificate
from contribgames.stability.moves import GroupAnswers, Move, evaluate_in_whole

SEARCH_SCOPE = Scope(BASE_MODEL)  # Of the search for deviations, and of the best responses in it.


@dataclass(frozen=True)
class StabilityResult:
    """A `stable` state is proven so under `concept`, which may be stronger than the one asked for."""

    status: Literal["stable", "unstable", "unknown"]
    concept: Concept
    method: str
    reason: str
    moves: tuple[Move, ...] = ()
    basis: Basis | None = None


@dataclass(frozen=True)
class StabilityCriterion:
    """What a state is held to. A move counts if each mover gains more than its margin and the tolerance."""

    concept: Concept
    tolerance: float
    margins: Floats | None = None
    thorough: bool = False  # Look for moves of groups even where single players have some.
    # What the solver has said so far, since a search meets the same groups again and again.
    known: GroupAnswers = field(default_factory=dict, compare=False)


def unstable(concept: Concept, moves: tuple[Move, ...]) -> StabilityResult:
    return StabilityResult(
        "unstable", concept, "search and replay", "a move pays all its movers", moves, "theorem"
    )


def verify_state(
    game: IndexedGame, efforts: Floats, criterion: StabilityCriterion, deadline: Deadline, wanted: int = 5
) -> StabilityResult:
    """Prove a state stable, or return up to `wanted` moves that pay, the largest first."""
    components = Components(game)
    left, proofs = components.relevant, list[Certificate]()
    for certificate in CERTIFICATES:
        if left.any() and (applies := left & certificate.scope.covers(components)).any():
            cleared = components.all_in_component(
                applies & certificate.holds(game, efforts, criterion.tolerance)
            )
            proofs += [certificate] * bool(cleared.any())
            left = left & ~cleared
    methods, reasons = [proof.name for proof in proofs], [proof.reason for proof in proofs]
    if not left.any():
        reason = "; in other components, ".join(reasons) or "no effort changes any reward"
        return StabilityResult(
            "stable", "strong", listed(methods) or "constant rewards", reason, basis="theorem"
        )
    searched = left & SEARCH_SCOPE.covers(components)
    refused = None if (searched == left).all() else SEARCH_SCOPE.refusal(game)
    part = game.restrict(np.flatnonzero(searched))
    stability = _search(game, efforts, part, criterion, deadline, wanted)
    if stability.status != "stable":
        return stability
    if refused:
        return StabilityResult("unknown", criterion.concept, "none", refused)
    reason = "; in other components, ".join([*reasons, stability.reason])
    return replace(stability, method=listed([*methods, stability.method]), reason=reason)


def _search(
    game: IndexedGame,
    efforts: Floats,
    part: Restriction,
    criterion: StabilityCriterion,
    deadline: Deadline,
    wanted: int,
) -> StabilityResult:
    """Search a part, and evaluate what turns up in the whole."""
    from contribgames.stability.deviation_problem import DeviationProblem
    from contribgames.stability.deviation_search import DeviationSearch

    concept, tolerance, margins = criterion.concept, criterion.tolerance, criterion.margins
    local_margins = np.zeros(len(part.players)) if margins is None else margins[part.players]
    problem = DeviationProblem(
        part.game, np.array(efforts[part.memberships]), tolerance, local_margins, deadline
    )
    search, moves = DeviationSearch(problem, concept, criterion.known), list[Move]()
    try:
        for stage in search.stages(criterion.thorough):
            for found in filter(problem.is_profitable, stage):
                move = evaluate_in_whole(found, part, game, efforts)
                if move.is_profitable(tolerance, margins):
                    moves.append(move)
                else:
                    search.unknown_reason = "the only moves found are within rounding of the tolerance"
                if len(moves) >= wanted:
                    break
                deadline.enforce()
            if moves:
                break
    except OutOfTime:
        search.unknown_reason = limits.OUT_OF_TIME
    method = "bounds and the global solver" if search.used_solver else "bounds on every move"
    if moves:
        moves.sort(key=lambda move: -move.least_gain)
        return unstable(concept, tuple(moves))
    if search.unknown_reason:
        return StabilityResult("unknown", concept, method, search.unknown_reason)
    return StabilityResult(
        "stable",
        concept,
        method,
        "every such move was bounded, and none beats the tolerance",
        basis="solver" if search.used_solver else "bounds",
    )

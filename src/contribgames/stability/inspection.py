"""Judges a state of an arena: certificates first, then a search of the components that are left."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from contribgames.model.arena import Arena, Part
from contribgames.model.components import Components
from contribgames.model.concepts import Concept
from contribgames.model.tolerance import RESOLUTION
from contribgames.runtime.arrays import Floats
from contribgames.runtime.clock import Deadline, OutOfTime
from contribgames.runtime.words import listed
from contribgames.stability.certificates import CERTIFICATES, Certificate
from contribgames.stability.moves import Move, replay_in_whole

OUT_OF_TIME = "the time ran out"


@dataclass(frozen=True)
class Finding:
    """A `stable` state is proven so under `concept`, which may be stronger than the one asked for."""

    status: Literal["stable", "unstable", "unknown"]
    concept: Concept
    method: str
    reason: str
    moves: tuple[Move, ...] = ()


@dataclass(frozen=True)
class Standard:
    """What a state is held to. A move counts if each mover gains more than its margin and the tolerance."""

    concept: Concept
    tolerance: float
    margins: Floats | None = None
    thorough: bool = False  # Look for moves of groups even where single players have some.


def inspect(
    arena: Arena, efforts: Floats, standard: Standard, deadline: Deadline, wanted: int = 5
) -> Finding:
    """Prove a state stable, or return up to `wanted` moves that pay, the largest first."""
    components = Components(arena)
    left, proofs = components.relevant, list[Certificate]()
    for certificate in CERTIFICATES:
        if left.any() and (applies := left & components.throughout(certificate.applies(arena))).any():
            cleared = components.throughout(applies & certificate.holds(arena, efforts, standard.tolerance))
            proofs += [certificate] * bool(cleared.any())
            left = left & ~cleared
    methods, reasons = [proof.name for proof in proofs], [proof.reason for proof in proofs]
    if not left.any():
        reason = "; in other components, ".join(reasons) or "no effort changes any reward"
        return Finding("stable", "strong", listed(methods) or "constant rewards", reason)
    part = arena.part(np.flatnonzero(left))
    cleaned = np.where(efforts > RESOLUTION * arena.network.seat_budgets(), efforts, 0.0)
    finding = _search(arena, efforts, part, cleaned, standard, deadline, wanted)
    if finding.status == "unknown" and not deadline.expired and (cleaned != efforts).any():
        finding = _search(arena, efforts, part, efforts, standard, deadline, wanted)
    if finding.status != "stable":
        return finding
    reason = "; in other components, ".join([*reasons, finding.reason])
    return replace(finding, method=listed([*methods, finding.method]), reason=reason)


def _search(
    arena: Arena,
    efforts: Floats,
    part: Part,
    searched: Floats,
    standard: Standard,
    deadline: Deadline,
    wanted: int,
) -> Finding:
    """Search a part in the state `searched`, and replay what turns up in the whole and its true state."""
    from contribgames.stability.inquiry import Inquiry
    from contribgames.stability.stages import Search

    concept, tolerance, margins = standard.concept, standard.tolerance, standard.margins
    local_margins = np.zeros(len(part.players)) if margins is None else margins[part.players]
    inquiry = Inquiry(part.arena, np.array(searched[part.seats]), tolerance, local_margins, deadline)
    search, moves = Search(inquiry, concept), list[Move]()
    try:
        for stage in search.stages(standard.thorough):
            for found in filter(inquiry.pays, stage):
                move = replay_in_whole(found, part, arena, efforts)
                if move.pays(tolerance, margins):
                    moves.append(move)
                else:
                    search.doubt = "the only moves found hang on efforts too small to count"
                if len(moves) >= wanted:
                    break
                deadline.enforce()
            if moves:
                break
    except OutOfTime:
        search.doubt = OUT_OF_TIME
    method = "bounds and the global solver" if search.used_solver else "bounds on every move"
    if moves:
        moves.sort(key=lambda move: -move.least_gain)
        return Finding("unstable", concept, "search and replay", "a move pays all its movers", tuple(moves))
    if search.doubt:
        return Finding("unknown", concept, method, search.doubt)
    return Finding("stable", concept, method, "every such move was bounded, and none beats the tolerance")

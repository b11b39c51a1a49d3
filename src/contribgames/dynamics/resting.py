"""What follows when the quick rules find no move: an ending, moves that they missed, or a closer look."""

from dataclasses import dataclass

import numpy as np

from contribgames.dynamics.endings import Ending
from contribgames.dynamics.options import Options
from contribgames.model.arena import Arena
from contribgames.model.concepts import MOVERS, as_spoken, equilibrium_name
from contribgames.model.tolerance import DEFAULT_TOLERANCE
from contribgames.runtime.arrays import Floats
from contribgames.runtime.clock import Deadline
from contribgames.runtime.words import counted
from contribgames.stability.certificates import levels
from contribgames.stability.inspection import Finding, Standard, inspect
from contribgames.stability.moves import Move
from contribgames.stability.replies.survey import Survey

SHOWN = 5

_WANTED = 200
_FINEST = 1e-13
_SLIGHT = 100  # A gain of so many tolerances may be left over from a convergence in the limit.


@dataclass(frozen=True)
class Advice:
    """Actors, and a move for each."""

    moves: list[tuple[int, Move]]


@dataclass(frozen=True)
class Refinement:
    precision: float


def converged(arena: Arena, options: Options) -> Ending:
    concept = as_spoken(options.concept, arena.network.largest_size)
    return Ending("converged", f"the state is a {equilibrium_name(concept)}; {MOVERS[concept]}")


def after_rest(
    arena: Arena, efforts: Floats, options: Options, precision: float, deadline: Deadline
) -> Ending | Advice | Refinement:
    """Raises `OutOfTime`."""
    finer = Refinement(max(precision / 1_000, _FINEST))
    if precision > _FINEST and _is_short_of_its_certificate(arena, efforts, options):
        return finer
    wanted = SHOWN if options.kind == "best" and arena.network.is_simple_graph else _WANTED
    finding = inspect(arena, efforts, Standard(options.concept, options.tolerance), deadline, wanted)
    if finding.status == "stable":
        return converged(arena, options)
    deadline.enforce()
    if precision > _FINEST and all(_is_slight(move, options.tolerance) for move in finding.moves):
        return finer
    if finding.status == "unknown":
        return Ending("limit", f"the players came to rest, but the check stayed undecided: {finding.reason}")
    allowed = [move for move in finding.moves if options.kind != "best" or len(move.players) == 1]
    if advice := _addressed(arena, allowed):
        return Advice(advice)
    return _without_quick_best_responses(arena, efforts, finding, options, precision, deadline)


def _without_quick_best_responses(
    arena: Arena, efforts: Floats, finding: Finding, options: Options, precision: float, deadline: Deadline
) -> Ending | Advice:
    survey, shown = Survey(arena, efforts, options.tolerance, precision), finding.moves[:SHOWN]
    found, open_projects = survey.of_projects(deadline)
    if open_projects and not found:
        found = survey.grown_from(finding.moves, deadline)
    if advice := _addressed(arena, found):
        return Advice(advice)
    alone = inspect(arena, efforts, Standard("nash", options.tolerance), deadline, _WANTED)
    deadline.enforce()
    if alone.moves:
        return Advice(_addressed(arena, list(alone.moves)))
    if alone.status == "stable" and not open_projects:
        return Ending("stalled", "no best response is left, yet the state is no equilibrium", shown)
    doubt = f"the members of {counted(open_projects, 'project')}" if open_projects else "a single player"
    reason = f"the players came to rest outside an equilibrium; a best response of {doubt} was not ruled out"
    return Ending("limit", reason, shown)


def _is_short_of_its_certificate(arena: Arena, efforts: Floats, options: Options) -> bool:
    """A few more small moves are quicker than checking without it. A loose tolerance asks for fewer."""
    converges = options.kind != "unilateral" and levels.applies(arena).all() and arena.network.is_simple_graph
    tight = options.tolerance <= DEFAULT_TOLERANCE
    return bool(converges and tight and not levels.holds(arena, efforts, options.tolerance).all())


def _is_slight(move: Move, tolerance: float) -> bool:
    return bool((move.gains < _SLIGHT * tolerance * move.scales).any())


def _addressed(arena: Arena, moves: list[Move]) -> list[tuple[int, Move]]:
    """Give each move to its player, or to the smallest project that has all its movers."""
    network, addressed = arena.network, []
    for move in moves:
        if len(move.players) == 1:
            addressed.append((int(move.players[0]), move))
            continue
        projects, counts = np.unique(network.project_of[move.seats], return_counts=True)
        if len(shared := projects[counts == len(move.players)]):
            addressed.append((network.player_count + int(shared[np.argmin(network.sizes[shared])]), move))
    return addressed

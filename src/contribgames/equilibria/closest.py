"""The most stable state at hand, for a game whose equilibrium does not exist or was not found."""

import math
from dataclasses import replace

import numpy as np

from contribgames.equilibria.decision import Decision
from contribgames.equilibria.improving import improve
from contribgames.model.arena import Arena
from contribgames.model.game import Game
from contribgames.model.state import State
from contribgames.optima import optimise
from contribgames.runtime.arrays import Floats
from contribgames.runtime.clock import Deadline
from contribgames.stability.approximation import alpha_bounds
from contribgames.stability.checking import judge
from contribgames.stability.inspection import Standard, inspect
from contribgames.stability.moves import replay_in_whole
from contribgames.stability.verdict import Deviation, Verdict


def closest_verdict(game: Game, decision: Decision, deadline: Deadline) -> Verdict:
    """Judge the most stable state at hand. Deviations within the troubled component come first."""
    arena, standard, part = decision.arena, decision.standard, decision.troubled
    state = State(game, _closest_state(decision, deadline.share(0.6)))
    found = (
        inspect(part.arena, state._efforts[part.seats], standard, deadline.share(0.3)).moves if part else ()
    )
    verdict = judge(state, standard, deadline, alpha=True)
    if not part or not found or verdict.status != "unstable":
        return verdict
    inside = [Deviation(state, replay_in_whole(move, part, arena, state._efforts)) for move in found]
    outside = [other for other in verdict.deviations if other._move.players[0] not in part.players]
    return replace(verdict, deviations=(*inside, *outside)[: len(inside) + 2])


def _closest_state(decision: Decision, deadline: Deadline) -> Floats:
    """Choose for the troubled component and for the rest apart: α is the larger of theirs."""
    arena, standard, efforts = decision.arena, decision.standard, decision.efforts.copy()
    troubled = np.zeros(arena.network.project_count, bool)
    troubled[decision.troubled.projects if decision.troubled else slice(None)] = True
    for chosen, others, share in ((~troubled, [], 0.4), (troubled, decision.others, 1.0)):
        if chosen.any():
            part, turn = arena.part(np.flatnonzero(chosen)), deadline.share(share)
            improved, finding = improve(part.arena, efforts[part.seats], standard, 3, turn.share(0.2))
            if finding.status != "stable":
                # The optimum goes first, since on a network its α is at most 2.
                optimal = optimise(part.arena, turn.share(0.4, at_most=2.0)).efforts
                improved = _most_stable(part.arena, [optimal, improved, *others], standard, turn)
            efforts[part.seats] = improved
    return efforts


def _most_stable(arena: Arena, states: list[Floats], standard: Standard, deadline: Deadline) -> Floats:
    best, alpha = states[0], math.inf
    for state in states:
        if deadline.expired:
            break
        if alpha < math.inf:
            to_beat = replace(standard, margins=max(0.0, 0.999 * alpha - 1) * arena.utilities(state))
            if inspect(arena, state, to_beat, deadline.share(0.5), wanted=1).status != "stable":
                continue
        finding = inspect(arena, state, standard, deadline.share(0.3))
        upper = alpha_bounds(arena, state, finding, standard, deadline.share(0.5), precision=1e-3)[1]
        if upper < alpha:
            best, alpha = state, upper
    return best

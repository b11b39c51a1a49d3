"""The most stable state at hand, for a game whose equilibrium does not exist or was not found."""

import math
from dataclasses import replace

import numpy as np

from contribgames.equilibria.decision import Decision
from contribgames.equilibria.local_search import local_search
from contribgames.model.game import Game
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.state import State
from contribgames.optima import optimise
from contribgames.runtime import limits
from contribgames.runtime.arrays import Floats
from contribgames.runtime.deadline import Deadline
from contribgames.stability.approximate_equilibrium import alpha_bounds
from contribgames.stability.check import verdict_on
from contribgames.stability.moves import evaluate_in_whole
from contribgames.stability.verdict import Deviation, Verdict
from contribgames.stability.verify import StabilityCriterion, verify_state


def closest_verdict(game: Game, decision: Decision, deadline: Deadline) -> Verdict:
    """Judge the most stable state at hand. Deviations within the troubled component come first."""
    indexed, criterion, part = decision.game, decision.criterion, decision.troubled
    state = State(game, _closest_state(decision, deadline.allot(limits.CHOICE_OF_STATE)))
    found = (
        verify_state(
            part.game, state._efforts[part.memberships], criterion, deadline.allot(limits.CHECK_OF_A_PART)
        ).moves
        if part
        else ()
    )
    verdict = verdict_on(state, criterion, deadline, alpha=True)
    if not part or not found or verdict.status != "unstable":
        return verdict
    inside = [Deviation(state, evaluate_in_whole(move, part, indexed, state._efforts)) for move in found]
    outside = [other for other in verdict.deviations if other._move.players[0] not in part.players]
    return replace(verdict, deviations=(*inside, *outside)[: len(inside) + 2])


def _closest_state(decision: Decision, deadline: Deadline) -> Floats:
    """Choose for the troubled component and for the rest apart: α is the larger of theirs."""
    game, criterion, efforts = decision.game, decision.criterion, decision.efforts.copy()
    troubled = np.zeros(game.network.project_count, bool)
    troubled[decision.troubled.projects if decision.troubled else slice(None)] = True
    for chosen, others, share in (
        (~troubled, [], limits.RESOLVED_COMPONENTS),
        (troubled, decision.others, limits.ALL),
    ):
        if chosen.any():
            part, turn = game.restrict(np.flatnonzero(chosen)), deadline.allot(share)
            improved, stability = local_search(
                part.game, efforts[part.memberships], criterion, 3, turn.allot(limits.LOCAL_SEARCH)
            )
            if stability.status != "stable":
                # The optimum goes first, since on a network its α is at most 2.
                optimal = optimise(part.game, turn.allot(limits.OPTIMUM_AS_CANDIDATE)).efforts
                improved = _most_stable(part.game, [optimal, improved, *others], criterion, turn)
            efforts[part.memberships] = improved
    return efforts


def _most_stable(
    game: IndexedGame, states: list[Floats], criterion: StabilityCriterion, deadline: Deadline
) -> Floats:
    best, alpha = states[0], math.inf
    for state in states:
        if deadline.expired:
            break
        if alpha < math.inf:
            to_beat = replace(criterion, margins=max(0.0, 0.999 * alpha - 1) * game.payoffs.utilities(state))
            if (
                verify_state(
                    game, state, to_beat, deadline.allot(limits.CHECK_OF_A_CANDIDATE), wanted=1
                ).status
                != "stable"
            ):
                continue
        stability = verify_state(game, state, criterion, deadline.allot(limits.CHECK_OF_A_PART))
        upper = alpha_bounds(
            game, state, stability, criterion, deadline.allot(limits.TRIAL_FACTOR), precision=1e-3
        )[1]
        if upper < alpha:
            best, alpha = state, upper
    return best

"""The most stable state at hand, for a game whose equilibrium does not exist or was not found.

It is the one with the least approximation factor α among the optimum, whose α on a graph is at most 2
(Theorem 6.1), the end of a local search, and the states that the exact search saw. Its α is proven, but
not that no state has a smaller one.
"""

import math
from dataclasses import replace

import numpy as np

from contribgames.equilibria.local_search import local_search
from contribgames.model.indexed_game import IndexedGame, Restriction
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


def most_stable_verdict(
    start: State,
    unresolved: Restriction | None,
    candidates: list[Floats],
    criterion: StabilityCriterion,
    deadline: Deadline,
) -> Verdict:
    """`candidates` are more states of the `unresolved` part, whose deviations come first in the verdict."""
    game, efforts = start.game._indexed, start._efforts.copy()
    choosing = deadline.allot(limits.CHOICE_OF_STATE)
    inside = np.zeros(game.network.project_count, bool)
    inside[unresolved.projects if unresolved else slice(None)] = True
    # The two parts are chosen apart, since α is the larger of theirs.
    for chosen, others, allowance in (
        (~inside, [], limits.RESOLVED_COMPONENTS),
        (inside, candidates, limits.ALL),
    ):
        if chosen.any():
            part = game.restrict(np.flatnonzero(chosen))
            states = [efforts[part.memberships], *others]
            efforts[part.memberships] = _most_stable(part.game, states, criterion, choosing.allot(allowance))
    state = State(start.game, efforts)
    if not unresolved:
        return verdict_on(state, criterion, deadline, alpha=True)
    turn = deadline.allot(limits.CHECK_OF_A_PART)
    found = verify_state(unresolved.game, efforts[unresolved.memberships], criterion, turn).moves
    verdict = verdict_on(state, criterion, deadline, alpha=True)
    if not found or verdict.status != "unstable":
        return verdict
    first = [Deviation(state, evaluate_in_whole(move, unresolved, game, efforts)) for move in found]
    rest = [other for other in verdict.deviations if other._move.players[0] not in unresolved.players]
    return replace(verdict, deviations=(*first, *rest[:2]))


def _most_stable(
    game: IndexedGame, states: list[Floats], criterion: StabilityCriterion, deadline: Deadline
) -> Floats:
    """Improve the first state; unless it then is stable, compare it with the optimum and the others."""
    improved, stability = local_search(game, states[0], criterion, 3, deadline.allot(limits.LOCAL_SEARCH))
    if stability.status == "stable":
        return improved
    best, alpha = optimise(game, deadline.allot(limits.OPTIMUM_AS_CANDIDATE)).efforts, math.inf
    for state in (best, improved, *states[1:]):
        if deadline.expired:
            break
        if alpha < math.inf:
            to_beat = replace(criterion, margins=max(0.0, 0.999 * alpha - 1) * game.payoffs.utilities(state))
            turn = deadline.allot(limits.CHECK_OF_A_CANDIDATE)
            if verify_state(game, state, to_beat, turn, wanted=1).status != "stable":
                continue
        stability = verify_state(game, state, criterion, deadline.allot(limits.CHECK_OF_A_PART))
        turn = deadline.allot(limits.TRIAL_FACTOR)
        upper = alpha_bounds(game, state, stability, criterion, turn, precision=1e-3)[1]
        if upper < alpha:
            best, alpha = state, upper
    return best

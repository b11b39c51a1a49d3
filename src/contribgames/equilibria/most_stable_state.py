"""The most stable state at hand, for a game whose equilibrium does not exist or was not found.

A good local optimum of the potential starts a `threshold_descent`. The optimum, and the states that the
search saw, then take over wherever they are more stable, and the descent goes on. The approximation factor
α of the result is proven, but not that no state has a smaller one.
"""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from contribgames.equilibria.local_search import local_search
from contribgames.equilibria.nash import high_potential_state
from contribgames.equilibria.pipeline import EquilibriumSearch
from contribgames.equilibria.threshold_descent import ThresholdDescent
from contribgames.model.basis import Basis
from contribgames.model.game import Game
from contribgames.model.state import State
from contribgames.optima import optimise
from contribgames.rewards.properties import Property
from contribgames.runtime import limits
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.deadline import Deadline, OutOfTime
from contribgames.stability.approximate_equilibrium import FINE, ROUGH, SCOPE, Bracket
from contribgames.stability.check import verdict_on
from contribgames.stability.moves import Move
from contribgames.stability.verdict import Deviation, Verdict
from contribgames.stability.verify import StabilityCriterion

_NEWTON_STEPS = 12  # The descent spoils the last digits anyway.
_NEAR_AN_EQUILIBRIUM = 1.01
_MOST_DEVIATIONS = 5


def most_stable_verdict(
    game: Game, search: EquilibriumSearch, obstruction: Ints | None, deadline: Deadline
) -> Verdict:
    """Go on from a search that found no equilibrium. Deviations of the `obstruction`'s players come first."""
    criterion = search.criterion
    if not SCOPE.covers_all(search.game):
        return verdict_on(State(game, search.efforts), criterion, deadline, alpha=True)
    descent = _descent(search, deadline)
    if obstruction is None and descent.factor < _NEAR_AN_EQUILIBRIUM:
        turn = deadline.allot(limits.LOCAL_SEARCH)
        efforts, stability = local_search(search.game, descent.efforts, criterion, 3, turn)
        if stability.status == "stable":
            return _verdict(State(game, efforts), np.inf, "theorem", None, criterion, deadline)
    return _verdict(
        State(game, descent.efforts), descent.factor, descent.basis, obstruction, criterion, deadline
    )


def _descent(search: EquilibriumSearch, deadline: Deadline) -> ThresholdDescent:
    game, choosing = search.game, deadline.allot(limits.CHOICE_OF_STATE)
    descent = ThresholdDescent(game, search.efforts, search.criterion)
    resolved = descent.components.containing(game.network.members[search.efforts > 0])
    if unresolved := search.unresolved():
        resolved[unresolved.projects] = False
    with contextlib.suppress(OutOfTime):
        descent.keep_equilibria(resolved, choosing.allot(limits.RESOLVED_COMPONENTS))
    if descent.factor == 1:
        return descent
    part, turn = (
        game.restrict(np.flatnonzero(descent.open_projects())),
        choosing.allot(limits.START_OF_A_DESCENT),
    )
    descent.efforts[part.memberships] = high_potential_state(part.game, turn, _NEWTON_STEPS)
    with contextlib.suppress(OutOfTime):
        descent.reach_first_threshold(deadline.allot(limits.FIRST_THRESHOLD))
        descent.descend(choosing.allot(limits.FIRST_DESCENT))
    with contextlib.suppress(OutOfTime):
        winners = [
            rival for rival in _rivals(search, descent, choosing) if descent.challenge(rival, choosing)
        ]
        with contextlib.suppress(OutOfTime):
            descent.descend(choosing.allot(limits.SECOND_DESCENT))
        for rival in winners:  # A coarse attempt can replace a state by a slightly worse one.
            descent.challenge(rival, choosing)
    return descent


def _rivals(search: EquilibriumSearch, descent: ThresholdDescent, deadline: Deadline) -> Iterator[Floats]:
    """Yield the optimum, and the states that the search saw."""
    deadline.enforce()
    if not (projects := np.flatnonzero(descent.open_projects())).size:
        return
    part, efforts = search.game.restrict(projects), descent.efforts.copy()
    fraction, seconds = limits.OPTIMUM_AS_CANDIDATE
    seconds += limits.SECONDS_FOR_THE_OPTIMUM_OF_A_MEMBERSHIP * len(part.game.network.members)
    efforts[part.memberships] = optimise(
        part.game, deadline.allot(limits.Allowance(fraction, seconds))
    ).efforts
    yield efforts
    if unresolved := search.unresolved():
        for candidate in search.candidates:
            efforts = search.efforts.copy()
            efforts[unresolved.memberships] = candidate
            yield efforts


def _verdict(
    state: State,
    factor: float,
    basis: Basis,
    obstruction: Ints | None,
    criterion: StabilityCriterion,
    deadline: Deadline,
) -> Verdict:
    """Judge a state whose α is proven to be at most `factor`."""
    game, efforts = state.game._indexed, state._efforts
    first = None if obstruction is None else _strongest(state, obstruction, factor, criterion, deadline)
    verdict = verdict_on(state, criterion, deadline.allot(limits.CHECK_OF_THE_MOST_STABLE), alpha=False)
    if verdict.status == "stable":
        return replace(verdict, alpha=1.0, alpha_lower=1.0, alpha_basis=verdict.basis)
    bracket, found = Bracket(game, efforts, criterion, factor, basis), [d._move for d in verdict.deviations]
    bracket.take(tuple(filter(None, [first, *found])))
    bracket.narrow(ROUGH, deadline, nearly_tight=True)
    # The descent leaves many moves just below the factor, and each takes long to bound unless it is at a corner.
    if len(efforts) <= limits.LARGEST_GAME_FOR_LAST_DIGITS or game.rewards.all_have(Property.CONVEX):
        bracket.narrow(FINE, deadline.allot(limits.LAST_DIGITS_OF_A_FACTOR))
    moves: dict[bytes, Move] = {}
    for move in filter(None, [first, bracket.witness, *found]):
        moves.setdefault(np.sort(move.players).astype(np.int64).tobytes(), move)
    if moves and verdict.status == "unknown":
        verdict = replace(
            verdict,
            status="unstable",
            method="search and replay",
            reason="a move pays all its movers",
            basis="theorem",
        )
    deviations = tuple(Deviation(state, move) for move in moves.values())[:_MOST_DEVIATIONS]
    lower, upper, basis = bracket.ends()
    return replace(verdict, deviations=deviations, alpha=upper, alpha_lower=lower, alpha_basis=basis)


def _strongest(
    state: State, players: Ints, factor: float, criterion: StabilityCriterion, deadline: Deadline
) -> Move | None:
    """Return about the strongest deviation among some players."""
    bracket = Bracket(state.game._indexed, state._efforts, criterion, factor, players=players)
    turn = deadline.allot(limits.FACTOR_OF_AN_OBSTRUCTION)
    bracket.check(1.0, turn)
    bracket.narrow(4 * ROUGH, turn)
    return bracket.witness

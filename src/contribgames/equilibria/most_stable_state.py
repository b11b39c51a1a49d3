"""The most stable state at hand, for a game whose equilibrium does not exist or was not found.

A good local optimum of the potential starts a `threshold_descent`. The optimum, and the states that the
search saw, then take over wherever they are more stable, and the descent goes on. The approximation factor
α of the result is proven, but not that no state has a smaller one.
"""

import contextlib
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from contribgames.equilibria.local_search import local_search
from contribgames.equilibria.nash import high_potential_state
from contribgames.equilibria.pipeline import EquilibriumSearch
from contribgames.equilibria.threshold_descent import ThresholdDescent
from contribgames.model.game import Game
from contribgames.model.state import State
from contribgames.optima import optimise
from contribgames.rewards.properties import Property
from contribgames.runtime import limits
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.deadline import Deadline, OutOfTime
from contribgames.stability.approximate_equilibrium import FINE, ROUGH, SCOPE, Bracket
from contribgames.stability.check import verdict_from, verdict_on
from contribgames.stability.moves import Move
from contribgames.stability.verdict import Verdict
from contribgames.stability.verify import unstable, verify_state

_NEWTON_STEPS = 12  # The descent spoils the last digits anyway.
_NEAR_AN_EQUILIBRIUM = 1.01


def most_stable_verdict(
    game: Game, search: EquilibriumSearch, obstruction: Ints | None, deadline: Deadline
) -> Verdict:
    """Go on from a search that found no equilibrium. Deviations of the `obstruction`'s players come first."""
    criterion = search.criterion
    if not SCOPE.covers_all(search.game):
        return verdict_on(State(game, search.efforts), criterion, deadline, alpha=True)
    descent = ThresholdDescent(search.game, search.efforts, criterion)
    _start(descent, search, deadline)
    _improve(descent, search, deadline)
    if obstruction is None and 1 < descent.factor < _NEAR_AN_EQUILIBRIUM:
        turn = deadline.allot(limits.LOCAL_SEARCH)
        efforts, stability = local_search(search.game, descent.efforts, criterion, 3, turn)
        if stability.status == "stable":
            return verdict_on(State(game, efforts), criterion, deadline, alpha=True)
    return _verdict(State(game, descent.efforts), descent, obstruction, deadline)


def _start(descent: ThresholdDescent, search: EquilibriumSearch, deadline: Deadline) -> None:
    """Keep the equilibria that the search found, and give the other components their first factor."""
    game = search.game
    resolved = descent.components.containing(game.network.members[search.efforts > 0])
    if unresolved := search.unresolved():
        resolved[unresolved.projects] = False
    if resolved.any():
        _try(partial(descent.keep_equilibria, resolved), deadline.allot(limits.RESOLVED_COMPONENTS))
    if descent.factor > 1:
        part = game.restrict(np.flatnonzero(descent.open_projects()))
        turn = deadline.allot(limits.START_OF_A_DESCENT)
        descent.efforts[part.memberships] = high_potential_state(part.game, turn, _NEWTON_STEPS)
        _try(descent.reach_first_threshold, deadline.allot(limits.FIRST_THRESHOLD))


def _improve(descent: ThresholdDescent, search: EquilibriumSearch, deadline: Deadline) -> None:
    """A step that runs out of time leaves a proven state behind, and the later ones still have a turn."""
    before, measuring = deadline.remaining, deadline.allot(limits.MEASUREMENT)
    _try(descent.measure, measuring)
    if measuring.expired:
        return
    choosing = deadline.allot(limits.CHOICE_WITH_CHECKS if descent.needs_checks else limits.CHOICE_OF_STATE)
    if deadline.end < np.inf:  # The last measurement may take as long as the first.
        choosing = Deadline(choosing.end - (before - deadline.remaining))
    _try(descent.descend, choosing.allot(limits.FIRST_DESCENT))
    with contextlib.suppress(OutOfTime):
        descent.measure(choosing)
        winners = [
            rival for rival in _rivals(search, descent, choosing) if descent.challenge(rival, choosing)
        ]
        descent.measure(choosing)
        _try(descent.descend, choosing.allot(limits.SECOND_DESCENT))
        for rival in winners:  # A coarse attempt can replace a state by a slightly worse one.
            descent.challenge(rival, choosing)
    _try(descent.measure, deadline.allot(limits.MEASUREMENT))


def _try(step: Callable[[Deadline], None], deadline: Deadline) -> None:
    with contextlib.suppress(OutOfTime):
        step(deadline)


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
    state: State, descent: ThresholdDescent, obstruction: Ints | None, deadline: Deadline
) -> Verdict:
    """Find deviations, and close the bracket on α. The whole game is checked only as far as that takes."""
    game, efforts, criterion = descent.game, descent.efforts, descent.criterion
    moves = [_strongest(descent, players, deadline) for players in (obstruction, descent.strongest_movers())]
    if not any(moves):
        stability = verify_state(game, efforts, criterion, deadline.allot(limits.CHECK_OF_THE_MOST_STABLE))
        if stability.status == "stable":
            return verdict_from(state, stability, criterion, (1.0, 1.0, stability.basis or "solver"))
        moves += stability.moves
    bracket = Bracket(game, efforts, criterion, descent.factor, descent.basis)
    bracket.take(tuple(filter(None, moves)))
    bracket.narrow(ROUGH, deadline, nearly_tight=True)
    # The descent leaves many moves just below the factor, and each is slow to bound unless it is at a corner.
    if len(efforts) <= limits.LARGEST_GAME_FOR_LAST_DIGITS or game.rewards.all_have(Property.CONVEX):
        bracket.narrow(FINE, deadline.allot(limits.LAST_DIGITS_OF_A_FACTOR))
    distinct: dict[frozenset[int], Move] = {}
    for move in filter(None, [moves[0], bracket.witness, *moves[1:]]):
        distinct.setdefault(frozenset(move.players.tolist()), move)
    if distinct:
        stability = unstable(criterion.concept, tuple(distinct.values()))
    return verdict_from(state, stability, criterion, bracket.ends())


def _strongest(descent: ThresholdDescent, players: Ints | None, deadline: Deadline) -> Move | None:
    """Return about the strongest deviation among some players."""
    if players is None or not len(players):
        return None
    bracket = Bracket(descent.game, descent.efforts, descent.criterion, descent.factor, players=players)
    turn = deadline.allot(limits.FACTOR_OF_A_FEW)
    bracket.narrow(ROUGH, turn, nearly_tight=True)
    if bracket.witness is None:
        bracket.check(1.0, deadline.allot(limits.FACTOR_OF_A_FEW))
    return bracket.witness

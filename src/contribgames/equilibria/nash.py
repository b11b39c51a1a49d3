"""A Nash equilibrium of any game: a good local optimum of the potential, the sum of the rewards.

Best responses from an arbitrary start can rest far below the optimum, even at no effort. So two starts are
tried, and each component keeps the better. An even split suits concave rewards: it funds everything, and
where the potential is concave, polishing takes it to the global optimum. A matching, or on teams a greedy
choice of projects, suits rewards that pay for concentration.

Hypotheses: `SCOPE`, in which that sum is an exact potential.

Correctness: nobody gains alone at a state where best responses rest. Callers check it, since time may run
out first. Nothing is claimed of its welfare.

Cost: that of `polishing`, twice, and of one matching.
"""

import contextlib

import numpy as np

from contribgames.equilibria.method import Method
from contribgames.model.components import Components
from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.tolerance import RESOLUTION
from contribgames.runtime import limits
from contribgames.runtime.arrays import Floats
from contribgames.runtime.deadline import Deadline, OutOfTime

SCOPE = Scope(BASE_MODEL, concepts=("nash",))
_FIRST_SWEEPS, _SWEEPS_BETWEEN_WITHDRAWALS = 2, 10
_MOST_STEPS, _MOST_WITHDRAWALS = 200, 100


def high_potential_state(game: IndexedGame, deadline: Deadline, steps: int) -> Floats:
    """Return a state near a good local optimum; with time and Newton `steps` enough, at one."""
    return _climb(game, _concentrated(game, deadline), deadline, steps)


def run(game: IndexedGame, tolerance: float, deadline: Deadline) -> Floats:
    climbing = deadline.allot(limits.HIGH_POTENTIAL)
    concentrated = _concentrated(game, climbing)
    best = _climb(game, concentrated, climbing, _MOST_STEPS)
    best, rests = _at_rest(game, best, tolerance, deadline.allot(limits.COMING_TO_REST))
    if rests:
        return best
    # In a game too large for the time, the concentrated state is often nearly as good, and rests at once.
    second, rests = _at_rest(game, concentrated, tolerance, deadline.allot(limits.COMING_TO_REST))
    return second if rests else best


def _climb(game: IndexedGame, concentrated: Floats, deadline: Deadline, steps: int) -> Floats:
    from contribgames.dynamics.best_response_iteration import iterate_best_responses
    from contribgames.dynamics.polishing import polish
    from contribgames.optima.local_search import improve

    turn = deadline.allot(limits.ROUNDED_START)
    spread = iterate_best_responses(game, game.even_split(), RESOLUTION, turn, _FIRST_SWEEPS)
    efforts = polish(game, spread, deadline.allot(limits.POLISHING_OF_AN_EVEN_SPLIT), steps)
    for rival in (improve(game, efforts, deadline.allot(limits.ROUNDED_START), sweeps=1), concentrated):
        efforts = _better_by_component(game, efforts, rival)
    return polish(game, efforts, deadline, steps)


def _concentrated(game: IndexedGame, deadline: Deadline) -> Floats:
    """Let each player serve one project, and improve on that a little."""
    from contribgames.optima.local_search import greedy_round, improve
    from contribgames.optima.matching.reduction import best_matching
    from contribgames.runtime.sorting import descending

    network, richest_first = game.network, descending(game.rewards.full_reward)
    efforts = greedy_round(game, game.no_effort(), network.upper_bounds(), richest_first)
    if (network.sizes == 2).sum() > 2:
        with contextlib.suppress(OutOfTime):
            matched = best_matching(game, deadline.allot(limits.MATCHING_AS_START)).efforts
            efforts = _better_by_component(game, efforts, matched)
    return improve(game, efforts, deadline.allot(limits.ROUNDED_START), sweeps=1)


def _better_by_component(game: IndexedGame, efforts: Floats, rival: Floats) -> Floats:
    """Take the rival's efforts in the components where its potential is greater by more than rounding."""
    labels = Components(game).label_of_project
    rises = np.bincount(labels, game.net_rewards(rival) - game.net_rewards(efforts) * (1 + RESOLUTION))
    return np.where((rises > 0)[labels][game.network.project_of], rival, efforts)


def _at_rest(game: IndexedGame, efforts: Floats, tolerance: float, deadline: Deadline) -> tuple[Floats, bool]:
    """Play best responses, and say whether they have come to rest. After polishing that takes one sweep.

    Efforts that die away never rest, since each is judged at its own scale. So those that fall are
    withdrawn, from ever larger sizes.
    """
    from contribgames.dynamics.best_response_iteration import iterate_best_responses

    network, small = game.network, RESOLUTION
    efforts = game.without_noise(efforts, RESOLUTION)
    for _ in range(_MOST_WITHDRAWALS):
        later = iterate_best_responses(game, efforts, tolerance / 2, deadline, _SWEEPS_BETWEEN_WITHDRAWALS)
        if deadline.expired or np.array_equal(later, efforts):
            return later, not deadline.expired
        dying = (later < efforts) & (later < small * network.upper_bounds())
        gone = network.max_by_project(np.where(dying, 0.0, later)) == 0
        efforts, small = np.where(gone[network.project_of], 0.0, later), min(30 * small, 1e-3)
    return later, False


METHOD = Method("best responses and Newton steps on the potential", SCOPE, run)

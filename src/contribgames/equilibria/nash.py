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
_MOST_WITHDRAWALS = 100


def high_potential_state(game: IndexedGame, deadline: Deadline, steps: int = 200) -> Floats:
    """Return a state near a good local optimum; with time and Newton `steps` enough, at one."""
    from contribgames.dynamics.best_response_iteration import iterate_best_responses
    from contribgames.dynamics.polishing import polish
    from contribgames.optima.local_search import improve

    concentrated = improve(game, _concentrated(game, deadline), deadline.allot(limits.ROUNDED_START), 1)
    turn = deadline.allot(limits.ROUNDED_START)
    spread = iterate_best_responses(game, game.even_split(), RESOLUTION, turn, _FIRST_SWEEPS)
    efforts = polish(game, spread, deadline.allot(limits.POLISHING_OF_AN_EVEN_SPLIT), steps)
    for rival in (improve(game, efforts, deadline.allot(limits.ROUNDED_START), 1), concentrated):
        efforts = _better_by_component(game, efforts, rival)
    return polish(game, efforts, deadline, steps)


def run(game: IndexedGame, tolerance: float, deadline: Deadline) -> Floats:
    efforts = high_potential_state(game, deadline.allot(limits.HIGH_POTENTIAL))
    return _at_rest(game, efforts, tolerance, deadline.allot(limits.COMING_TO_REST))


def _concentrated(game: IndexedGame, deadline: Deadline) -> Floats:
    """Return a state in which each player serves one project."""
    from contribgames.optima.local_search import greedy_round
    from contribgames.optima.matching.reduction import best_matching
    from contribgames.runtime.sorting import descending

    network = game.network
    efforts = greedy_round(
        game, game.no_effort(), network.upper_bounds(), descending(game.rewards.full_reward)
    )
    if (network.sizes == 2).sum() > 2:
        with contextlib.suppress(OutOfTime):
            matched = best_matching(game, deadline.allot(limits.MATCHING_AS_START)).efforts
            return _better_by_component(game, efforts, matched)
    return efforts


def _better_by_component(game: IndexedGame, efforts: Floats, rival: Floats) -> Floats:
    """Take the rival's efforts in the components where its potential is greater by more than rounding."""
    labels = Components(game).label_of_project
    rises = np.bincount(labels, game.net_rewards(rival) - game.net_rewards(efforts) * (1 + RESOLUTION))
    return np.where((rises > 0)[labels][game.network.project_of], rival, efforts)


def _at_rest(game: IndexedGame, efforts: Floats, tolerance: float, deadline: Deadline) -> Floats:
    """Play best responses until they rest, which takes one sweep unless polishing was cut short.

    Efforts that die away never rest, since each is judged at its own scale. So those that fall are
    withdrawn, from ever larger sizes.
    """
    from contribgames.dynamics.best_response_iteration import iterate_best_responses

    network, small = game.network, RESOLUTION
    efforts = game.without_noise(efforts, RESOLUTION)
    for _ in range(_MOST_WITHDRAWALS):
        later = iterate_best_responses(game, efforts, tolerance / 2, deadline, _SWEEPS_BETWEEN_WITHDRAWALS)
        if deadline.expired or np.array_equal(later, efforts):
            return later
        dying = (later < efforts) & (later < small * network.upper_bounds())
        gone = network.max_by_project(np.where(dying, 0.0, later)) == 0
        efforts, small = np.where(gone[network.project_of], 0.0, later), min(30 * small, 1e-3)
    return later


METHOD = Method("best responses and Newton steps on the potential", SCOPE, run)

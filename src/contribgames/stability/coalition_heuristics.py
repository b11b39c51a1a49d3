"""The obvious moves of a team. Trying them can find a deviation, and proves nothing."""

import itertools
from collections.abc import Iterator

import numpy as np

from contribgames.rewards.properties import Property
from contribgames.runtime.arrays import Floats, Ints
from contribgames.stability.deviation_problem import DeviationProblem
from contribgames.stability.moves import Move

_FRACTIONS = (1.0, 0.5, 0.25, 1 / 16, 1 / 256, 1e-4)
_REFINEMENTS = (4, 2, 1.4, 1.2)
_MOST_PAIRS_IN_STEP = 10


def heuristic_deviation(problem: DeviationProblem, memberships: Ints, in_pairs: bool) -> Move | None:
    """Return the best move tried by some members of one project, if any pays."""
    members = problem.game.network.members
    free = np.array(
        [problem.needed_efforts(int(members[membership]), int(membership))[1] for membership in memberships]
    )
    moves = []
    # What free effort earns can be too little for the solver to see, so every such move is tried.
    for group in _groups(np.flatnonzero(free), in_pairs):
        problem.deadline.enforce()
        if problem.is_profitable(move := problem.move_of_free_effort(memberships[group])):
            moves.append(move)
            break
    for group in itertools.islice(_groups(np.arange(len(memberships)), in_pairs), _MOST_PAIRS_IN_STEP):
        problem.deadline.enforce()
        moves += filter(problem.is_profitable, _raised_in_step(problem, memberships[group], free[group]))
    return max(moves, key=lambda move: move.least_gain, default=None)


def _groups(members: Ints, in_pairs: bool) -> Iterator[Ints]:
    if in_pairs:
        yield from map(np.array, itertools.combinations(members, 2))
    elif len(members) > 1:
        yield members


def _raised_in_step(problem: DeviationProblem, memberships: Ints, free: Floats) -> Iterator[Move]:
    """All go the same fraction of the way to their bounds; or those with free effort give just that."""
    network = problem.game.network
    efforts, bounds = problem.efforts[memberships], network.upper_bounds(memberships)
    of_minimum = problem.game.rewards.properties[network.project_of[memberships[0]]] & Property.OF_MINIMUM
    low, high = (efforts.min(), bounds.min()) if of_minimum else (efforts, bounds)

    def plan(fraction: float) -> Floats:
        return np.broadcast_to(low + fraction * (high - low), len(memberships))

    def least_gain(fraction: float) -> float:
        raised = plan(fraction)
        moving = raised > efforts
        return problem.least_joint_gain(memberships[moving], raised[moving]) if moving.sum() > 1 else 0.0

    gains = {fraction: least_gain(fraction) for fraction in _FRACTIONS}
    # A move near the best one saves a local search many rounds.
    for factor in _REFINEMENTS if max(gains.values()) > 0 else ():
        best = max(gains, key=gains.__getitem__)
        gains |= {
            fraction: least_gain(fraction) for fraction in (best / factor, best * factor) if fraction < 1
        }
    paying = sorted((fraction for fraction in gains if gains[fraction] > 0), key=gains.__getitem__)
    plans = [plan(fraction) for fraction in paying[-1:]]
    if free.any() and not free.all():
        plans.append(np.where(free > 0, efforts + free, bounds))
    for raised in plans:
        if (moving := raised > efforts).sum() > 1:
            yield problem.joint_move(memberships[moving], raised[moving])

"""Local search for a greater sum of the net rewards.

It repeats three moves: spending what all members of a project have left, *concentrating* all members of a
project on it, and best responses. The sum of the net rewards is the potential of the game that it is given,
so on a `welfare_objective` a best response raises the welfare.

Hypotheses: none on the formulas.

Correctness: every move keeps the budgets. Nothing is claimed of the state's welfare; the caller evaluates
it.

Cost: at most 30 rounds, each a few passes over the memberships beside its sweeps of best responses. A move
on a team is quadratic in its size, so the largest teams are left out.
"""

import contextlib
from functools import partial

import numpy as np

from contribgames.dynamics.best_response_iteration import iterate_best_responses
from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL, Hypothesis
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.tolerance import RESOLUTION, ROUNDING
from contribgames.responses.workspace import GameArrays, arrays_for
from contribgames.rewards.curves import Curves, load_curve, new_curves, slope, value
from contribgames.runtime import limits
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.deadline import Deadline, OutOfTime, in_chunks
from contribgames.runtime.kernels import kernel
from contribgames.runtime.limits import CHUNK
from contribgames.runtime.sorting import descending

LOCAL_SEARCH = Scope(BASE_MODEL)

_TOLERANCE = 1e-14  # Slopes are only as exact as its root, and a bound rests on them.
_FEW_SWEEPS, _MOST_ROUNDS = 10, 30
_ACTIVITY = "Improving the best state"


def improve(game: IndexedGame, efforts: Floats, deadline: Deadline, sweeps: int = _FEW_SWEEPS) -> Floats:
    """Alternate joint moves with at most so many sweeps of best responses, until no joint move is left."""
    if not LOCAL_SEARCH.covers_all(game):
        return efforts
    with contextlib.suppress(OutOfTime):
        for number in range(_MOST_ROUNDS):
            deadline.enforce()
            arrays = arrays_for(game, _topped_up(game, efforts))
            efforts = arrays.evaluator.efforts
            if not _concentrate(game, arrays, deadline) and number:
                break
            if game.network.largest_size <= limits.LARGEST_TEAM_FOR_LOCAL_SEARCH:
                turn = deadline.allot(limits.BEST_RESPONSE_ITERATION)
                efforts = iterate_best_responses(game, efforts, _TOLERANCE, turn, sweeps)
    return efforts


def greedy_round(game: IndexedGame, efforts: Floats, requests: Floats, order: Ints) -> Floats:
    """Add to the projects, in this order, the fraction of their requests that all members can still spare."""
    network, efforts = game.network, efforts.copy()
    spare = network.budgets - network.sum_by_player(efforts)
    _round_in_turn(
        network.starts, network.members, network.budgets, spare, np.array(requests), efforts, order
    )
    return efforts


def average_marginal_values(game: IndexedGame, efforts: Floats, deadline: Deadline) -> Floats:
    """Return each player's slope, averaged over its budget. Raises `OutOfTime`."""
    network = game.network
    worth = network.sum_by_player(_margins(arrays_for(game, efforts), deadline)[1] * efforts)
    return np.maximum(worth, 0.0) / np.where(network.budgets > 0, network.budgets, 1.0)


def _topped_up(game: IndexedGame, efforts: Floats) -> Floats:
    """Take back effort above a minimum, and spend what all members of a project have left."""
    network, rewards = game.network, game.rewards
    least = network.min_by_project(efforts)[network.project_of]
    useful = np.where(game.satisfies(Hypothesis.OF_MINIMUM)[network.project_of], least, efforts)
    room = rewards.full_reward - game.net_rewards(useful)
    rising = np.flatnonzero(
        game.satisfies(Hypothesis.NONDECREASING) & (room > ROUNDING * rewards.full_reward)
    )
    requests = network.min_by_project(network.upper_bounds())[network.project_of]
    return greedy_round(game, useful, requests, rising[descending(room[rising])])


def _margins(arrays: GameArrays, deadline: Deadline) -> tuple[Floats, Floats]:
    """Return for each membership the reward that depends on its effort, and the slope to its left."""
    at_risk, slopes = np.zeros((2, len(arrays.members)))
    step = partial(_measure, arrays, new_curves(1), at_risk, slopes)
    in_chunks(step, np.flatnonzero(arrays.evaluator.efforts), deadline, _ACTIVITY)
    return at_risk, slopes


def _concentrate(game: IndexedGame, arrays: GameArrays, deadline: Deadline) -> bool:
    """Let all members of a project drop everything else for it, where that pays; say if any did."""
    network, efforts = game.network, arrays.evaluator.efforts
    at_risk, before = _margins(arrays, deadline)[0], efforts.copy()
    losses = np.add.reduceat(network.sum_by_player(at_risk)[network.members] - at_risk, network.starts[:-1])
    changes = game.rewards.full_reward - game.net_rewards(efforts) - losses
    small = network.sizes <= limits.LARGEST_TEAM_FOR_LOCAL_SEARCH
    promising = np.flatnonzero(small & (changes > 1e-9 * game.rewards.full_reward))
    upper_bounds, tried = np.array(network.upper_bounds()), np.zeros(network.player_count, bool)
    step = partial(_concentrate_in_turn, arrays, new_curves(1), upper_bounds, before, tried)
    in_chunks(step, promising[descending(changes[promising])], deadline, _ACTIVITY)
    return bool((efforts != before).any())


@kernel
def _round_in_turn(
    starts: Ints,
    members: Ints,
    budgets: Floats,
    spare: Floats,
    requests: Floats,
    efforts: Floats,
    order: Ints,
) -> None:
    for project in order:
        fraction = 1.0
        for membership in range(starts[project], starts[project + 1]):
            if requests[membership] > 0:
                left, negligible = spare[members[membership]], RESOLUTION * budgets[members[membership]]
                fraction = min(fraction, left / requests[membership] if left > negligible else 0.0)
        for membership in range(starts[project], starts[project + 1]):
            efforts[membership] += fraction * requests[membership]
            spare[members[membership]] -= fraction * requests[membership]


@kernel
def _measure(arrays: GameArrays, curves: Curves, at_risk: Floats, slopes: Floats, memberships: Ints) -> int:
    evaluator, curve = arrays.evaluator, curves[0]
    work = done = 0
    while done < len(memberships) and work < CHUNK:
        membership = memberships[done]
        project, effort = arrays.project_of[membership], evaluator.efforts[membership]
        load_curve(evaluator, project, membership, curve)
        at_risk[membership] = value(evaluator, curve, effort) - value(evaluator, curve, 0.0)
        slopes[membership] = slope(evaluator, curve, effort * (1 - 1e-12))
        work, done = work + evaluator.starts[project + 1] - evaluator.starts[project], done + 1
    return done


@kernel
def _concentrate_in_turn(
    arrays: GameArrays, curves: Curves, upper_bounds: Floats, kept: Floats, tried: Bools, projects: Ints
) -> int:
    """Each player is tried once, which keeps a hub from being scanned for each of its projects."""
    evaluator, curve = arrays.evaluator, curves[0]
    work = done = 0
    while done < len(projects) and work < CHUNK:
        project = projects[done]
        team, fresh = arrays.members[evaluator.starts[project] : evaluator.starts[project + 1]], True
        done += 1
        for player in team:
            fresh &= not tried[player]
        if not fresh:
            continue
        change = 0.0
        for player in team:
            tried[player] = True
            for membership in arrays.memberships[arrays.first[player] : arrays.first[player + 1]]:
                effort = upper_bounds[membership] if arrays.project_of[membership] == project else 0.0
                if effort != kept[membership]:
                    load_curve(evaluator, arrays.project_of[membership], membership, curve)
                    change += value(evaluator, curve, effort) - value(evaluator, curve, kept[membership])
                    evaluator.efforts[membership] = effort
                    work += evaluator.starts[curve.project + 1] - evaluator.starts[curve.project]
        if not change > 0:
            for player in team:
                for membership in arrays.memberships[arrays.first[player] : arrays.first[player + 1]]:
                    evaluator.efforts[membership] = kept[membership]
    return done

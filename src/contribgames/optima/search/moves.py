"""Local moves that raise the sum of the projects' gains."""

import contextlib
from functools import partial

import numpy as np

from contribgames.dynamics.best_response_iteration import iterate_best_responses
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.tolerance import RESOLUTION, ROUNDING
from contribgames.responses.workspace import GameArrays, arrays_for
from contribgames.rewards.curves import Curves, load_curve, new_curves, slope, value
from contribgames.rewards.properties import Property
from contribgames.runtime import limits
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.deadline import Deadline, OutOfTime, in_chunks
from contribgames.runtime.kernels import kernel
from contribgames.runtime.limits import CHUNK
from contribgames.runtime.sorting import descending

_TOLERANCE = 1e-14  # Slopes are only as exact as its root, and a bound rests on them.
FEW_SWEEPS, _MOST_ROUNDS = 10, 30
_LARGEST_TEAM = 1_000  # Moving all members of a team is quadratic in its size.
_ACTIVITY = "Improving the best state"


def improve(game: IndexedGame, efforts: Floats, deadline: Deadline, sweeps: int) -> Floats:
    """Alternate joint moves with at most so many sweeps of best responses, until no joint move is left."""
    with contextlib.suppress(OutOfTime):
        for number in range(_MOST_ROUNDS):
            deadline.enforce()
            arrays = arrays_for(game, _topped_up(game, efforts))
            efforts = arrays.evaluator.efforts
            if not _gather(game, arrays, deadline) and number:
                break
            if game.network.largest_size <= _LARGEST_TEAM:
                efforts = iterate_best_responses(
                    game, efforts, _TOLERANCE, deadline.allot(limits.BEST_RESPONSE_ITERATION), sweeps
                )
    return efforts


def granted(game: IndexedGame, efforts: Floats, wishes: Floats, order: Ints) -> Floats:
    """Add to the projects, in this order, the share of their wishes that all members can still spare."""
    network, efforts = game.network, efforts.copy()
    spare = network.budgets - network.sum_by_player(efforts)
    _grant(network.starts, network.members, network.budgets, spare, np.array(wishes), efforts, order)
    return efforts


def marginal_prices(game: IndexedGame, efforts: Floats, deadline: Deadline) -> Floats:
    """Return each player's slope, averaged over its budget. Raises `OutOfTime`."""
    network = game.network
    worth = network.sum_by_player(_margins(arrays_for(game, efforts), deadline)[1] * efforts)
    return np.maximum(worth, 0.0) / np.where(network.budgets > 0, network.budgets, 1.0)


def _topped_up(game: IndexedGame, efforts: Floats) -> Floats:
    """Take back effort above a minimum, and spend what all members of a project have left."""
    network, rewards = game.network, game.rewards
    least = network.min_by_project(efforts)[network.project_of]
    useful = np.where(rewards.have(Property.OF_MINIMUM)[network.project_of], least, efforts)
    room = rewards.full_reward - game.net_rewards(useful)
    rising = np.flatnonzero(rewards.have(Property.NONDECREASING) & (room > ROUNDING * rewards.full_reward))
    wishes = network.min_by_project(network.upper_bounds())[network.project_of]
    return granted(game, useful, wishes, rising[descending(room[rising])])


def _margins(arrays: GameArrays, deadline: Deadline) -> tuple[Floats, Floats]:
    """Return for each membership the gain that depends on its effort, and the slope to its left."""
    stakes, slopes = np.zeros((2, len(arrays.members)))
    step = partial(_measure, arrays, new_curves(1), stakes, slopes)
    in_chunks(step, np.flatnonzero(arrays.evaluator.efforts), deadline, _ACTIVITY)
    return stakes, slopes


def _gather(game: IndexedGame, arrays: GameArrays, deadline: Deadline) -> bool:
    """Let all members of a project drop everything else for it, where that pays; say if any did."""
    network, efforts = game.network, arrays.evaluator.efforts
    stakes, before = _margins(arrays, deadline)[0], efforts.copy()
    losses = np.add.reduceat(network.sum_by_player(stakes)[network.members] - stakes, network.starts[:-1])
    profits = game.rewards.full_reward - game.net_rewards(efforts) - losses
    promising = np.flatnonzero((profits > 1e-9 * game.rewards.full_reward) & (network.sizes <= _LARGEST_TEAM))
    step = partial(
        _gather_in_turn, arrays, new_curves(1), before.copy(), np.zeros(network.player_count, bool)
    )
    in_chunks(step, promising[descending(profits[promising])], deadline, _ACTIVITY)
    return bool((efforts != before).any())


@kernel
def _grant(
    starts: Ints, members: Ints, budgets: Floats, spare: Floats, wishes: Floats, efforts: Floats, order: Ints
) -> None:
    for project in order:
        share = 1.0
        for membership in range(starts[project], starts[project + 1]):
            if wishes[membership] > 0:
                left = spare[members[membership]]
                share = min(
                    share,
                    left / wishes[membership] if left > RESOLUTION * budgets[members[membership]] else 0.0,
                )
        for membership in range(starts[project], starts[project + 1]):
            efforts[membership] += share * wishes[membership]
            spare[members[membership]] -= share * wishes[membership]


@kernel
def _measure(arrays: GameArrays, curves: Curves, stakes: Floats, slopes: Floats, memberships: Ints) -> int:
    evaluator, curve = arrays.evaluator, curves[0]
    work = done = 0
    while done < len(memberships) and work < CHUNK:
        membership = memberships[done]
        project, effort = arrays.project_of[membership], evaluator.efforts[membership]
        load_curve(evaluator, project, membership, curve)
        stakes[membership] = value(evaluator, curve, effort) - value(evaluator, curve, 0.0)
        slopes[membership] = slope(evaluator, curve, effort * (1 - 1e-12))
        work, done = work + evaluator.starts[project + 1] - evaluator.starts[project], done + 1
    return done


@kernel
def _gather_in_turn(arrays: GameArrays, curves: Curves, kept: Floats, tried: Bools, projects: Ints) -> int:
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
        profit = 0.0
        for player in team:
            tried[player] = True
            for membership in arrays.memberships[arrays.first[player] : arrays.first[player + 1]]:
                effort = arrays.budgets[player] if arrays.project_of[membership] == project else 0.0
                if effort != kept[membership]:
                    load_curve(evaluator, arrays.project_of[membership], membership, curve)
                    profit += value(evaluator, curve, effort) - value(evaluator, curve, kept[membership])
                    evaluator.efforts[membership] = effort
                    work += evaluator.starts[curve.project + 1] - evaluator.starts[curve.project]
        if not profit > 0:
            for player in team:
                for membership in arrays.memberships[arrays.first[player] : arrays.first[player + 1]]:
                    evaluator.efforts[membership] = kept[membership]
    return done

"""Local moves that raise the sum of the projects' gains."""

import contextlib
from functools import partial

import numpy as np

from contribgames.model.arena import Arena
from contribgames.model.tolerance import RESOLUTION, ROUNDING
from contribgames.rewards.curves import Curves, load, new_curves, slope, value
from contribgames.rewards.traits import Trait
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.clock import Deadline, OutOfTime
from contribgames.runtime.kernels import leaf
from contribgames.runtime.ordering import descending
from contribgames.runtime.slices import SLICE, in_slices
from contribgames.stability.board import Board, board_for
from contribgames.stability.climbing import climb

_TOLERANCE = 1e-14  # Slopes are only as exact as its root, and a bound rests on them.
FEW_SWEEPS, _MOST_ROUNDS = 10, 30
_LARGEST_TEAM = 1_000  # Moving all members of a team is quadratic in its size.
_ACTIVITY = "Improving the best state"


def improve(arena: Arena, efforts: Floats, deadline: Deadline, sweeps: int) -> Floats:
    """Alternate joint moves with at most so many sweeps of best responses, until no joint move is left."""
    with contextlib.suppress(OutOfTime):
        for number in range(_MOST_ROUNDS):
            deadline.enforce()
            board = board_for(arena, _topped_up(arena, efforts))
            efforts = board.machine.efforts
            if not _gather(arena, board, deadline) and number:
                break
            if arena.network.largest_size <= _LARGEST_TEAM:
                efforts = climb(arena, efforts, _TOLERANCE, deadline.share(0.5), sweeps)
    return efforts


def granted(arena: Arena, efforts: Floats, wishes: Floats, order: Ints) -> Floats:
    """Add to the projects, in this order, the share of their wishes that all members can still spare."""
    network, efforts = arena.network, efforts.copy()
    spare = network.budgets - network.total_by_player(efforts)
    _grant(network.starts, network.members, network.budgets, spare, np.array(wishes), efforts, order)
    return efforts


def marginal_prices(arena: Arena, efforts: Floats, deadline: Deadline) -> Floats:
    """Return each player's slope, averaged over its budget. Raises `OutOfTime`."""
    network = arena.network
    worth = network.total_by_player(_margins(board_for(arena, efforts), deadline)[1] * efforts)
    return np.maximum(worth, 0.0) / np.where(network.budgets > 0, network.budgets, 1.0)


def _topped_up(arena: Arena, efforts: Floats) -> Floats:
    """Take back effort above a minimum, and spend what all members of a project have left."""
    network, rewards = arena.network, arena.rewards
    least = network.least_by_project(efforts)[network.project_of]
    useful = np.where(rewards.have(Trait.OF_MINIMUM)[network.project_of], least, efforts)
    room = rewards.full - arena.gains(useful)
    rising = np.flatnonzero(rewards.have(Trait.MONOTONE) & (room > ROUNDING * rewards.full))
    wishes = network.least_by_project(network.seat_budgets())[network.project_of]
    return granted(arena, useful, wishes, rising[descending(room[rising])])


def _margins(board: Board, deadline: Deadline) -> tuple[Floats, Floats]:
    """Return for each seat the gain that depends on its effort, and the slope to its left."""
    stakes, slopes = np.zeros((2, len(board.members)))
    step = partial(_measure, board, new_curves(1), stakes, slopes)
    in_slices(step, np.flatnonzero(board.machine.efforts), deadline, _ACTIVITY)
    return stakes, slopes


def _gather(arena: Arena, board: Board, deadline: Deadline) -> bool:
    """Let all members of a project drop everything else for it, where that pays; say if any did."""
    network, efforts = arena.network, board.machine.efforts
    stakes, before = _margins(board, deadline)[0], efforts.copy()
    losses = np.add.reduceat(network.total_by_player(stakes)[network.members] - stakes, network.starts[:-1])
    profits = arena.rewards.full - arena.gains(efforts) - losses
    promising = np.flatnonzero((profits > 1e-9 * arena.rewards.full) & (network.sizes <= _LARGEST_TEAM))
    step = partial(_gather_in_turn, board, new_curves(1), before.copy(), np.zeros(network.player_count, bool))
    in_slices(step, promising[descending(profits[promising])], deadline, _ACTIVITY)
    return bool((efforts != before).any())


@leaf
def _grant(
    starts: Ints, members: Ints, budgets: Floats, spare: Floats, wishes: Floats, efforts: Floats, order: Ints
) -> None:
    for project in order:
        share = 1.0
        for seat in range(starts[project], starts[project + 1]):
            if wishes[seat] > 0:
                left = spare[members[seat]]
                share = min(share, left / wishes[seat] if left > RESOLUTION * budgets[members[seat]] else 0.0)
        for seat in range(starts[project], starts[project + 1]):
            efforts[seat] += share * wishes[seat]
            spare[members[seat]] -= share * wishes[seat]


@leaf
def _measure(board: Board, curves: Curves, stakes: Floats, slopes: Floats, seats: Ints) -> int:
    machine, curve = board.machine, curves[0]
    work = done = 0
    while done < len(seats) and work < SLICE:
        seat = seats[done]
        project, effort = board.project_of[seat], machine.efforts[seat]
        load(machine, project, seat, curve)
        stakes[seat] = value(machine, curve, effort) - value(machine, curve, 0.0)
        slopes[seat] = slope(machine, curve, effort * (1 - 1e-12))
        work, done = work + machine.starts[project + 1] - machine.starts[project], done + 1
    return done


@leaf
def _gather_in_turn(board: Board, curves: Curves, kept: Floats, tried: Bools, projects: Ints) -> int:
    """Each player is tried once, which keeps a hub from being scanned for each of its projects."""
    machine, curve = board.machine, curves[0]
    work = done = 0
    while done < len(projects) and work < SLICE:
        project = projects[done]
        team, fresh = board.members[machine.starts[project] : machine.starts[project + 1]], True
        done += 1
        for player in team:
            fresh &= not tried[player]
        if not fresh:
            continue
        profit = 0.0
        for player in team:
            tried[player] = True
            for seat in board.seats[board.first[player] : board.first[player + 1]]:
                effort = board.budgets[player] if board.project_of[seat] == project else 0.0
                if effort != kept[seat]:
                    load(machine, board.project_of[seat], seat, curve)
                    profit += value(machine, curve, effort) - value(machine, curve, kept[seat])
                    machine.efforts[seat] = effort
                    work += machine.starts[curve.project + 1] - machine.starts[curve.project]
        if not profit > 0:
            for player in team:
                for seat in board.seats[board.first[player] : board.first[player + 1]]:
                    machine.efforts[seat] = kept[seat]
    return done

"""Best responses of one player in any game, and what the general rules share."""

from typing import NamedTuple

import numpy as np

from contribgames.model.arena import Arena
from contribgames.rewards.bytecode import machine_for
from contribgames.rewards.curves import load, value
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.kernels import leaf
from contribgames.stability.board import Board, Desk, desk_for
from contribgames.stability.replies.interplay import interplay_of
from contribgames.stability.replies.sheet import Sheet
from contribgames.stability.singles import GAINS, try_alone

_SAME = 1e-14  # One reward, worked out from two seats, differs by less than this share.


class Notes(NamedTuple):
    """What each project `pays` in the state and how its efforts act on each other; the rest is room."""

    pays: Floats
    interplay: Ints
    saved: Floats
    steps: Floats


class AloneRule(NamedTuple):
    board: Board
    desk: Desk
    sheet: Sheet
    notes: Notes


def general_parts(arena: Arena, sheet: Sheet) -> tuple[Board, Desk, Sheet, Notes]:
    network = arena.network
    machine = machine_for(arena.rewards, network.starts, sheet.efforts)
    board = Board(
        machine, network.budgets.copy(), network.members, network.project_of, *network.seats_by_player
    )
    room = np.zeros(len(sheet.efforts)), np.zeros(network.largest_size)
    notes = Notes(arena.gains(sheet.efforts), interplay_of(arena), *room)
    return board, desk_for(board)._replace(work=sheet.work), sheet, notes


@leaf
def notice_general(rule: AloneRule, project: int) -> float:
    machine, curve = rule.board.machine, rule.desk.curves[0]
    seat = machine.starts[project]
    load(machine, project, seat, curve)
    before: float = rule.notes.pays[project]
    rule.notes.pays[project] = after = value(machine, curve, machine.efforts[seat])
    return after - before


@leaf
def respond_alone(rule: AloneRule, actor: int, stretch: float) -> bool:
    return plan_alone(rule.board, rule.desk, rule.sheet.planned, actor, rule.sheet.precision[0])


@leaf
def plan_alone(board: Board, desk: Desk, planned: Floats, player: int, precision: float) -> bool:
    if try_alone(board, desk, player, precision, 0.0)[0] != GAINS:
        return False
    for index in range(board.first[player + 1] - board.first[player]):
        planned[desk.curves[index].seat] = desk.items[index].best
    return True


@leaf
def change(before: float, after: float) -> tuple[float, float]:
    """Return a reward's rise, and its size if it has changed by more than rounding."""
    size = max(abs(before), abs(after))
    return (after - before, size) if abs(after - before) > _SAME * size else (0.0, 0.0)


@leaf
def all_gain(board: Board, desk: Desk, pays: Floats, players: Ints, precision: float) -> bool:
    """Say whether the efforts on the board give each of these players more than the projects paid."""
    machine, curve = board.machine, desk.curves[0]
    for player in players:
        gain = scale = 0.0
        for seat in board.seats[board.first[player] : board.first[player + 1]]:
            load(machine, board.project_of[seat], seat, curve)
            rise, size = change(pays[curve.project], value(machine, curve, machine.efforts[seat]))
            gain, scale = gain + rise, max(scale, size)
        if not gain > precision * scale:
            return False
    return True


@leaf
def copy_efforts(first: Ints, seats: Ints, players: Ints, source: Floats, target: Floats) -> None:
    for player in players:
        for seat in seats[first[player] : first[player + 1]]:
            target[seat] = source[seat]

"""Joint best responses in any game: the members offer a project everything, and respond in turn.

For complements the efforts only fall, to the mutual best responses that every member likes most, and each
step bounds what those can pay. For a pair of substitutes the same holds for whoever responds first. On a
concave h of the minimum this is the paper's closed rule.
"""

import math

from contribgames.model.tolerance import RESOLUTION
from contribgames.rewards.curves import load, value
from contribgames.runtime.arrays import Ints
from contribgames.runtime.kernels import leaf
from contribgames.stability.board import Board, Desk
from contribgames.stability.knapsack import pack
from contribgames.stability.replies.general import (
    AloneRule,
    Notes,
    all_gain,
    change,
    copy_efforts,
    plan_alone,
)
from contribgames.stability.replies.interplay import COMPLEMENTS, MODEST, RISING, SUBSTITUTES
from contribgames.stability.replies.sheet import Sheet

FOUND, RULED_OUT, NOT_FOUND = range(3)

FAVOUR = 1e-11  # Breaks a tie for or against the project.
_MOST_QUICK_PASSES, _MOST_SETTLING_PASSES, _MOST_WORK = 60, 200, 3_000_000
# A response that is nearly best for its player can still be worth far more than that to a partner.
_SETTLED = 1e-14


class JointRule(AloneRule):
    __slots__ = ()


@leaf
def respond_jointly(rule: JointRule, actor: int, stretch: float) -> bool:
    board, desk, sheet, notes = rule
    if actor < len(board.budgets):
        return plan_alone(board, desk, sheet.planned, actor, sheet.precision[0])
    return plan_jointly(board, desk, sheet, notes, actor - len(board.budgets), 0.0) == FOUND


@leaf
def plan_jointly(board: Board, desk: Desk, sheet: Sheet, notes: Notes, project: int, tolerance: float) -> int:
    """Look for mutual best responses from which all members of a project gain.

    With a `tolerance` of 0, take short cuts and rule nothing out. Otherwise `RULED_OUT` proves that none
    pays more than that, provided that nobody gains alone and the members share no other project.
    """
    efforts, low, high = sheet.efforts, board.machine.starts[project], board.machine.starts[project + 1]
    members, flags, outcome = board.members[low:high], notes.interplay[project], NOT_FOUND
    copy_efforts(board.first, board.seats, members, efforts, notes.saved)
    if tolerance > 0 and flags & SUBSTITUTES and high - low == 2:
        # Both ends would have to give more, and one who will not do so now will not as the other does.
        for seat in range(low, high):
            proven = respond_favouring(board, desk, sheet, notes, seat, FAVOUR)[2]
            if (
                proven
                and sheet.planned[seat] <= efforts[seat] + RESOLUTION * board.budgets[board.members[seat]]
            ):
                return RULED_OUT
    for backwards in range(1 if flags & COMPLEMENTS else 2):
        outcome = _descend(board, desk, sheet, notes, project, backwards, tolerance)
        if outcome == FOUND:
            copy_efforts(board.first, board.seats, members, sheet.planned, efforts)
            if not settle(board, desk, sheet, notes, members):
                outcome = NOT_FOUND
        copy_efforts(board.first, board.seats, members, notes.saved, efforts)
        if outcome != NOT_FOUND:
            break
    return outcome


@leaf
def settle(board: Board, desk: Desk, sheet: Sheet, notes: Notes, players: Ints) -> bool:
    """Let players respond on the board until they agree; if all have gained then, plan those efforts."""
    last_work = desk.work[0] + _MOST_WORK
    for _ in range(_MOST_SETTLING_PASSES):
        agreed = True
        for at in range(len(players)):
            if plan_alone(board, desk, sheet.planned, players[at], _SETTLED):
                copy_efforts(board.first, board.seats, players[at : at + 1], sheet.planned, sheet.efforts)
                agreed = False
        if agreed:
            copy_efforts(board.first, board.seats, players, sheet.efforts, sheet.planned)
            return all_gain(board, desk, notes.pays, players, sheet.precision[0])
        if desk.work[0] > last_work:
            break
    return False


@leaf
def _descend(
    board: Board, desk: Desk, sheet: Sheet, notes: Notes, project: int, backwards: int, tolerance: float
) -> int:
    """Change the efforts on the project alone, and plan each member's others."""
    efforts, low, high = sheet.efforts, board.machine.starts[project], board.machine.starts[project + 1]
    flags, quick, last_work = notes.interplay[project], tolerance == 0, desk.work[0] + _MOST_WORK
    falling, opposed = bool(flags & COMPLEMENTS), bool(flags & SUBSTITUTES) and high - low == 2
    for seat in range(low, high):
        efforts[seat] = board.budgets[board.members[seat]]
    exact, passes, last_step = True, 0, math.inf
    while True:
        step, least, ceiling = 0.0, math.inf, math.inf  # The last two are gains as shares of their scales.
        for turn in range(high - low):
            seat = high - 1 - turn if backwards else low + turn
            against = (quick and flags & MODEST) or (opposed and not falling and turn == 0)
            gain, scale, proven = respond_favouring(
                board, desk, sheet, notes, seat, -FAVOUR if against else FAVOUR
            )
            exact &= proven
            bounds = falling or (turn == 0 and (opposed or (passes == 0 and bool(flags & RISING))))
            share = gain / scale if scale > 0 else 0.0
            least, ceiling = min(least, share), (min(ceiling, share) if bounds else ceiling)
            # A move that pays all of its movers changes this project, which gives its least scale.
            if bounds and gain <= (sheet.precision[0] * scale if quick else tolerance * notes.pays[project]):
                return RULED_OUT if exact or quick else NOT_FOUND
            notes.steps[turn] = sheet.planned[seat] - efforts[seat]
            efforts[seat] = sheet.planned[seat]
            if notes.steps[turn] != 0:
                step = max(step, abs(notes.steps[turn]) / board.budgets[board.members[seat]])
        passes += 1
        if step <= RESOLUTION or desk.work[0] > last_work or (quick and passes == _MOST_QUICK_PASSES):
            # The gain must be more than the remaining steps could take away, or the favour could cause.
            if least > sheet.precision[0] + 2 * passes * (step + FAVOUR):
                return FOUND
            return RULED_OUT if ceiling <= tolerance and exact and step <= RESOLUTION else NOT_FOUND
        if quick and passes % 3 == 0 and step < last_step:  # Jump to where a geometric series would end.
            for turn in range(high - low):
                seat = high - 1 - turn if backwards else low + turn
                end = efforts[seat] + notes.steps[turn] * step / (last_step - step)
                efforts[seat] = min(max(end, efforts[seat] / 16), board.budgets[board.members[seat]])
        last_step = step


@leaf
def respond_favouring(
    board: Board, desk: Desk, sheet: Sheet, notes: Notes, favoured: int, favour: float
) -> tuple[float, float, bool]:
    """Plan the best response of a seat's player; return its gain, its scale, and if it is proven best."""
    machine, player = board.machine, board.members[favoured]
    mine = board.seats[board.first[player] : board.first[player + 1]]
    for index, seat in enumerate(mine):
        load(machine, board.project_of[seat], seat, desk.curves[index])
        desk.curves[index].scale *= 1 + favour * (seat == favoured)
    best, bound = pack(machine, desk, len(mine), board.budgets[player], -math.inf)
    gain = scale = 0.0
    for index, seat in enumerate(mine):
        curve = desk.curves[index]
        curve.scale, sheet.planned[seat] = machine.scale[curve.project], desk.items[index].best
        rise, size = change(notes.pays[curve.project], value(machine, curve, sheet.planned[seat]))
        gain, scale = gain + rise, max(scale, size)
    return gain, scale, bound <= best + 1e-12 * abs(best)

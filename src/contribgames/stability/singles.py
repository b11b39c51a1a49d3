"""Decides whether a player gains by moving alone."""

import math

from contribgames.model.tolerance import RESOLUTION
from contribgames.rewards.curves import value
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.kernels import leaf
from contribgames.runtime.slices import SLICE
from contribgames.stability.board import Board, Desk, lay_out, smallest_stake, swap
from contribgames.stability.knapsack import pack
from contribgames.stability.moves import NOISE

CONTENT, GAINS, UNDECIDED = range(3)


@leaf
def try_alone(board: Board, desk: Desk, player: int, tolerance: float, margin: float) -> tuple[int, float]:
    """Look for a move that gains more than `margin` plus the tolerance; return the finding and the gain.

    For `GAINS`, each seat's new effort is in `best` on the desk. A bound on the gain clears every move
    that changes a project large enough; such projects are then frozen, and the rest searched again at
    their own scale.
    """
    everything, total, free = lay_out(board, desk, player, -1)
    count, items = everything, desk.items
    while count:
        budget = free
        for index in range(count):
            budget += items[index].held
        if budget <= RESOLUTION * board.budgets[player]:
            break
        allowed = tolerance * smallest_stake(desk, count) if free == 0 else 0.0
        best, bound = pack(board.machine, desk, count, budget, total + margin + allowed / 2)
        gain, scale, moved = effect(board, desk, count)
        if gain > margin + tolerance * scale / 2 and moved > RESOLUTION * board.budgets[player]:
            for index in range(count, everything):
                items[index].best = items[index].held
            return GAINS, gain
        excess = bound - total - margin + NOISE * abs(total)
        if excess <= allowed:
            break
        kept, total = _freeze(desk, count, everything, excess / tolerance)
        if kept == count:
            settled = moved <= RESOLUTION * board.budgets[player] and bound <= best + 1e-12 * abs(best)
            return (CONTENT if settled or excess <= 0 else UNDECIDED), 0.0
        count = kept
    return CONTENT, 0.0


@leaf
def effect(board: Board, desk: Desk, count: int) -> tuple[float, float, float]:
    """Return the gain of the efforts in `best`, its scale, and the largest change of a useful effort."""
    gain = scale = moved = noise = 0.0
    for index in range(count):
        curve, item = desk.curves[index], desk.items[index]
        after = value(board.machine, curve, item.best)
        if after != item.gain:
            gain += after - item.gain
            scale = max(scale, abs(after), abs(item.gain))
            moved = max(moved, abs(item.best - item.held))
            noise += NOISE * (abs(after) + abs(curve.scale * board.machine.base[curve.project]))
    return (gain if abs(gain) > noise else 0.0), scale, moved


@leaf
def _freeze(desk: Desk, count: int, spare: int, size: float) -> tuple[int, float]:
    """Move the projects of at least this gain to the back; return the number and gain of the rest."""
    index, total = 0, 0.0
    while index < count:
        if size <= abs(desk.items[index].gain) and size < math.inf:
            count -= 1
            swap(desk, index, count, spare)
        else:
            total += desk.items[index].gain
            index += 1
    return count, total


@leaf
def adopt(board: Board, desk: Desk, count: int) -> None:
    """Make the efforts in `best` the state."""
    for index in range(count):
        board.machine.efforts[desk.curves[index].seat] = desk.items[index].best


@leaf
def commit(board: Board, desk: Desk, player: int, seat: int, effort: float) -> None:
    """Change the state: the player puts an effort on one seat, and makes the best of what is left."""
    count = lay_out(board, desk, player, seat)[0]
    pack(board.machine, desk, count, max(0.0, board.budgets[player] - effort), -math.inf)
    adopt(board, desk, count)
    board.machine.efforts[seat] = effort


@leaf
def scan_singles(
    board: Board, desk: Desk, tolerance: float, margins: Floats, findings: Ints, gains: Floats, players: Ints
) -> int:
    last_work = desk.work[0] + SLICE
    for done, player in enumerate(players):
        if desk.work[0] > last_work:
            return done
        findings[player], gains[player] = try_alone(board, desk, player, tolerance, margins[player])
    return len(players)

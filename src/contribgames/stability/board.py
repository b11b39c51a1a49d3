"""A game and a state in the shape that kernels take, with their scratch space."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from contribgames.model.arena import Arena
from contribgames.model.tolerance import RESOLUTION
from contribgames.rewards.bytecode import Machine, machine_for
from contribgames.rewards.curves import CONCAVE, NO_INNER, Curve, Curves, load, new_curves, slope, value
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.kernels import leaf

Items: TypeAlias = Any

MAX_DEPTH = 200
_GUESS = 20  # What a curve of unproven curvature costs, since its best effort is searched on a grid.

# `held` is the effort that a project's present gain needs, and `best` the answer of a search.
# The other fields are the search's own.
_ITEM_FIELDS = ("held", "gain", "best", "low", "high", "at_low", "at_high", "under", "over", "trial")
ITEM = np.dtype([(name, np.float64) for name in _ITEM_FIELDS])


class Board(NamedTuple):
    """Player v sits on the seats `seats[first[v]:first[v + 1]]`, and the state is `machine.efforts`."""

    machine: Machine
    budgets: Floats
    members: Ints
    project_of: Ints
    first: Ints
    seats: Ints


class Desk(NamedTuple):
    """Room for one player's projects: a curve and an item for each, and the path of a search.

    `work[0]` counts the work done, so that a kernel can return in good time. `cost[0]` is the cost of
    looking at one of the curves on the desk.
    """

    curves: Curves
    items: Items
    path: Floats
    work: Ints
    cost: Ints


def board_for(arena: Arena, efforts: Floats) -> Board:
    """Lay out a copy of a state."""
    network = arena.network
    machine = machine_for(arena.rewards, network.starts, np.array(efforts, dtype=float))
    return Board(
        machine, network.budgets.copy(), network.members, network.project_of, *network.seats_by_player
    )


def desk_for(board: Board) -> Desk:
    most = int(np.diff(board.first).max(initial=0)) + 1
    room = (new_curves(most), np.zeros(most, ITEM), np.zeros((MAX_DEPTH, 3)))
    return Desk(*room, work=np.zeros(1, np.int64), cost=np.ones(1, np.int64))


@leaf
def lay_out(board: Board, desk: Desk, player: int, without: int) -> tuple[int, float, float]:
    """Put a player's projects on the desk, leaving out the seat `without` (or -1).

    Return their number, their total gain, and the effort that the player holds free: unspent, or
    spent where it earns nothing.
    """
    machine, count, total, cost = board.machine, 0, 0.0, 0
    free = board.budgets[player]
    for position in range(board.first[player], board.first[player + 1]):
        seat = board.seats[position]
        if seat == without:
            free -= machine.efforts[seat]
            continue
        curve, item = desk.curves[count], desk.items[count]
        load(machine, board.project_of[seat], seat, curve)
        item.gain = value(machine, curve, machine.efforts[seat])
        item.held = _needed(machine, curve, machine.efforts[seat], item.gain)
        free -= item.held
        total += item.gain
        count += 1
        size = machine.starts[curve.project + 1] - machine.starts[curve.project]
        cost += (size - 1 if curve.inner == NO_INNER else 1 + size // 64) * (
            _GUESS if curve.kind > CONCAVE else 1
        )
    desk.cost[0] = max(1, cost // max(1, count))
    desk.work[0] += cost + 1
    return count, total, (free if free > RESOLUTION * board.budgets[player] else 0.0)


@leaf
def _needed(machine: Machine, curve: Curve, effort: float, gain: float) -> float:
    """Return the least effort that keeps the gain."""
    if effort <= curve.floor or value(machine, curve, 0.0) == gain:
        return 0.0
    high: float = min(effort, curve.cap)
    if curve.kind < CONCAVE or slope(machine, curve, high * (1 - 1e-12)) != 0:
        return high
    low = 0.0
    for _ in range(52):
        middle = (low + high) / 2
        low, high = (low, middle) if value(machine, curve, middle) == gain else (middle, high)
    return high


@leaf
def smallest_stake(desk: Desk, count: int) -> float:
    """Return the least gain that the player keeps up by its own effort, or 0 if there is none.

    A move that takes needed effort away has at least this scale.
    """
    least = np.inf
    for index in range(count):
        if desk.items[index].held > 0:
            least = min(least, abs(desk.items[index].gain))
    return least if least < np.inf else 0.0


@leaf
def swap(desk: Desk, one: int, other: int, spare: int) -> None:
    for source, target in ((one, spare), (other, one), (spare, other)):
        desk.curves[target] = desk.curves[source]
        desk.items[target] = desk.items[source]

"""Moves by some players, and their replay in plain arithmetic."""

from dataclasses import dataclass

import numpy as np

from contribgames.model.arena import Arena, Part
from contribgames.model.tolerance import RESOLUTION
from contribgames.runtime.arrays import Floats, Ints, positions_in, starts_of

NOISE = 4e-15  # Of a sum of gains, as a share of it.


@dataclass(frozen=True, eq=False)
class Move:
    """New `efforts` on all the `seats` of some `players`, with what that does for each of them."""

    players: Ints
    seats: Ints
    efforts: Floats
    before: Floats  # Utilities.
    gains: Floats
    scales: Floats  # The largest gain, before or after, of a project that the move changes.
    noise: Floats  # How much of each gain may be rounding.
    visible: bool  # Some effort changes by more than the resolution.

    def pays(self, tolerance: float, margins: Floats | None = None) -> bool:
        """Say whether every mover gains more than its margin plus half the tolerance.

        A search proves that nothing beats the whole tolerance, or finds a move that beats half of it.
        The gap between the two lets it end.
        """
        needed = np.maximum(self.noise, tolerance * self.scales / 2)
        needed += 0.0 if margins is None else margins[self.players]
        return self.visible and bool((self.gains > needed).all())

    @property
    def least_gain(self) -> float:
        return float(self.gains.min())

    def applied_to(self, efforts: Floats) -> Floats:
        after = efforts.copy()
        after[self.seats] = self.efforts
        return after


def seats_of(arena: Arena, players: Ints) -> Ints:
    """Return all the seats of some players, player after player."""
    first, seats = arena.network.seats_by_player
    return seats[positions_in(first, players)]


def replay(arena: Arena, state: Floats, players: Ints, efforts: Floats) -> Move:
    """Work out what new efforts on `seats_of(players)` pay, after pulling them inside the budgets."""
    network = arena.network
    first = network.seats_by_player[0]
    seats = seats_of(arena, players)
    mover = np.repeat(np.arange(len(players)), first[players + 1] - first[players])
    budgets = network.budgets[players]

    def by_mover(per_seat: Floats) -> Floats:
        return np.bincount(mover, per_seat, len(players)).astype(float)

    efforts = np.maximum(efforts, 0.0)
    spent = by_mover(efforts)
    efforts *= np.divide(budgets, spent, out=np.ones_like(spent), where=spent > budgets * (1 + 1e-13))[mover]
    projects, touched = np.unique(network.project_of[seats], return_inverse=True)
    rewards, starts = arena.rewards.take(projects), starts_of(network.sizes[projects])
    local = state[positions_in(network.starts, projects)]
    old = rewards.gains(local, starts)[touched]
    local[starts[touched] + seats - network.starts[projects][touched]] = efforts
    new = rewards.gains(local, starts)[touched]
    stakes = np.where(new != old, np.maximum(np.abs(new), np.abs(old)), 0.0)
    scales = np.zeros(len(players))
    np.maximum.at(scales, mover, stakes)
    noise = NOISE * by_mover(stakes + (stakes > 0) * np.abs(rewards.scale * rewards.base)[touched])
    visible = bool((np.abs(efforts - state[seats]) > RESOLUTION * budgets[mover]).any())
    before = by_mover(old + rewards.offset[touched])
    return Move(players, seats, efforts, before, by_mover(new - old), scales, noise, visible)


def replay_in_whole(move: Move, part: Part, arena: Arena, state: Floats) -> Move:
    """Replay a move that was found in a part; its movers give nothing to projects outside the part."""
    players = part.players[move.players]
    seats = seats_of(arena, players)
    inside = move.seats if isinstance(part.seats, slice) else part.seats[move.seats]
    efforts = np.zeros(len(seats))
    efforts[np.isin(seats, inside)] = move.efforts
    return replay(arena, state, players, efforts)

"""Moves by some players, evaluated in plain arithmetic. A move from which all movers gain is a deviation."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from contribgames.model.indexed_game import IndexedGame, Restriction
from contribgames.model.tolerance import NOISE, RESOLUTION
from contribgames.runtime.arrays import Bools, Floats, Ints, positions_in, starts_of

# By a group's fingerprint: which of it deviate and with what efforts, or `None` if none can.
GroupAnswers: TypeAlias = dict[Hashable, tuple[Bools, Floats] | None]


@dataclass(frozen=True, eq=False)
class Move:
    """New `efforts` on all the `memberships` of some `players`, with what that does for each of them."""

    players: Ints
    memberships: Ints
    efforts: Floats
    before: Floats  # Utilities.
    utility_gains: Floats
    scales: Floats  # The largest net payoff, before or after, that the move changes.
    noise: Floats  # How much of each gain may be rounding.

    def is_profitable(self, tolerance: float, margins: Floats | None = None) -> bool:
        """Say whether every mover gains more than its margin plus half the tolerance.

        A search proves that nothing beats the whole tolerance, or finds a move that beats half of it.
        The gap between the two lets it end.
        """
        needed = np.maximum(self.noise, tolerance * self.scales / 2)
        needed += 0.0 if margins is None else margins[self.players]
        return bool((self.utility_gains > needed).all())

    @property
    def least_gain(self) -> float:
        return float(self.utility_gains.min())

    def applied_to(self, efforts: Floats) -> Floats:
        after = efforts.copy()
        after[self.memberships] = self.efforts
        return after


def evaluate_move(game: IndexedGame, state: Floats, players: Ints, efforts: Floats) -> Move:
    """Work out what new efforts on all the players' memberships pay, once pulled inside the budgets."""
    network = game.network
    first = network.memberships_by_player[0]
    memberships = game.network.memberships_of(players)
    mover = np.repeat(np.arange(len(players)), first[players + 1] - first[players])
    budgets = network.budgets[players]

    def by_mover(per_membership: Floats) -> Floats:
        return np.bincount(mover, per_membership, len(players)).astype(float)

    efforts = np.maximum(efforts, 0.0)
    spent = by_mover(efforts)
    efforts *= np.divide(budgets, spent, out=np.ones_like(spent), where=spent > budgets * (1 + 1e-13))[mover]
    old, new = game.payoffs.net_before_and_after(state, memberships, efforts)
    raises, sizes = efforts - state[memberships], np.maximum(np.abs(new), np.abs(old))
    scales, at_risk = np.zeros(len(players)), np.full(len(players), np.inf)
    np.maximum.at(scales, mover, sizes * (np.abs(new - old) > NOISE * sizes))
    # A raise that only rounding pays for costs some payoff a little, though no figure shows it.
    freed = budgets - by_mover(np.minimum(efforts, state[memberships]))
    unpaid = (by_mover(np.maximum(raises, 0.0)) > 0) & (freed <= game.negligible_efforts[players])
    np.minimum.at(
        at_risk, mover, np.where((state[memberships] > 0) & (old != 0) & (raises <= 0), np.abs(old), np.inf)
    )
    scales = np.maximum(scales, np.where(unpaid & (at_risk < np.inf), at_risk, 0.0))
    before = by_mover(old + game.rewards.offset[game.payoffs.row_of[memberships]])
    noise = by_mover(_rounding(game, state, memberships, raises, old, new))
    return Move(players, memberships, efforts, before, by_mover(new - old), scales, noise)


def _rounding(
    game: IndexedGame, state: Floats, memberships: Ints, raises: Floats, old: Floats, new: Floats
) -> Floats:
    """Return how much of each payoff's change may be rounding."""
    rewards, rows = game.rewards, game.payoffs.row_of[memberships]
    sizes, at = np.maximum(np.abs(new), np.abs(old)), np.unique(rows, return_inverse=True)[1]
    full = NOISE * (sizes + np.abs(rewards.coefficient[rows] * rewards.base[rows]))
    lowered, raised = np.bincount(at, np.maximum(-raises, 0.0))[at], np.bincount(at, raises > 0)[at] > 0
    kept = (lowered > 0) & (old != 0) & (np.abs(new - old) <= NOISE * sizes)
    if not kept.any():
        return np.where(new != old, full, 0.0)
    # A payoff that loses effort and stays the same can be kept exactly, for an effort's last digits.
    # Only a minute move may owe its gain to those.
    moved = np.where(raised, np.maximum(raises, 0.0)[~kept].sum(), lowered)
    resolutions = resolutions_on(game, state, memberships)
    hidden = kept & (moved < resolutions)
    if (withdrawn := hidden & ~raised).any():  # Where more effort would earn nothing either, none is hidden.
        more = state[memberships] + raises + resolutions * (withdrawn & (raises < 0))
        hidden &= raised | (game.payoffs.net_before_and_after(state, memberships, more)[1] != new)
    return np.where(kept & ~hidden, np.abs(new - old), full * (kept | (new != old)))


def resolutions_on(game: IndexedGame, state: Floats, memberships: Ints) -> Floats:
    """Return the amounts that the largest effort on each membership's project dwarfs."""
    network = game.network
    projects, at = np.unique(network.project_of[memberships], return_inverse=True)
    efforts = state[positions_in(network.starts, projects)]
    return RESOLUTION * np.maximum.reduceat(efforts, starts_of(network.sizes[projects])[:-1])[at]


def evaluate_in_whole(move: Move, part: Restriction, game: IndexedGame, state: Floats) -> Move:
    """Evaluate a move that was found in a part; its movers give nothing to projects outside the part."""
    players = part.players[move.players]
    memberships = game.network.memberships_of(players)
    inside = move.memberships if isinstance(part.memberships, slice) else part.memberships[move.memberships]
    efforts = np.zeros(len(memberships))
    efforts[np.isin(memberships, inside)] = move.efforts
    return evaluate_move(game, state, players, efforts)

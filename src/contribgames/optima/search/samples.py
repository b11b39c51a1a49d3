"""A quick guess at the demand of projects of two, from their gains on a grid. No bound rests on it."""

import itertools

import numpy as np

from contribgames.model.indexed_game import IndexedGame
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.deadline import Deadline
from contribgames.runtime.kernels import kernel

_SHARES = (0.0, 1 / 64, 1 / 16, 1 / 6, 1 / 3, 0.6, 1.0)  # Of a budget.


class Samples:
    def __init__(self, game: IndexedGame, projects: Ints, deadline: Deadline) -> None:
        """Raises `OutOfTime`."""
        self._first_memberships = game.network.starts[projects]
        self._gains = np.empty((len(projects), len(_SHARES), len(_SHARES)))
        if len(projects):
            part = game.restrict(projects).game
            budgets = part.network.upper_bounds().reshape(-1, 2)
            for (row, one), (column, other) in itertools.product(enumerate(_SHARES), repeat=2):
                deadline.enforce()
                self._gains[:, row, column] = part.net_rewards((budgets * (one, other)).ravel())

    def demand(self, prices: Floats, budgets: Floats, efforts: Floats) -> None:
        """Write the best point of each project's grid into `efforts`; all three are by membership."""
        if len(self._gains):
            _choose(self._gains, self._first_memberships, prices, budgets, efforts)


@kernel
def _choose(gains: Floats, first_memberships: Ints, prices: Floats, budgets: Floats, efforts: Floats) -> None:
    for project, membership in enumerate(first_memberships):
        best = efforts[membership] = efforts[membership + 1] = 0.0
        for row in range(len(_SHARES)):
            one = _SHARES[row] * budgets[membership]
            for column in range(len(_SHARES)):
                other = _SHARES[column] * budgets[membership + 1]
                surplus = (
                    gains[project, row, column] - prices[membership] * one - prices[membership + 1] * other
                )
                if surplus > best:
                    best, efforts[membership], efforts[membership + 1] = surplus, one, other

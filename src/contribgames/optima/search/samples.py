"""A quick guess at the demand of projects of two, from their gains on a grid. No bound rests on it."""

import itertools

import numpy as np

from contribgames.model.arena import Arena
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.clock import Deadline
from contribgames.runtime.kernels import leaf

_SHARES = (0.0, 1 / 64, 1 / 16, 1 / 6, 1 / 3, 0.6, 1.0)  # Of a budget.


class Samples:
    def __init__(self, arena: Arena, projects: Ints, deadline: Deadline) -> None:
        """Raises `OutOfTime`."""
        self._first_seats = arena.network.starts[projects]
        self._gains = np.empty((len(projects), len(_SHARES), len(_SHARES)))
        if len(projects):
            part = arena.part(projects).arena
            budgets = part.network.seat_budgets().reshape(-1, 2)
            for (row, one), (column, other) in itertools.product(enumerate(_SHARES), repeat=2):
                deadline.enforce()
                self._gains[:, row, column] = part.gains((budgets * (one, other)).ravel())

    def demand(self, prices: Floats, budgets: Floats, efforts: Floats) -> None:
        """Write the best point of each project's grid into `efforts`; all three have an entry per seat."""
        if len(self._gains):
            _choose(self._gains, self._first_seats, prices, budgets, efforts)


@leaf
def _choose(gains: Floats, first_seats: Ints, prices: Floats, budgets: Floats, efforts: Floats) -> None:
    for project, seat in enumerate(first_seats):
        best = efforts[seat] = efforts[seat + 1] = 0.0
        for row in range(len(_SHARES)):
            one = _SHARES[row] * budgets[seat]
            for column in range(len(_SHARES)):
                other = _SHARES[column] * budgets[seat + 1]
                surplus = gains[project, row, column] - prices[seat] * one - prices[seat + 1] * other
                if surplus > best:
                    best, efforts[seat], efforts[seat + 1] = surplus, one, other

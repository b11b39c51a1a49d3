"""Bounds on what a leaf loses by taking effort from its edge, over ranges of the other end's share.

Correctness: under a supermodular or submodular reward the loss is monotone in the share, so the ends of a
range bound it. Under any other, it is at most the amount times an interval bound on the slope, and at most
the rise from the low corner of the box to the high one. Each bound is widened by rounding.
"""

from typing import Any

import numpy as np

from contribgames.equilibria.stars.edges import Edges
from contribgames.rewards.intervals import Interval
from contribgames.runtime.arrays import Floats, Ints

_CELLS = 64
_GRID = np.linspace(0, 1, _CELLS + 1)
_NEAR = 1e-4  # Of the other end's budget. A hub cannot tell a share from one much nearer.
_REFINEMENTS, _ROUGH_REFINEMENTS = 7, 2


class LeafLosses:
    def __init__(self, edges: Edges) -> None:
        self.edges = edges
        self._profiles: dict[tuple[int, float], Floats] = {}
        self._refined: dict[tuple[int, float, float, float, float], float] = {}

    def at(self, memberships: Any, amounts: Any, shares: Any) -> Floats:
        """Bound the loss of freeing these amounts at these shares; the arguments are broadcast."""
        return self._rise(memberships, amounts, shares, shares)

    def by_case(self, memberships: Ints, amounts: Floats) -> Floats:
        """Return three rows of bounds: for any share, for none, and for the other end's whole budget."""
        return self._profiles_of(memberships, amounts)[:, _CELLS:].T

    def paying_shares(self, membership: int, amount: float, gain: float, share: float) -> tuple[float, float]:
        """Return a range around a share in which the loss is below `gain`, as it must be at that share."""
        points = _GRID * self.edges.other_budget[membership]
        profile = self._profiles_of(np.array([membership]), np.array([amount]))[0]
        failing = np.flatnonzero(~(profile[:_CELLS] < gain))
        below, above = failing[points[failing] < share][-1:], failing[points[failing + 1] > share][:1]
        low, high = 0.0, float(points[-1])
        for cell in below.tolist():
            if (low := min(share, points[cell + 1])) > share - _NEAR * points[-1]:
                low = self._refine(membership, amount, gain, low, points[cell])
        for cell in above.tolist():
            if (high := max(share, points[cell])) < share + _NEAR * points[-1]:
                high = self._refine(membership, amount, gain, high, points[cell + 1])
        return float(low), float(high)

    def _refine(self, membership: int, amount: float, gain: float, start: float, limit: float) -> float:
        """Go from one share towards another as far as the loss is proven to stay below `gain`."""
        if (key := (int(self.edges.kind[membership]), amount, gain, start, limit)) not in self._refined:
            reached, enough = start, _REFINEMENTS if self.edges.monotone[membership] else _ROUGH_REFINEMENTS
            for step in range(1, _REFINEMENTS + 1):
                shares = np.linspace(reached, limit, _CELLS + 1)
                paying = self._between(np.array([membership]), np.array([amount]), shares[None])[0] < gain
                first = _CELLS if paying.all() else int(np.argmin(paying))
                reached = float(shares[first])
                if first == _CELLS or (step >= enough and reached != start):
                    break
                limit = float(shares[first + 1])
            self._refined[key] = reached
        return self._refined[key]

    def _profiles_of(self, memberships: Ints, amounts: Floats) -> Floats:
        """Return for each membership the bound on each cell of shares, and then the three cases."""
        edges = self.edges
        keys = list(zip(edges.shape[memberships].tolist(), amounts.tolist(), strict=True))
        if new := {key: place for place, key in enumerate(keys) if key not in self._profiles}:
            places = list(new.values())
            samples, shares = memberships[places], np.outer(edges.other_budget[memberships[places]], _GRID)
            cells = self._between(samples, amounts[places], shares)
            ends = self.at(samples[:, None], amounts[places, None], shares[:, [0, -1]])
            profiles = np.column_stack([cells, cells.max(axis=1), ends]) / edges.coefficient[samples, None]
            self._profiles.update(zip(new, profiles, strict=True))
        table = np.array([self._profiles[key] for key in keys]).reshape(-1, _CELLS + 3)
        return table * edges.coefficient[memberships, None]

    def _between(self, memberships: Ints, amounts: Floats, shares: Floats) -> Floats:
        """Bound the loss between each two neighbouring shares in a membership's row."""
        losses = self.at(memberships[:, None], amounts[:, None], shares)
        bounds = np.maximum(losses[:, :-1], losses[:, 1:])
        if (other := ~self.edges.monotone[memberships]).any():
            each, amount = np.repeat(memberships[other], _CELLS), np.repeat(amounts[other], _CELLS)
            ends, budgets = (shares[other, :-1].ravel(), shares[other, 1:].ravel()), self.edges.budget[each]
            cells = Interval(np.minimum(*ends), np.maximum(*ends))
            slopes = self.edges.steepest(each, Interval(np.maximum(budgets - amount, 0.0), budgets), cells)
            with np.errstate(invalid="ignore"):
                least = np.fmin(self._rise(each, amount, cells.low, cells.high), amount * slopes)
            bounds[other] = least.reshape(-1, _CELLS)
        return bounds

    def _rise(self, memberships: Any, amounts: Any, low: Any, high: Any) -> Floats:
        edges, budgets = self.edges, self.edges.budget[memberships]
        kept = edges.payoffs(memberships, np.maximum(budgets - amounts, 0.0), low)
        return -edges.least_gain(memberships, kept, edges.payoffs(memberships, budgets, high))

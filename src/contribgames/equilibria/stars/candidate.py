"""The state that a model of the star search describes, and the moves on a grid that pay in it."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from contribgames.equilibria.stars.edges import Edges
from contribgames.equilibria.stars.hubs import Hubs
from contribgames.equilibria.stars.leaves import LeafLosses
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.deadline import Deadline
from contribgames.solvers.sat import Model
from contribgames.stability.moves import Move

# Of a budget. Moves off this grid are left to the general check.
FRACTIONS = np.array([0, 2**-16, 2**-10, 2**-6, 2**-4, 1 / 8, 1 / 4, 3 / 8, 1 / 2, 5 / 8, 3 / 4, 7 / 8, 1])
_BATCH = 2_000

# A move, as its efforts on all but a leaf's own edge and a hub's items, which share what is left.
Targets: TypeAlias = dict[int, float]


class Candidate:
    """`losses[v, i]` bounds what player v loses by freeing the i-th fraction of its budget.

    A hub that is no mover may divide its budget in any way, so its leaves are given their largest losses.
    """

    def __init__(
        self, hubs: Hubs, leaves: LeafLosses, model: Model, movers: Bools, deadline: Deadline
    ) -> None:
        self.edges, self.model, self.movers = hubs.edges, model, movers
        edges, choices = hubs.edges, hubs.choices
        self.all_in, self.offered = model[choices.all_in], model[choices.offered]
        self.lone, self.other_lone = model[choices.lone], model[choices.other_lone]
        self.is_leaf = model[choices.leaf]
        self.efforts = np.where(self.all_in, edges.budget, 0.0)
        self.losses = np.zeros((edges.network.player_count, len(FRACTIONS)))
        self.items: dict[int, Ints] = {}
        present, dividing = model[hubs.literals] & hubs.possible, movers & ~self.is_leaf
        with_items = np.unique(edges.player[hubs.memberships[present]])
        for hub in with_items[dividing[with_items]].tolist():
            deadline.enforce()
            every = hubs.items_of(hub)
            items = self.items[hub] = every[present[every]]
            self.efforts[hubs.memberships[items]], self.losses[hub] = hubs.split(hub, items, model)
        self.others = np.where(edges.partner >= 0, self.efforts[edges.partner], 0.0)
        self.edge_of_leaf = np.full(len(movers), -1)
        self._add_leaves(leaves, np.flatnonzero(self.all_in & (edges.budget > 0) & movers[edges.player]))

    def items_of(self, hub: int) -> Ints:
        return self.items.get(hub, np.zeros(0, np.int64))

    def targets_of(self, move: Move) -> Targets:
        """Describe a move of the general check."""
        edges, memberships = self.edges, move.memberships
        is_item = (self.offered & edges.divisible | self.lone)[memberships]
        is_item &= ~self.is_leaf[edges.player[memberships]] & ~np.isin(
            edges.partner[memberships], memberships
        )
        chosen = (move.efforts > 0) & ~self.all_in[memberships] & ~is_item
        return dict(zip(memberships[chosen].tolist(), move.efforts[chosen].tolist(), strict=True))

    def _add_leaves(self, leaves: LeafLosses, memberships: Ints) -> None:
        edges, players = self.edges, self.edges.player[memberships]
        self.edge_of_leaf[players] = memberships
        amounts, shares = np.outer(edges.budget[memberships], FRACTIONS), self.others[memberships, None]
        self.losses[players] = leaves.at(memberships[:, None], amounts, shares)
        hubs = edges.player[edges.partner[memberships]]
        unknown = ~self.offered[memberships] & ~self.is_leaf[hubs] & ~self.movers[hubs]
        each = np.repeat(memberships[unknown], len(FRACTIONS))
        largest = leaves.by_case(each, amounts[unknown].ravel())[0]
        self.losses[players[unknown]] = largest.reshape(-1, len(FRACTIONS))


class GridOfMoves:
    """The moves that give one edge a fraction of the budget of one end, or of both."""

    def __init__(self, edges: Edges, tolerance: float) -> None:
        self.edges, self.tolerance = edges, tolerance
        richest = np.zeros(edges.network.player_count)
        np.maximum.at(richest, edges.player, edges.full_reward)
        # Among moves that cost next to nothing, the one that earns most for its effort holds most widely.
        self._nominal = np.outer(richest, FRACTIONS) / 20

    def paying(self, candidate: Candidate, deadline: Deadline) -> Iterator[Targets]:
        """Yield for each edge among the movers the move, if any, that beats its losses by most."""
        edges, free = self.edges, ~candidate.all_in & ~candidate.lone & ~candidate.other_lone
        rational = candidate.movers[edges.player]
        free &= rational & (rational[edges.partner] | (edges.other_budget == 0))
        is_item = edges.divisible & ~candidate.is_leaf[edges.player]
        alone = np.flatnonzero(free & candidate.offered & ~is_item)
        amounts = np.outer(edges.budget[alone], FRACTIONS)
        payoffs = edges.payoffs(alone[:, None], amounts, edges.other_budget[alone, None])
        scores = self._scores(candidate, alone, (payoffs - payoffs[:, :1])[:, :, None], payoffs[:, :, None])
        scores[:, 0] = 0
        for membership, fraction, _ in self._best(alone, scores):
            yield {membership: edges.budget[membership] * fraction}
        unfunded = np.flatnonzero(free & ~candidate.offered & (edges.partner > np.arange(len(free))))
        for done in range(0, len(unfunded), _BATCH):
            deadline.enforce()
            yield from self._on_unfunded(candidate, unfunded[done : done + _BATCH])

    def _on_unfunded(self, candidate: Candidate, firsts: Ints) -> Iterator[Targets]:
        edges = self.edges
        _, places, inverse = np.unique(edges.shape[firsts], return_index=True, return_inverse=True)
        samples = firsts[places, None, None]
        own, other = edges.budget[samples] * FRACTIONS[:, None], edges.other_budget[samples] * FRACTIONS
        shapes = edges.payoffs(samples, own, other) / edges.coefficient[samples]
        gains = shapes[inverse] * edges.coefficient[firsts, None, None]
        turned = gains.transpose(0, 2, 1)
        scores = np.minimum(
            self._scores(candidate, firsts, gains, gains),
            self._scores(candidate, firsts + 1, turned, turned).transpose(0, 2, 1),
        )
        scores[:, 0, 0] = 0
        for first, *fractions in self._best(firsts, scores):
            ends = zip((first, first + 1), fractions, strict=True)
            yield {end: edges.budget[end] * fraction for end, fraction in ends if fraction}

    def _scores(self, candidate: Candidate, memberships: Ints, gains: Floats, scales: Floats) -> Floats:
        """Return the ratio of gain to loss where a move pays its player, and 0 elsewhere."""
        players = self.edges.player[memberships]
        losses, nominal = candidate.losses[players, :, None], self._nominal[players, :, None]
        pays = gains - self.tolerance * scales - self.edges.noise[memberships, None, None] > losses
        with np.errstate(all="ignore"):
            scores: Floats = np.where(pays, gains / (losses + nominal), 0.0)
        scores[:, 0] = np.inf  # Whoever gives nothing is no mover.
        return scores

    def _best(self, memberships: Ints, scores: Floats) -> Iterator[tuple[int, float, float]]:
        flat = scores.reshape(len(scores), len(FRACTIONS) * scores.shape[2])
        paying = flat.max(axis=1) > 0
        own, other = np.divmod(flat[paying].argmax(axis=1), scores.shape[2])
        return zip(
            memberships[paying].tolist(), FRACTIONS[own].tolist(), FRACTIONS[other].tolist(), strict=True
        )

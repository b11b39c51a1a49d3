"""Turns a move that pays in one candidate into clauses that hold in every equilibrium.

A move has one clause: an edge that it funds is in another condition, or one of its movers *refuses*,
which is to say that freeing its effort costs it at least what it gains. A refusal belongs to a player and
an amount, so many moves share it. Further clauses deny it wherever the loss is bounded below the gain: for
a leaf by its edge and its share, and for a hub by its items.

Correctness: where no literal of a move's clause holds, each mover gains more than it loses. Movers share
only the edge that they fund, so no mover's loss depends on another's move.
"""

from typing import NamedTuple

import numpy as np

from contribgames.equilibria.stars.candidate import Candidate, Targets
from contribgames.equilibria.stars.hubs import ABOVE, BELOW, Hubs
from contribgames.equilibria.stars.leaves import LeafLosses
from contribgames.solvers.sat import Thresholds

_ANY_SHARE, _NO_SHARE, _WHOLE_BUDGET = range(3)
_WIDTHS = [0.5**power for power in range(34)]  # Of a budget, for the range around a lone effort.


class _Offer(NamedTuple):
    """A player would `gain` on some edges for an `amount` from all others but its lone ones among those."""

    player: int
    amount: float
    without: tuple[int, ...]
    gain: float


class MoveClauses:
    def __init__(self, hubs: Hubs, leaves: LeafLosses) -> None:
        self.hubs, self.leaves = hubs, leaves
        self.choices, self.edges, self.solver = hubs.choices, hubs.edges, hubs.solver
        self._refusals: dict[tuple[int, float, tuple[int, ...]], Thresholds] = {}
        self._gains: dict[tuple[int, float, float, float], float] = {}
        self._denied_in: dict[_Offer, Candidate] = {}

    def add(self, candidate: Candidate, targets: Targets) -> None:
        width = self._width(candidate, targets)
        offers = self._offers(candidate, targets, width)
        if not offers or not all(offer.gain > 0 for offer in offers):
            return
        clause = {
            literal for target in targets for literal in self._conditions(candidate, targets, target, width)
        }
        for offer in offers:
            clause.add(refusal := self._refusal(offer))
            if not candidate.model.affirms(-refusal) and self._denied_in.get(offer) is not candidate:
                self._denied_in[offer] = candidate
                deny = self._deny_to_leaf if candidate.is_leaf[offer.player] else self._deny_to_hub
                deny(candidate, offer, refusal)
        self.solver.learn(clause)

    def _width(self, candidate: Candidate, targets: Targets) -> float:
        """A lone effort is known only as a range. Choose the widest in which the move pays."""
        if candidate.other_lone[list(targets)].any():
            for width in _WIDTHS:
                if all(self._pays(candidate, offer) for offer in self._offers(candidate, targets, width)):
                    return width
        return 0.0

    def _pays(self, candidate: Candidate, offer: _Offer) -> bool:
        if not candidate.is_leaf[offer.player]:
            items = candidate.items_of(offer.player)
            return self.hubs.loss(offer.player, items, items, offer.amount, offer.without) < offer.gain
        funded = candidate.edge_of_leaf[offer.player]
        return bool(self.leaves.at(funded, offer.amount, candidate.others[funded]) < offer.gain)

    def _other_effort(
        self, candidate: Candidate, targets: Targets, target: int, width: float
    ) -> tuple[float, float]:
        effort, budget = float(candidate.others[target]), float(self.edges.other_budget[target])
        reach = width * budget * bool(candidate.other_lone[target])
        least = 0.0 if self.edges.partner[target] in targets else max(0.0, effort - reach)
        return least, min(budget, effort + reach)

    def _offers(self, candidate: Candidate, targets: Targets, width: float) -> list[_Offer]:
        offers: dict[int, _Offer] = {}
        for target, effort in targets.items():
            low, high = self._other_effort(candidate, targets, target, width)
            gain = self._gain(target, effort, targets.get(int(self.edges.partner[target]), low), high)
            player = int(self.edges.player[target])
            _, amount, without, rest = offers.get(player, (player, 0.0, (), 0.0))
            without += (target,) * bool(candidate.lone[target])
            offers[player] = _Offer(player, amount + effort, without, rest + gain)
        return list(offers.values())

    def _gain(self, target: int, own: float, other: float, other_before: float) -> float:
        edges = self.edges
        if (key := (int(edges.kind[target]), own, other, other_before)) not in self._gains:
            after, before = edges.payoffs(target, np.array([own, 0.0]), np.array([other, other_before]))
            self._gains[key] = float(edges.least_gain(target, after, before))
        return self._gains[key]

    def _conditions(self, candidate: Candidate, targets: Targets, target: int, width: float) -> list[int]:
        """Return literals for each condition of an edge but the candidate's."""
        choices, edges = self.choices, self.edges
        player, partner = edges.player[target], int(edges.partner[target])
        lone = -choices.lone[target] if candidate.lone[target] else choices.lone[target]
        literals = [-choices.mover[player], choices.all_in[target], lone]
        if partner >= 0:  # So that a refutation has both ends of each edge that it needs.
            literals.append(-choices.mover[edges.player[partner]])
        if candidate.offered[target]:
            literals.append(-choices.offered[target])
            literals += [-choices.leaf[player]] * bool(edges.divisible[target])  # A hub may fund it already.
        elif candidate.other_lone[target]:
            item, efforts = partner + len(edges.budget), self._other_effort(candidate, targets, target, width)
            literals += [-choices.other_lone[target], *self._outside(item, *efforts)]
            self._refute_outside(candidate, item, *efforts)
        else:
            literals += [choices.offered[target], choices.other_lone[target]]
        return [int(literal) for literal in literals]

    def _refusal(self, offer: _Offer) -> int:
        """Return the literal. A new one is denied to the player as a leaf, wherever no hub bears on that."""
        if (key := offer[:3]) not in self._refusals:
            self._refusals[key] = Thresholds(self.solver)
        denied, refusal = self._refusals[key].last_up_to(offer.gain), self._refusals[key].at_least(offer.gain)
        if denied < offer.gain:
            mine = self.edges.network.memberships_of_player(offer.player)
            losses = self.leaves.by_case(mine, np.full(len(mine), offer.amount))
            pays = losses < offer.gain
            pays[_NO_SHARE:] &= ~pays[_ANY_SHARE]
            for case, place in np.argwhere(pays & (losses >= denied)).tolist():
                self._deny_in_case(refusal, int(mine[place]), case)
        return refusal

    def _deny_in_case(self, refusal: int, funded: int, case: int) -> None:
        choices, edges, add = self.choices, self.edges, self.solver.add
        elsewhere, offered = -int(choices.all_in[funded]), int(choices.offered[funded])
        if case == _ANY_SHARE:
            add(-refusal, elsewhere)
        elif case == _WHOLE_BUDGET:
            add(-refusal, elsewhere, -offered)
        else:
            other = edges.player[partner := edges.partner[funded]]
            add(-refusal, elsewhere, offered, -int(choices.leaf[other]))
            if not edges.divisible[partner]:
                add(-refusal, elsewhere, offered, -int(choices.mover[other]))

    def _deny_to_hub(self, candidate: Candidate, offer: _Offer, refusal: int) -> None:
        self.hubs.deny(offer.player, candidate.items_of(offer.player), *offer[1:], refusal)

    def _deny_to_leaf(self, candidate: Candidate, offer: _Offer, refusal: int) -> None:
        """Deny it for a range of shares from a hub, on the leaf's edge and on those like it."""
        edges, choices, funded = self.edges, self.choices, int(candidate.edge_of_leaf[offer.player])
        if candidate.offered[funded] or edges.player[edges.partner[funded]] not in candidate.items:
            return
        if not edges.divisible[edges.partner[funded]] or not self._pays(candidate, offer):
            return
        shares = self.leaves.paying_shares(funded, offer.amount, offer.gain, float(candidate.others[funded]))
        self._refute_outside(candidate, int(edges.partner[funded]), *shares)
        mine = edges.network.memberships_of_player(offer.player)
        for alike in mine[(edges.kind[mine] == edges.kind[funded]) & edges.divisible[edges.partner[mine]]]:
            item = int(edges.partner[alike])
            unless = (-int(choices.all_in[alike]), int(choices.leaf[edges.player[item]]))
            self.solver.learn([-refusal, *unless, *self._outside(item, *shares)])

    def _outside(self, item: int, low: float, high: float) -> list[int]:
        return [self.hubs.share(item, BELOW, low), self.hubs.share(item, ABOVE, high)]

    def _refute_outside(self, candidate: Candidate, item: int, low: float, high: float) -> None:
        """Say at once that the candidate's hub gives no share outside the range, which saves a round."""
        hub = int(self.edges.player[self.hubs.memberships[item]])
        for side, value in ((BELOW, low), (ABOVE, high)):
            self.hubs.refute_share(hub, candidate.items_of(hub), item, side, value)

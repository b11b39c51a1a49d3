"""What a hub does with its budget, and the clauses that follow from its best response.

A hub's *items* are the memberships that it may fund in part: those whose other end is all-in, and its lone
ones. Item m is the first, and item m + (number of memberships) the second. Items of one kind are
interchangeable, so a clause counts them instead of naming them.

Correctness: a hub's efforts are a best split among its items. If all those are concave, more items make
freeing effort no cheaper and no share larger. Otherwise only the value of the best split is monotone, and a
clause bounds the items from both sides.

Cost: a clause takes a knapsack for each step of a bisection over the items.
"""

import bisect
import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from contribgames.equilibria.stars.choices import Choices
from contribgames.runtime.arrays import Floats, Ints
from contribgames.solvers.sat import FALSE, Count, Model, Thresholds

ABOVE, BELOW = 1, -1
_LARGEST_COUNTER = 100_000  # Variables.


class _Demand(NamedTuple):
    """A `literal` says that an item's share lies on one `side` of a `value`."""

    literal: int
    item: int
    side: int
    value: float


class Hubs:
    def __init__(self, choices: Choices, fractions: Floats) -> None:
        self.choices, self.edges, self.solver = choices, choices.edges, choices.solver
        edges, count, self._fractions = self.edges, len(self.edges.budget), fractions
        self.literals = np.concatenate([choices.offered, choices.lone])
        self.possible = np.concatenate([edges.divisible, edges.lone])
        others = np.concatenate([edges.other_budget, np.zeros(count)])
        self.memberships = np.tile(np.arange(count), 2)
        self._rows = np.array([self.memberships, others, np.zeros(2 * count), np.tile(edges.budget, 2)])
        self._kind = np.concatenate([2 * edges.kind, 2 * edges.kind + 1])
        self.concave = edges.all_of_player(~edges.divisible | (edges.concave & ~edges.lone))
        self._payoffs = edges.payoffs(self.memberships, self._rows[3] * np.array([[0], [0.5], [1]]), others)
        none, half, whole = self._payoffs
        # Under strict concavity all items of a kind have one share, so its literals serve them all.
        self.determined = np.tile(self.concave[edges.player], 2) & (2 * half - none - whole > 1e-6 * whole)
        self._share_key = np.where(self.determined, -1 - self._kind, np.arange(2 * count))
        self._shares: dict[int, dict[tuple[int, int], Thresholds]] = {}
        self._counts: dict[tuple[int, int], Count] = {}
        self._splits: dict[bytes, tuple[Floats, Floats]] = {}
        self._earned: dict[bytes, float] = {}
        self._items_of: dict[int, Ints] = {}

    def share(self, item: int, side: int, value: float) -> int:
        """Return a literal that says: this item, or one that it stands for, has a share beyond the value."""
        if (value <= 0) if side == BELOW else (value >= self._rows[3, item]):
            return FALSE
        of_hub = self._shares.setdefault(int(self.edges.player[self.memberships[item]]), {})
        key = (int(self._share_key[item]), side)
        if key not in of_hub:
            of_hub[key] = Thresholds(self.solver)
        return of_hub[key].at_least(side * value)

    def split(self, player: int, items: Ints, model: Model) -> tuple[Floats, Floats]:
        """Return a best split, as the model wants it if there is one, and the losses by fraction freed."""
        if (key := self._kind[items].tobytes()) not in self._splits:
            budgets = self.edges.network.budgets[player] * (1 - self._fractions)
            least, most, efforts = self.edges.best_splits(self._rows[:, items], budgets)
            self._splits[key] = efforts, most[0] - least
        efforts, losses = self._splits[key]
        if player not in self._shares:
            return efforts, losses
        demands = self._demands(player, items, model)
        share_of = dict(zip(items.tolist(), efforts.tolist(), strict=True))
        unmet = [one for one in demands if one.side * (share_of[one.item] - one.value) < 0]
        refuted = False
        for _, alike in itertools.groupby(unmet, lambda one: (one.item, one.side)):
            # Once a demand can be met, so can all weaker ones.
            for demand in reversed(list(alike)):
                if not self._refute(player, items, [demand]):
                    break
                refuted = True
        if refuted or not unmet:
            return efforts, losses
        return self._meet(player, items, demands, efforts), losses

    def refute_share(self, player: int, items: Ints, item: int, side: int, value: float) -> None:
        if (literal := self.share(item, side, value)) != FALSE:
            self._refute(player, items, [_Demand(literal, item, side, value)])

    def loss(self, player: int, fewest: Ints, most: Ints, amount: float, without: tuple[int, ...]) -> float:
        """Bound what freeing an amount and giving up `without` costs a hub with items between two sets."""
        budget = self.edges.network.budgets[player]
        budgets = np.array([budget, max(budget - amount, 0.0)])
        least, best, _ = self.edges.best_splits(self._rows[:, most], budgets)
        if not self.concave[player]:
            kept = fewest[~np.isin(self.memberships[fewest], without)]
            least = self.edges.best_splits(self._rows[:, kept], budgets)[0]
        return float(best[0] - least[1])

    def deny(
        self, player: int, items: Ints, amount: float, without: tuple[int, ...], gain: float, refusal: int
    ) -> None:
        """Deny a `refusal` to a hub with these items, or with others that keep its loss below `gain`."""

        def pays(more: Ints) -> bool:
            return self.loss(player, items, more, amount, without) < gain

        if pays(items):
            fewer = [] if self.concave[player] else self._fewer_than(player, items)
            leaf = int(self.choices.leaf[player])
            self._learn(player, [-refusal, leaf, *self._more_than(player, items, pays), *fewer])

    def _demands(self, player: int, items: Ints, model: Model) -> list[_Demand]:
        item_of = dict(zip(self._share_key[items].tolist(), items.tolist(), strict=True))
        return [
            _Demand(literal, item_of[key], side, side * value)
            for (key, side), thresholds in self._shares[player].items()
            if key in item_of
            for literal, value in zip(thresholds.literals, thresholds.values, strict=True)
            if model.affirms(literal)
        ]

    def _meet(self, player: int, items: Ints, demands: list[_Demand], otherwise: Floats) -> Floats:
        """Find a best split that meets all demands, or rule out as few of them together as will do."""
        tightest = list({(one.item, one.side): one for one in demands}.values())
        sides = [[one for one in tightest if one.side == side] for side in (ABOVE, BELOW)]
        for together in [*sides, [one for one in tightest if not self.determined[one.item]]]:
            if together and self._are_unmet(player, items, items, together):
                for demand in list(together):
                    fewer = [one for one in together if one != demand]
                    together = fewer if fewer and self._are_unmet(player, items, items, fewer) else together
                self._refute(player, items, together)
                return otherwise
        alike = [
            one._replace(item=item)
            for one in tightest
            for item in items[self._share_key[items] == self._share_key[one.item]].tolist()
        ]
        earned, _, efforts = self._constrained(player, items, alike)
        return efforts if earned > -np.inf else otherwise

    def _constrained(self, player: int, items: Ints, demands: list[_Demand]) -> tuple[float, float, Floats]:
        rows = self._rows[:, items]
        for demand in demands:
            row, place = (2, np.maximum) if demand.side == ABOVE else (3, np.minimum)
            rows[row] = np.where(items == demand.item, place(rows[row], demand.value), rows[row])
        if (rows[2] > rows[3]).any():
            return -np.inf, -np.inf, rows[2]
        least, most, efforts = self.edges.best_splits(rows, self.edges.network.budgets[[player]])
        return least[0], most[0], efforts

    def _are_unmet(self, player: int, fewest: Ints, most: Ints, demands: list[_Demand]) -> bool:
        """Say whether meeting the demands earns less, with the most items, than the fewest earn freely."""
        if (key := self._kind[fewest].tobytes()) not in self._earned:
            self._earned[key] = self._constrained(player, fewest, [])[0]
        return self._constrained(player, most, demands)[1] < self._earned[key]

    def _refute(self, player: int, items: Ints, demands: list[_Demand]) -> bool:
        """Rule out demands that no best split meets, for as many sets of items as is easily done."""
        if not self._are_unmet(player, items, items, demands):
            return False
        sides = {demand.side for demand in demands} if self.concave[player] else {ABOVE, BELOW}
        if sides == {ABOVE}:
            named = np.isin(items, [demand.item for demand in demands])
            ordered = np.concatenate([items[named], items[~named][::-1]])
            count = bisect.bisect_left(
                range(len(items)),
                True,
                lo=int(named.sum()),
                key=lambda n: self._are_unmet(player, ordered[:n], ordered[:n], demands),
            )
            others = self._fewer_than(player, ordered[:count])
        elif sides == {BELOW}:
            others = self._more_than(player, items, lambda more: self._are_unmet(player, more, more, demands))
        else:
            others = self._more_than(
                player, items, lambda more: self._are_unmet(player, items, more, demands)
            )
            others += self._fewer_than(player, items)
        self._learn(player, [*[-demand.literal for demand in demands], *others])
        return True

    def _learn(self, player: int, clause: list[int]) -> None:
        self.solver.learn([-int(self.choices.mover[player]), *clause])

    def items_of(self, player: int) -> Ints:
        """Return all that a player may have, those that earn least first."""
        if player not in self._items_of:
            mine = self.edges.network.memberships_of_player(player)
            items = np.concatenate([mine, mine + len(self.edges.budget)])
            items = items[self.possible[items]]
            earned = self._payoffs[1, items] - self._payoffs[0, items]
            self._items_of[player] = items[np.lexsort((self._kind[items], earned))]
        return self._items_of[player]

    def _more_than(self, player: int, items: Ints, holds: Callable[[Ints], bool]) -> list[int]:
        """Add items while something holds; return literals that ask for one more of some kind."""
        every, present = self.items_of(player), set(items.tolist())
        ordered = np.array([*items.tolist(), *[one for one in every.tolist() if one not in present]], int)
        fails = bisect.bisect_left(
            range(len(ordered) + 1), True, lo=len(items) + 1, key=lambda n: not holds(ordered[:n])
        )
        allowed, literals = self._by_kind(ordered[: fails - 1]), list[int]()
        for kind, beyond in self._by_kind(ordered[fails - 1 :]).items():
            count = self._at_least(player, kind, len(allowed.get(kind, ())) + 1)
            literals += [count] if count else beyond
        return literals

    def _fewer_than(self, player: int, items: Ints) -> list[int]:
        literals: list[int] = []
        for kind, present in self._by_kind(items).items():
            count = self._at_least(player, kind, len(present))
            literals += [count] if count else present
        return [-literal for literal in literals]

    def _by_kind(self, items: Ints) -> dict[int, list[int]]:
        literals: dict[int, list[int]] = {}
        for kind, literal in zip(self._kind[items].tolist(), self.literals[items].tolist(), strict=True):
            literals.setdefault(kind, []).append(literal)
        return literals

    def _at_least(self, player: int, kind: int, number: int) -> int | None:
        """Return `None` if the counter would be too large. A clause then has to name the items."""
        if (player, kind) not in self._counts:
            every = self.items_of(player)
            self._counts[player, kind] = Count(self.solver, self.literals[every[self._kind[every] == kind]])
        count = self._counts[player, kind]
        return count.at_least(number) if number * len(count) <= _LARGEST_COUNTER else None

"""Games in which some optimum takes each project's efforts from a short menu.

Under coordinate-convex rewards, each player gives everything to one project. Under convex h of the
minimum with equal budgets, on a graph, each project gets all, half or nothing from its members.
"""

from dataclasses import dataclass

import numpy as np

from contribgames.model.components import Components
from contribgames.model.indexed_game import IndexedGame
from contribgames.optima.halves import is_half_integral
from contribgames.rewards.properties import Property
from contribgames.runtime.arrays import Bools, Floats, Ints, positions_in, starts_of

_MOST_FOR_SUBSETS = 7


def has_menus(components: Components) -> Bools:
    rewards, sizes = components.game.rewards, components.game.network.sizes
    short = rewards.have(Property.VANISHING) | (sizes <= _MOST_FOR_SUBSETS)
    return components.all_in_component(rewards.have(Property.CONVEX) & short) | is_half_integral(components)


def menu_lengths(game: IndexedGame) -> Ints:
    """Count the options of each project that has a menu, apart from no effort."""
    rewards, subsets = game.rewards, 2 ** np.minimum(game.network.sizes, _MOST_FOR_SUBSETS) - 1
    return np.where(rewards.have(Property.VANISHING), np.where(rewards.have(Property.CONVEX), 1, 2), subsets)


@dataclass(frozen=True, eq=False)
class Menus:
    """Project e has the options `first[e]:first[e + 1]`, of which at most one is taken.

    Option j pays `gains[j]`. For each position in `starts[j]:starts[j + 1]`, it takes `halves` of the
    budget of `players` for `memberships`.
    """

    game: IndexedGame
    first: Ints
    gains: Floats
    starts: Ints
    memberships: Ints
    players: Ints
    halves: Ints

    @classmethod
    def of(cls, game: IndexedGame) -> "Menus":
        network, lengths = game.network, menu_lengths(game)
        first, projects = starts_of(lengths), np.repeat(np.arange(len(lengths)), lengths)
        memberships, sizes = positions_in(network.starts, projects), network.sizes[projects]
        rank = np.repeat(np.arange(len(projects)) - first[projects], sizes)
        project_of = network.project_of[memberships]
        place = np.minimum(memberships - network.starts[project_of], _MOST_FOR_SUBSETS)
        # The options are all and then half, or else the sets of members in binary, the whole team first.
        halves = np.where(
            game.rewards.have(Property.VANISHING)[project_of], 2 - rank, 2 * (~rank >> place & 1)
        )
        players, starts = network.members[memberships], starts_of(sizes)
        gains = game.rewards.take(projects).net_rewards(halves / 2 * network.budgets[players], starts)
        return cls(game, first, gains, starts, memberships, players, halves)

    def efforts(self, taken: Bools) -> Floats:
        given = (
            np.repeat(taken, np.diff(self.starts)) * self.halves / 2 * self.game.network.budgets[self.players]
        )
        return self.game.within_budgets(np.bincount(self.memberships, given).astype(float, copy=False))

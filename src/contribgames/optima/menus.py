"""Games in which some optimum takes each project's efforts from a short menu.

Under coordinate-convex rewards, each player gives everything to one project. Under convex h of the
minimum with equal budgets, on a graph, each project gets all, half or nothing from its members.
"""

from dataclasses import dataclass

import numpy as np

from contribgames.model.arena import Arena
from contribgames.model.components import Components
from contribgames.optima.halves import is_half_integral
from contribgames.rewards.traits import Trait
from contribgames.runtime.arrays import Bools, Floats, Ints, positions_in, starts_of

_MOST_FOR_SUBSETS = 7


def has_menus(components: Components) -> Bools:
    rewards, sizes = components.arena.rewards, components.arena.network.sizes
    short = rewards.have(Trait.VANISHING) | (sizes <= _MOST_FOR_SUBSETS)
    return components.throughout(rewards.have(Trait.CONVEX) & short) | is_half_integral(components)


def menu_lengths(arena: Arena) -> Ints:
    """Count the options of each project that has a menu, apart from no effort."""
    rewards, subsets = arena.rewards, 2 ** np.minimum(arena.network.sizes, _MOST_FOR_SUBSETS) - 1
    return np.where(rewards.have(Trait.VANISHING), np.where(rewards.have(Trait.CONVEX), 1, 2), subsets)


@dataclass(frozen=True, eq=False)
class Menus:
    """Project e has the options `first[e]:first[e + 1]`, of which at most one is taken.

    Option j pays `gains[j]`. For each position in `starts[j]:starts[j + 1]`, it takes `halves` of the
    budget of `players` for `seats`.
    """

    arena: Arena
    first: Ints
    gains: Floats
    starts: Ints
    seats: Ints
    players: Ints
    halves: Ints

    @classmethod
    def of(cls, arena: Arena) -> "Menus":
        network, lengths = arena.network, menu_lengths(arena)
        first, projects = starts_of(lengths), np.repeat(np.arange(len(lengths)), lengths)
        seats, sizes = positions_in(network.starts, projects), network.sizes[projects]
        rank = np.repeat(np.arange(len(projects)) - first[projects], sizes)
        project_of = network.project_of[seats]
        place = np.minimum(seats - network.starts[project_of], _MOST_FOR_SUBSETS)
        # The options are all and then half, or else the sets of members in binary, the whole team first.
        halves = np.where(arena.rewards.have(Trait.VANISHING)[project_of], 2 - rank, 2 * (~rank >> place & 1))
        players, starts = network.members[seats], starts_of(sizes)
        gains = arena.rewards.take(projects).gains(halves / 2 * network.budgets[players], starts)
        return cls(arena, first, gains, starts, seats, players, halves)

    def efforts(self, taken: Bools) -> Floats:
        given = (
            np.repeat(taken, np.diff(self.starts))
            * self.halves
            / 2
            * self.arena.network.budgets[self.players]
        )
        return self.arena.within_budgets(np.bincount(self.seats, given).astype(float, copy=False))

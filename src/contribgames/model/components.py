"""The parts of a game that can be decided on their own."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from contribgames.model.arena import Arena, Part
from contribgames.rewards.traits import Trait
from contribgames.runtime.arrays import Bools, Ints, groups_of


@dataclass(frozen=True, eq=False)
class Components:
    """Connected components. Its questions and answers are masks over the projects.

    A constant project of one or two members belongs to no component: it pays the same whatever
    happens, and lets nobody do together what they could not do without it. A constant team does.
    """

    arena: Arena

    @cached_property
    def relevant(self) -> Bools:
        relevant: Bools = ~self.arena.rewards.have(Trait.CONSTANT) | (self.arena.network.sizes > 2)
        return relevant

    @cached_property
    def label_of_player(self) -> Ints:
        from contribgames.model.connections import label_components

        network = self.arena.network
        return label_components(network.starts, network.members, network.player_count, self.relevant)

    @cached_property
    def label_of_project(self) -> Ints:
        network = self.arena.network
        return self.label_of_player[network.members[network.starts[:-1]]]

    def throughout(self, holds: Bools) -> Bools:
        """Mark the projects of the components in which something holds for every project."""
        failing = self.relevant & ~holds
        if not failing.any():
            return self.relevant
        if not (self.relevant & holds).any():
            return np.zeros_like(holds)
        spoiled = np.zeros(self.arena.network.player_count, bool)
        spoiled[self.label_of_project[failing]] = True
        return self.relevant & ~spoiled[self.label_of_project]

    def around(self, players: Ints) -> Bools:
        """Mark the projects of these players' components."""
        return self.relevant & np.isin(self.label_of_project, self.label_of_player[players])

    def with_traits(self, traits: int) -> Bools:
        return self.throughout(self.arena.rewards.have(traits))

    @cached_property
    def with_equal_budgets(self) -> Bools:
        network = self.arena.network
        budgets = network.seat_budgets()
        return self.throughout(network.least_by_project(budgets) == -network.least_by_project(-budgets))

    def parts(self, chosen: Bools | None = None) -> Iterator[Part]:
        """Cut out each component that has chosen projects, the smallest first."""
        projects = np.flatnonzero(self.relevant if chosen is None else chosen & self.relevant)
        for group in sorted(groups_of(self.label_of_project[projects]), key=len):
            yield self.arena.part(projects[group])

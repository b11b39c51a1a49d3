"""The parts of a game that can be decided on their own."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from contribgames.model.hypotheses import BASE_MODEL, Hypothesis
from contribgames.model.indexed_game import IndexedGame, Restriction
from contribgames.runtime.arrays import Bools, Ints, groups_of


@dataclass(frozen=True, eq=False)
class Components:
    """Connected components. Its questions and answers are masks over the projects.

    A constant project of one or two members belongs to no component: it pays the same whatever
    happens, and lets nobody do together what they could not do without it. A constant team does.
    """

    game: IndexedGame

    @cached_property
    def relevant(self) -> Bools:
        return ~self.game.satisfies(BASE_MODEL | Hypothesis.CONSTANT | Hypothesis.NO_TEAM)

    @cached_property
    def label_of_player(self) -> Ints:
        from contribgames.model.graph_kernels import label_components

        network = self.game.network
        return label_components(network.starts, network.members, network.player_count, self.relevant)

    @cached_property
    def label_of_project(self) -> Ints:
        network = self.game.network
        return self.label_of_player[network.members[network.starts[:-1]]]

    def all_in_component(self, holds: Bools) -> Bools:
        """Mark the projects of the components in which something holds for every project."""
        failing = self.relevant & ~holds
        if not failing.any():
            return self.relevant
        if not (self.relevant & holds).any():
            return np.zeros_like(holds)
        spoiled = np.zeros(self.game.network.player_count, bool)
        spoiled[self.label_of_project[failing]] = True
        return self.relevant & ~spoiled[self.label_of_project]

    def containing(self, players: Ints) -> Bools:
        """Mark the projects of these players' components."""
        return self.relevant & np.isin(self.label_of_project, self.label_of_player[players])

    def restrictions(self, chosen: Bools | None = None) -> Iterator[Restriction]:
        """Cut out each component that has chosen projects, the smallest first."""
        projects = np.flatnonzero(self.relevant if chosen is None else chosen & self.relevant)
        for group in sorted(groups_of(self.label_of_project[projects]), key=len):
            yield self.game.restrict(projects[group], members_only=True)

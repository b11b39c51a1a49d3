"""Players, their budgets, and their memberships in projects, as flat arrays."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from contribgames.runtime.arrays import Bools, Floats, Ints, frozen, positions_in
from contribgames.runtime.fields import ArrayFields, per


@dataclass(frozen=True, eq=False)
class Network(ArrayFields):
    """A hypergraph on the players, with a hyperedge for each project.

    A *membership* is one player in one project. Project e has the memberships `starts[e]:starts[e + 1]`,
    and `members[membership]` is the player. A state is one effort per membership.
    """

    budgets: Floats = field(metadata=per("player", np.float64))
    starts: Ints = field(metadata={"dtype": np.int64})
    members: Ints = field(metadata={"dtype": np.int32})

    @property
    def player_count(self) -> int:
        return len(self.budgets)

    @property
    def project_count(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def sizes(self) -> Ints:
        return frozen(np.diff(self.starts), np.int32)

    @cached_property
    def largest_size(self) -> int:
        return int(self.sizes.max(initial=0))

    @cached_property
    def all_pairs(self) -> bool:
        return self.largest_size <= 2 and len(self.members) == 2 * self.project_count

    @cached_property
    def project_of(self) -> Ints:
        """The project of each membership."""
        return frozen(np.repeat(np.arange(self.project_count, dtype=np.int32), self.sizes), np.int32)

    @cached_property
    def memberships_by_player(self) -> tuple[Ints, Ints]:
        """`(first, memberships)`: player v has `memberships[first[v]:first[v + 1]]`, in rising order."""
        from contribgames.model.graph_kernels import sort_memberships

        first, memberships = sort_memberships(self.members, self.player_count)
        return frozen(first, np.int64), frozen(memberships, np.int32)

    @cached_property
    def is_simple(self) -> Bools:
        """For each project: it has one member, or two who share nothing else."""
        from contribgames.model.graph_kernels import mark_simple, mark_single_edges

        if self.all_pairs:
            return frozen(mark_single_edges(self.members, self.player_count), bool)
        return frozen(
            mark_simple(self.starts, self.members, self.project_of, *self.memberships_by_player), bool
        )

    @property
    def is_simple_graph(self) -> bool:
        return self.all_pairs and bool(self.is_simple.all())

    def memberships_of_player(self, player: int) -> Ints:
        first, memberships = self.memberships_by_player
        return memberships[first[player] : first[player + 1]]

    def memberships_of(self, players: Ints) -> Ints:
        """Return all the memberships of some players, player after player."""
        first, memberships = self.memberships_by_player
        return memberships[positions_in(first, players)]

    def projects_of(self, players: Ints) -> Ints:
        """Return the projects that any of some players is in, in rising order."""
        return np.unique(self.project_of[self.memberships_of(players)])

    def members_of(self, project: int) -> Ints:
        return self.members[self.starts[project] : self.starts[project + 1]]

    def upper_bounds(self, memberships: Ints | list[int] | slice | None = None) -> Floats:
        """Return the most effort that these memberships, or all, can take: their players' budgets.

        Nothing else says how large one effort may be. A bound that all share is not copied.
        """
        if memberships is None and len(self.budgets) and (self.budgets == self.budgets[0]).all():
            return np.broadcast_to(self.budgets[0], len(self.members))
        return self.budgets[self.members if memberships is None else self.members[memberships]]

    def sum_by_player(self, per_membership: Floats) -> Floats:
        return np.bincount(self.members, per_membership, self.player_count).astype(float, copy=False)

    def min_by_project(self, per_membership: Floats) -> Floats:
        if self.all_pairs:
            return np.minimum(per_membership[0::2], per_membership[1::2])
        return np.minimum.reduceat(per_membership, self.starts[:-1])

    def max_by_project(self, per_membership: Floats) -> Floats:
        if self.all_pairs:
            return np.maximum(per_membership[0::2], per_membership[1::2])
        return np.maximum.reduceat(per_membership, self.starts[:-1])

"""A game as the algorithms see it: numbered players, projects and seats, and no names."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from contribgames.rewards.table import Rewards
from contribgames.runtime.arrays import Bools, Floats, Ints, frozen, positions_in, starts_of


@dataclass(frozen=True, eq=False)
class Network:
    """Who sits on which project.

    A *seat* is one member's place on one project. Project e has the seats `starts[e]:starts[e + 1]`,
    and `members[seat]` is the player there. A state is one effort per seat.
    """

    budgets: Floats
    starts: Ints
    members: Ints

    def __post_init__(self) -> None:
        for name, dtype in (("budgets", np.float64), ("starts", np.int64), ("members", np.int32)):
            object.__setattr__(self, name, frozen(getattr(self, name), dtype))

    def __reduce__(self) -> tuple[type["Network"], tuple[Floats, Ints, Ints]]:
        return Network, (self.budgets, self.starts, self.members)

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
        """The project of each seat."""
        return frozen(np.repeat(np.arange(self.project_count, dtype=np.int32), self.sizes), np.int32)

    @cached_property
    def seats_by_player(self) -> tuple[Ints, Ints]:
        """`(first, seats)`: player v has the seats `seats[first[v]:first[v + 1]]`, in rising order."""
        from contribgames.model.connections import sort_seats

        first, seats = sort_seats(self.members, self.player_count)
        return frozen(first, np.int64), frozen(seats, np.int32)

    @cached_property
    def is_simple(self) -> Bools:
        """For each project: it has one member, or two who share nothing else."""
        from contribgames.model.connections import mark_simple, mark_single_edges

        if self.all_pairs:
            return frozen(mark_single_edges(self.members, self.player_count), bool)
        return frozen(mark_simple(self.starts, self.members, self.project_of, *self.seats_by_player), bool)

    @property
    def is_simple_graph(self) -> bool:
        return self.all_pairs and bool(self.is_simple.all())

    def seats_of_player(self, player: int) -> Ints:
        first, seats = self.seats_by_player
        return seats[first[player] : first[player + 1]]

    def members_of(self, project: int) -> Ints:
        return self.members[self.starts[project] : self.starts[project + 1]]

    def seat_budgets(self) -> Floats:
        if len(self.budgets) and (self.budgets == self.budgets[0]).all():
            return np.broadcast_to(self.budgets[0], len(self.members))
        return self.budgets[self.members]

    def total_by_player(self, per_seat: Floats) -> Floats:
        return np.bincount(self.members, per_seat, self.player_count).astype(float, copy=False)

    def least_by_project(self, per_seat: Floats) -> Floats:
        if self.all_pairs:
            return np.minimum(per_seat[0::2], per_seat[1::2])
        return np.minimum.reduceat(per_seat, self.starts[:-1])


@dataclass(frozen=True, eq=False)
class Arena:
    """A network with its rewards."""

    network: Network
    rewards: Rewards

    def gains(self, efforts: Floats) -> Floats:
        """Return each project's reward above what it pays for no effort."""
        return self.rewards.gains(efforts, self.network.starts)

    def utilities(self, efforts: Floats) -> Floats:
        paid = self.gains(efforts) + self.rewards.offset
        return self.network.total_by_player(np.repeat(paid, self.network.sizes))

    def welfare(self, efforts: Floats) -> float:
        return self.idle_welfare + self.welfare_gain(efforts)

    def welfare_gain(self, efforts: Floats) -> float:
        """Return the welfare above that of no effort."""
        return self._counted_by_members(self.gains(efforts))

    @cached_property
    def idle_welfare(self) -> float:
        return self._counted_by_members(self.rewards.offset)

    def _counted_by_members(self, per_project: Floats) -> float:
        # Not a dot product: its rounding would depend on the number of threads.
        return float(
            2 * per_project.sum() if self.network.all_pairs else (per_project * self.network.sizes).sum()
        )

    @cached_property
    def fingerprint(self) -> bytes:
        """Equal for two parts of one game exactly if they are copies, seat by seat."""
        network, rewards = self.network, self.rewards
        arrays = (
            network.budgets,
            network.starts,
            network.members,
            rewards.form_of,
            rewards.constants,
            rewards.scale,
        )
        return b"|".join(
            [str([len(array) for array in arrays]).encode(), *(array.tobytes() for array in arrays)]
        )

    def no_effort(self) -> Floats:
        return np.zeros(len(self.network.members))

    def within_budgets(self, efforts: Floats, noise: float = 0.0) -> Floats:
        """Pull a solver's efforts inside the budgets; those up to `noise` of a budget become 0."""
        network = self.network
        efforts = np.where(efforts > noise * network.seat_budgets(), efforts, 0.0)
        spent = network.total_by_player(efforts)
        shrink = np.divide(network.budgets, spent, out=np.ones_like(spent), where=spent > network.budgets)
        pulled: Floats = efforts * shrink[network.members]
        return pulled

    def part(self, projects: Ints) -> "Part":
        """Cut out the game of these projects, given in rising order, and their members."""
        network = self.network
        if len(projects) == network.project_count:
            return Part(self, np.arange(network.player_count), projects, slice(None))
        seats = positions_in(network.starts, projects)
        players, members = np.unique(network.members[seats], return_inverse=True)
        cut = Network(network.budgets[players], starts_of(network.sizes[projects]), members)
        return Part(Arena(cut, self.rewards.take(projects)), players, projects, seats)


@dataclass(frozen=True, eq=False)
class Part:
    """A smaller arena, with the numbers that its players, projects and seats have in the whole."""

    arena: Arena
    players: Ints
    projects: Ints
    seats: Ints | slice

"""The one definition of payoff, utility and welfare.

The *payoff* of a membership is a row of the table of rewards, at the efforts on its project. A player's
*utility* is the sum of the payoffs of its memberships, and *welfare* is the sum of all utilities. A *net*
figure leaves out what no effort pays, so that a large constant cannot drown a change in rounding.

All members of a project share its row, which is therefore evaluated once and never copied. Kernels and
solver models build their sums from `row_of`, `rows_of_player` and `weights`.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from contribgames.model.network import Network
from contribgames.rewards.reward_table import Rewards
from contribgames.runtime.arrays import Floats, Ints, positions_in, starts_of


@dataclass(frozen=True, eq=False)
class Payoffs:
    network: Network
    rewards: Rewards

    @property
    def row_of(self) -> Ints:
        """The row that pays each membership."""
        return self.network.project_of

    @property
    def weights(self) -> Ints:
        """How many memberships each row pays, and so how often it counts in the welfare."""
        return self.network.sizes

    def rows_of_player(self, player: int) -> list[int]:
        """Return the rows whose sum is a player's utility."""
        rows: list[int] = self.row_of[self.network.memberships_of_player(player)].tolist()
        return rows

    def by_membership(self, per_row: Floats) -> Floats:
        """Return `per_row[row_of]`, without that index."""
        return np.repeat(per_row, self.weights)

    def net(self, efforts: Floats) -> Floats:
        """Return each membership's net payoff."""
        return self.by_membership(self._net_rows(efforts))

    def net_before_and_after(
        self, state: Floats, memberships: Ints, efforts: Floats
    ) -> tuple[Floats, Floats]:
        """Return some memberships' net payoffs in a state, and once they have these efforts instead.

        Only their own projects are evaluated.
        """
        network = self.network
        projects, touched = np.unique(network.project_of[memberships], return_inverse=True)
        rewards, starts = self.rewards.take(projects), starts_of(network.sizes[projects])
        local = state[positions_in(network.starts, projects)]
        before = rewards.net_rewards(local, starts)[touched]
        local[starts[touched] + memberships - network.starts[projects][touched]] = efforts
        return before, rewards.net_rewards(local, starts)[touched]

    def utilities(self, efforts: Floats) -> Floats:
        return self.network.sum_by_player(self.by_membership(self._net_rows(efforts) + self.rewards.offset))

    def welfare(self, efforts: Floats) -> float:
        return self.baseline_welfare + self.net_welfare(efforts)

    def net_welfare(self, efforts: Floats) -> float:
        return self._weighted_sum(self._net_rows(efforts))

    def net_welfare_by_project(self, efforts: Floats) -> Floats:
        return self._net_rows(efforts) * self.weights

    @cached_property
    def baseline_welfare(self) -> float:
        """The welfare of no effort."""
        return self._weighted_sum(self.rewards.offset)

    def welfare_terms(self) -> Rewards:
        """Return a table whose net reward for each project is that project's part of the net welfare."""
        coefficient, full_reward = self.rewards.coefficient, self.rewards.full_reward
        return replace(
            self.rewards, coefficient=coefficient * self.weights, full_reward=full_reward * self.weights
        )

    def _net_rows(self, efforts: Floats) -> Floats:
        return self.rewards.net_rewards(efforts, self.network.starts)

    def _weighted_sum(self, per_row: Floats) -> float:
        # Not a dot product: its rounding would depend on the number of threads.
        return float(2 * per_row.sum() if self.network.all_pairs else (per_row * self.weights).sum())

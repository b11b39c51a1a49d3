"""A game as the algorithms see it: numbered players, projects and memberships, and no names."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from contribgames.model.hypotheses import OF_THE_FORMULA, Hypothesis
from contribgames.model.network import Network
from contribgames.model.payoffs import Payoffs
from contribgames.model.tolerance import NOISE, RESOLUTION
from contribgames.rewards.reward_table import Rewards
from contribgames.runtime.arrays import Bools, Floats, Ints, positions_in, starts_of
from contribgames.runtime.fields import ArrayFields, per


@dataclass(frozen=True, eq=False)
class IndexedGame(ArrayFields):
    """A network with its rewards.

    A game outside the paper's model has `violations`: for each project, the hypotheses of `BASE_MODEL`
    that fail there or for one of its members.
    """

    network: Network
    rewards: Rewards
    violations: Ints | None = field(default=None, metadata=per("project"))

    @cached_property
    def payoffs(self) -> Payoffs:
        return Payoffs(self.network, self.rewards)

    def net_rewards(self, efforts: Floats) -> Floats:
        """Return each project's reward above what it pays for no effort."""
        return self.rewards.net_rewards(efforts, self.network.starts)

    def rewards_at(self, efforts: Floats) -> Floats:
        return self.net_rewards(efforts) + self.rewards.offset

    def satisfies(self, needs: Hypothesis) -> Bools:
        """Mark the projects for which all these hypotheses are known to hold."""
        network, holds = self.network, self.rewards.have(int(needs) & OF_THE_FORMULA)
        if self.violations is not None:
            holds &= self.violations & int(needs) == 0
        if Hypothesis.TWO_MEMBERS in needs and not network.all_pairs:
            holds &= network.sizes == 2
        if Hypothesis.NO_TEAM in needs and network.largest_size > 2:
            holds &= network.sizes <= 2
        if Hypothesis.SIMPLE in needs and holds.any():
            holds &= network.is_simple
        if Hypothesis.EQUAL_BUDGETS in needs and holds.any():
            bounds = network.upper_bounds()
            holds &= network.min_by_project(bounds) == network.max_by_project(bounds)
        return holds

    @cached_property
    def is_steep(self) -> Bools:
        """Mark the projects where the first or last `RESOLUTION` of a budget earns 1% of the full reward."""
        network, rewards = self.network, self.rewards
        bounds = network.upper_bounds()
        alike = network.all_pairs and bounds.strides == (0,) and not rewards.constants.size
        if alike and network.project_count > 1 and len(rewards.forms_in_use) == 1:
            richest = self.restrict(np.argmax(rewards.full_reward, keepdims=True)).game
            return np.full(network.project_count, richest.is_steep[0])
        # Rewards are symmetric, so the member with the largest budget decides.
        tested = np.zeros(len(bounds), bool)
        largest = np.flatnonzero(bounds == network.max_by_project(bounds)[network.project_of])
        tested[largest[np.diff(network.project_of[largest], prepend=-1) > 0]] = True
        minute, without = RESOLUTION * bounds * tested, bounds * ~tested
        beside_others = self.net_rewards(without + minute) - self.net_rewards(without)
        at_the_end = rewards.full_reward - self.net_rewards(bounds - minute)
        most = np.maximum.reduce([self.net_rewards(minute), beside_others, at_the_end])
        steep: Bools = most > rewards.full_reward / 100
        return steep

    @cached_property
    def negligible_efforts(self) -> Floats:
        """For each player, the most unspent effort that counts as rounding and so as none."""
        network = self.network
        fractions = np.full(network.player_count, RESOLUTION)
        if self.is_steep.any():
            fractions[network.members[self.is_steep[network.project_of]]] = NOISE
        fractions *= network.budgets
        return fractions

    def no_effort(self) -> Floats:
        return np.zeros(len(self.network.members))

    def even_split(self) -> Floats:
        """Return the state in which each player spreads its budget evenly."""
        network = self.network
        shares = network.budgets / np.maximum(np.bincount(network.members, minlength=network.player_count), 1)
        return np.minimum(shares[network.members], network.upper_bounds())

    def without_noise(self, efforts: Floats, noise: float) -> Floats:
        """Hand each effort below `noise` of its budget to the player's others, but for steep projects."""
        network = self.network
        minute = (efforts <= noise * network.upper_bounds()) & ~self.is_steep[network.project_of]
        kept = np.where(minute, 0.0, efforts)
        spent, left = network.sum_by_player(efforts), network.sum_by_player(kept)
        return self.within_budgets(
            kept * np.divide(spent, left, out=np.ones_like(left), where=left > 0)[network.members]
        )

    def within_budgets(self, efforts: Floats) -> Floats:
        """Pull a solver's efforts inside the budgets."""
        network = self.network
        efforts = np.where(efforts > 0, efforts, 0.0)
        spent = network.sum_by_player(efforts)
        shrink = np.divide(network.budgets, spent, out=np.ones_like(spent), where=spent > network.budgets)
        pulled: Floats = efforts * shrink[network.members]
        return pulled

    def restrict(self, projects: Ints, members_only: bool = False) -> "Restriction":
        """Return the game of these projects, given in rising order, and their members.

        All projects give the game itself, with any players who have none, unless `members_only`.
        """
        network = self.network
        if len(projects) == network.project_count and not (
            members_only and (np.diff(network.memberships_by_player[0]) == 0).any()
        ):
            return Restriction(self, np.arange(network.player_count), projects, slice(None))
        memberships = positions_in(network.starts, projects)
        players, members = np.unique(network.members[memberships], return_inverse=True)
        kept = {"player": players, "project": projects, "membership": memberships}
        smaller = network.subset(kept, starts=starts_of(network.sizes[projects]), members=members)
        game = self.subset(kept, network=smaller, rewards=self.rewards.subset(kept))
        return Restriction(game, players, projects, memberships)


@dataclass(frozen=True, eq=False)
class Restriction:
    """A smaller game, with the numbers that its players, projects and memberships have in the whole."""

    game: IndexedGame
    players: Ints
    projects: Ints
    memberships: Ints | slice

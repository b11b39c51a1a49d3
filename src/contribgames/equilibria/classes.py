"""The classes of rewards that theory knows."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from contribgames.model.components import Components
from contribgames.model.indexed_game import IndexedGame
from contribgames.rewards.properties import CONCAVE_OF_MINIMUM, CONVEX_OF_MINIMUM, CONVEX_VANISHING, Property
from contribgames.runtime.arrays import Bools

_NAMES = {
    "convex_vanishing": "coordinate-convex, and constant while one member gives nothing",
    "concave_minimum": "concave h of the minimum effort",
    "equal_convex_minimum": "convex h of the minimum effort, with equal budgets",
    "convex_minimum": "convex h of the minimum effort",
    "minimum": "h of the minimum effort",
    "linear": "linear in the sum of efforts",
    "maximum": "h of the maximum effort",
    "convex": "coordinate-convex",
    "concave": "coordinate-concave",
    "any": "general",
}


class Classes:
    """Masks over the projects. Each marks the components that are proven to be of a class throughout."""

    def __init__(self, game: IndexedGame) -> None:
        self.game, self.components = game, Components(game)
        self.any = self.components.relevant
        self.convex, self.concave = self._with(Property.CONVEX), self._with(Property.CONCAVE)
        self.convex_vanishing, self.linear = self._with(CONVEX_VANISHING), self._with(Property.LINEAR)
        self.minimum, self.maximum = self._with(Property.OF_MINIMUM), self._with(Property.OF_MAXIMUM)
        self.concave_minimum, self.convex_minimum = (
            self._with(CONCAVE_OF_MINIMUM),
            self._with(CONVEX_OF_MINIMUM),
        )
        self.strictly_concave_minimum = self._with(CONCAVE_OF_MINIMUM | Property.H_STRICTLY_CONCAVE)

    def _with(self, properties: int) -> Bools:
        return self.components.with_properties(properties | Property.SYMMETRIC)

    @cached_property
    def equal_convex_minimum(self) -> Bools:
        return self.convex_minimum & self.components.with_equal_budgets

    @cached_property
    def smooth_concave_minimum(self) -> Bools:
        rewards = self.game.rewards
        smooth = np.array([not form.shape.has_kinks for form in rewards.forms])
        return self.strictly_concave_minimum & self.components.all_in_component(smooth[rewards.form_of])

    @cached_property
    def simple(self) -> Bools:
        """Projects of one, and of two who share nothing else."""
        return self.components.all_in_component(self.game.network.is_simple)

    @cached_property
    def graph(self) -> Bools:
        return self.simple & self.components.all_in_component(self.game.network.sizes == 2)

    @cached_property
    def untied(self) -> Bools:
        """The first greedy class, where no two projects of one player have nearly the same full reward."""
        if not self.convex_vanishing.any():
            return self.convex_vanishing
        network = self.game.network
        full = self.game.rewards.full_reward[network.project_of]
        order = np.lexsort((full, network.members))
        members, full = network.members[order], full[order]
        tied = (members[1:] == members[:-1]) & (full[:-1] >= full[1:] * (1 - 1e-9)) & (full[1:] > 0)
        return self.convex_vanishing & ~self.components.containing(members[1:][tied])

    def named(self) -> Iterator[tuple[str, Bools]]:
        """Give each component the narrowest class that it has."""
        left = self.any
        for attribute, name in _NAMES.items():
            if left.any() and (chosen := left & getattr(self, attribute)).any():
                left = left & ~chosen
                yield name, chosen

"""The classes of rewards that theory knows."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from contribgames.model.arena import Arena
from contribgames.model.components import Components
from contribgames.rewards.traits import CONCAVE_OF_MINIMUM, CONVEX_OF_MINIMUM, CONVEX_VANISHING, Trait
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

    def __init__(self, arena: Arena) -> None:
        self.arena, self.components = arena, Components(arena)
        self.any = self.components.relevant
        self.convex, self.concave = self._with(Trait.CONVEX), self._with(Trait.CONCAVE)
        self.convex_vanishing, self.linear = self._with(CONVEX_VANISHING), self._with(Trait.LINEAR)
        self.minimum, self.maximum = self._with(Trait.OF_MINIMUM), self._with(Trait.OF_MAXIMUM)
        self.concave_minimum, self.convex_minimum = (
            self._with(CONCAVE_OF_MINIMUM),
            self._with(CONVEX_OF_MINIMUM),
        )
        self.strictly_concave_minimum = self._with(CONCAVE_OF_MINIMUM | Trait.H_STRICTLY_CONCAVE)

    def _with(self, traits: int) -> Bools:
        return self.components.with_traits(traits | Trait.SYMMETRIC)

    @cached_property
    def equal_convex_minimum(self) -> Bools:
        return self.convex_minimum & self.components.with_equal_budgets

    @cached_property
    def smooth_concave_minimum(self) -> Bools:
        rewards = self.arena.rewards
        smooth = np.array([not form.shape.has_kinks for form in rewards.forms])
        return self.strictly_concave_minimum & self.components.throughout(smooth[rewards.form_of])

    @cached_property
    def simple(self) -> Bools:
        """Projects of one, and of two who share nothing else."""
        return self.components.throughout(self.arena.network.is_simple)

    @cached_property
    def graph(self) -> Bools:
        return self.simple & self.components.throughout(self.arena.network.sizes == 2)

    @cached_property
    def untied(self) -> Bools:
        """The first greedy class, where no two projects of one player have nearly the same full reward."""
        if not self.convex_vanishing.any():
            return self.convex_vanishing
        network = self.arena.network
        full = self.arena.rewards.full[network.project_of]
        order = np.lexsort((full, network.members))
        members, full = network.members[order], full[order]
        tied = (members[1:] == members[:-1]) & (full[:-1] >= full[1:] * (1 - 1e-9)) & (full[1:] > 0)
        return self.convex_vanishing & ~self.components.around(members[1:][tied])

    def named(self) -> Iterator[tuple[str, Bools]]:
        """Give each component the narrowest class that it has."""
        left = self.any
        for attribute, name in _NAMES.items():
            if left.any() and (chosen := left & getattr(self, attribute)).any():
                left = left & ~chosen
                yield name, chosen

"""What is known so far about an arena's equilibria."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from contribgames.equilibria.method import Obstruction
from contribgames.model.components import Components
from contribgames.model.indexed_game import IndexedGame, Restriction
from contribgames.runtime.arrays import Floats
from contribgames.stability.verify import StabilityCriterion, StabilityResult


@dataclass
class Decision:
    """It ends with a `proof` that `efforts` is stable, an `obstruction`, or a `unknown_reason`.

    `others` holds more states that were seen for the `troubled` component, that of the obstruction or doubt.
    """

    game: IndexedGame
    criterion: StabilityCriterion
    methods: dict[str, None] = field(default_factory=dict)
    proof: StabilityResult | None = None
    obstruction: Obstruction | None = None
    unknown_reason: str = ""
    troubled_player: int | None = None
    others: list[Floats] = field(default_factory=list)

    @cached_property
    def efforts(self) -> Floats:
        return self.game.no_effort()

    @cached_property
    def troubled(self) -> Restriction | None:
        if self.troubled_player is None:
            return None
        components = Components(self.game)
        return self.game.restrict(np.flatnonzero(components.containing(np.array([self.troubled_player]))))

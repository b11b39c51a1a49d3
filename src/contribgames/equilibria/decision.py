"""What is known so far about an arena's equilibria."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from contribgames.equilibria.method import Obstruction
from contribgames.model.arena import Arena, Part
from contribgames.model.components import Components
from contribgames.runtime.arrays import Floats
from contribgames.stability.inspection import Finding, Standard


@dataclass
class Decision:
    """It ends with a `proof` that `efforts` is stable, an `obstruction`, or a `doubt`.

    `others` holds more states that were seen for the `troubled` component, that of the obstruction or doubt.
    """

    arena: Arena
    standard: Standard
    methods: dict[str, None] = field(default_factory=dict)
    proof: Finding | None = None
    obstruction: Obstruction | None = None
    doubt: str = ""
    troubled_player: int | None = None
    others: list[Floats] = field(default_factory=list)

    @cached_property
    def efforts(self) -> Floats:
        return self.arena.no_effort()

    @cached_property
    def troubled(self) -> Part | None:
        if self.troubled_player is None:
            return None
        components = Components(self.arena)
        return self.arena.part(np.flatnonzero(components.around(np.array([self.troubled_player]))))

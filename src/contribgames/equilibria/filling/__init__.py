"""Progressive filling, which gives a strong equilibrium for a concave h of the minimum effort.

Lower a level from infinity. Each open project takes the effort at which its h has that slope. When a
player's budget runs out, its open projects close.
"""

import numpy as np

from contribgames.equilibria.method import Method
from contribgames.model.arena import Arena
from contribgames.model.paper import cite
from contribgames.rewards.forms import NO_CAP, Outer
from contribgames.runtime.arrays import Floats
from contribgames.runtime.clock import Deadline
from contribgames.stability.certificates.levels import applies


def run(arena: Arena, _tolerance: float, deadline: Deadline) -> Floats:
    return np.repeat(_effort_by_project(arena, deadline), arena.network.sizes)


def _effort_by_project(arena: Arena, deadline: Deadline) -> Floats:
    forms, scale = arena.rewards.forms_in_use, arena.rewards.scale
    powers = {float(f.bend.value) if f.outer == Outer.POWER and f.bend.op == "const" else 0.0 for f in forms}
    if powers == {1.0}:
        from contribgames.equilibria.filling import linear

        return linear.fill(arena)
    if len(powers) == 1 and 0 < min(powers) < 1 and all(form.cap.key == NO_CAP.key for form in forms):
        shares = (scale / scale.max()) ** (1 / (1 - min(powers)))
        if shares.min() > 1e-100:
            from contribgames.equilibria.filling import proportional

            return proportional.fill(arena.network, shares, deadline)
    from contribgames.equilibria.filling import general

    return general.fill(arena, deadline)


METHOD = Method(f"progressive filling, by {cite('thm:concaveMinExists')}", applies, run)

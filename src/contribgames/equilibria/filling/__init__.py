"""Progressive filling, which gives a strong equilibrium for a concave h of the minimum effort.

Lower a level from infinity. Each open project takes the effort at which its h has that slope. When a
player's budget runs out, its open projects close.
"""

import numpy as np

from contribgames.equilibria.method import Method
from contribgames.model.citations import cite
from contribgames.model.indexed_game import IndexedGame
from contribgames.rewards.forms import NO_CAP, OuterFunction
from contribgames.runtime.arrays import Floats
from contribgames.runtime.deadline import Deadline
from contribgames.stability.certificates.marginal_value import applies


def run(game: IndexedGame, _tolerance: float, deadline: Deadline) -> Floats:
    return np.repeat(_effort_by_project(game, deadline), game.network.sizes)


def _effort_by_project(game: IndexedGame, deadline: Deadline) -> Floats:
    forms, coefficient = game.rewards.forms_in_use, game.rewards.coefficient
    powers = {
        float(f.theta.value) if f.outer == OuterFunction.POWER and f.theta.op == "const" else 0.0
        for f in forms
    }
    if powers == {1.0}:
        from contribgames.equilibria.filling import linear

        return linear.fill(game)
    if len(powers) == 1 and 0 < min(powers) < 1 and all(form.cap.key == NO_CAP.key for form in forms):
        shares = (coefficient / coefficient.max()) ** (1 / (1 - min(powers)))
        if shares.min() > 1e-100:
            from contribgames.equilibria.filling import proportional

            return proportional.fill(game.network, shares, deadline)
    from contribgames.equilibria.filling import general

    return general.fill(game, deadline)


METHOD = Method(f"progressive filling, by {cite('thm:concaveMinExists')}", applies, run)

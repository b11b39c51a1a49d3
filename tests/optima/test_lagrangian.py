"""The bounds from multipliers, on their own: the solver would hide one that is too low."""

import numpy as np
import pytest

import contribgames as cg
from contribgames.model.components import Components
from contribgames.optima.lagrangian import Lagrangian, reward_upper_bounds
from contribgames.optima.method import welfare_objective
from contribgames.runtime.deadline import Deadline
from tests.optima import games

NEVER = Deadline.after(None)


@pytest.mark.parametrize("formula", sorted({*games.PAIRS, *games.TEAMS}))
def test_the_bound_at_any_multipliers_is_just_above_the_best_surplus_on_a_grid(formula):
    random, size = np.random.default_rng(0), 3 if "efforts" in formula else 2
    for _ in range(12):
        budgets = random.uniform(0.3, 1.5, size)
        document = games.small_game(0, [formula]) | {
            "players": [{"id": player, "budget": budget} for player, budget in enumerate(budgets.tolist())],
            "projects": [{"id": 0, "members": list(range(size)), "reward": formula}],
        }
        game = cg.Game.from_dict(document)._indexed
        objective = welfare_objective(game)
        highest = reward_upper_bounds(objective)[0]
        multipliers = highest / size / budgets * random.uniform(0, 1.3, size) * (random.random(size) < 0.9)
        bound = Lagrangian(Components(objective)).bounds_at(multipliers, NEVER)[0]

        axis = np.append(np.linspace(0, budgets.max(), 40 if size == 3 else 300), budgets)
        efforts = np.minimum(np.array(np.meshgrid(*[axis] * size)).reshape(size, -1), budgets[:, None])
        surplus = (
            games.welfare(document, efforts) - multipliers @ efforts
        ).max() - game.payoffs.baseline_welfare
        assert -1e-12 <= (bound - multipliers @ budgets - surplus) / highest <= 0.06

"""An equilibrium with an exactly indifferent player is a single point, which a solver can round away."""

import pytest

import contribgames as cg
from tests.theory.games import grid_states, is_stable, random_game

# Rewards, and the seeds of games whose worst or best equilibrium is such a point.
TIED = [
    (["w*x*y+x+y", "w*x^2*y^2"], [38, 170, 191, 507, 540]),
    (["w*x^2*y^2", "w*(x+y)^2", "w*x*y"], [16]),
    (["w*x^3*y^3", "x^2+y^2+w*x*y", "w*max(x,y)^2"], [97, 216, 400, 422]),
    (["w*max(x,y)^2", "w*max(x,y)^1.5"], [248, 292, 323]),
]


@pytest.mark.parametrize(("rewards", "seed"), [(rewards, seed) for rewards, seeds in TIED for seed in seeds])
def test_the_prices_cover_every_stable_state(rewards, seed):
    game = random_game(rewards, seed, projects=4, weights=(1, 2, 2, 3), budgets=(1, 1, 1, 1, 2, 0))
    welfares = [state.welfare for state in grid_states(game) if is_stable(state)]
    prices = cg.prices(game)
    assert prices.worst.lower <= min(welfares) * 1.001
    assert prices.best.upper >= max(welfares) * 0.999

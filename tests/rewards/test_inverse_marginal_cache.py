"""The cache gives what the search gives."""

import numpy as np
import pytest

from contribgames.rewards.bytecode import evaluator_for
from contribgames.rewards.curves import inverse_marginal, load_outer_function, new_curves
from contribgames.rewards.inverse_marginal_cache import cached_inverse_marginal, new_cache
from tests.theory.games import game_of


@pytest.mark.parametrize(
    "formula", ["3*(sqrt(min(x,y))+log(1+min(x,y)))", "sqrt(min(x,y))+min(x,y,0.3)", "1-exp(-min(x,y))"]
)
def test_cached_efforts_match_the_search(formula):
    game = game_of({"a": 2, "b": 2}, ("ab", formula))._indexed
    evaluator, curve = evaluator_for(game.rewards, game.network.starts, np.zeros(0)), new_curves(1)[0]
    load_outer_function(evaluator, 0, curve)
    cache = new_cache(True)
    for multiplier in np.geomspace(0.05, 40, 150).tolist() * 2:
        effort = cached_inverse_marginal(evaluator, cache, curve, multiplier, 1.5, 2.0)[0]
        assert effort == pytest.approx(inverse_marginal(evaluator, curve, multiplier, 0.0, 1.5)[0], rel=1e-9)
    assert cache["trusted"].sum() > 100

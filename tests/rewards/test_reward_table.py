"""The closed forms of a game's projects, as arrays."""

from math import inf

from contribgames.rewards.forms import Aggregator, OuterFunction
from tests.theory.games import game_of


def test_each_project_has_its_own_closed_form():
    formulas = ["min(x,y,0.3)^0.5", "min(x,y,0.4)^0.7", "log(1+2*x*y)", "exp(x*y)"]
    rewards = game_of({"a": 1, "b": 1}, *[("ab", formula) for formula in formulas])._indexed.rewards
    assert rewards.aggregators.tolist() == [Aggregator.MINIMUM] * 2 + [Aggregator.PRODUCT, Aggregator.NONE]
    assert rewards.outer_functions.tolist() == [OuterFunction.POWER, *OuterFunction]
    assert rewards.thetas.tolist() == [0.5, 0.7, 2, 1]
    assert rewards.caps.tolist() == [0.3, 0.4, inf, inf]

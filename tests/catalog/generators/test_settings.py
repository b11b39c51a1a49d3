"""Distributions against SciPy's, and what a seed promises."""

import math

import numpy as np
import pytest
from scipy import stats

import contribgames as cg


def budgets(written, players=4000):
    return np.array(list(cg.generate("path", players=players, budget=written).budgets.values()))


@pytest.mark.parametrize(
    ("written", "law"),
    [
        ("uniform(1, 10)", stats.uniform(1, 9)),
        (" Uniform ( .5,1e1 ) ", stats.uniform(0.5, 9.5)),
        ("normal(1, 2)", stats.truncnorm(-0.5, math.inf, loc=1, scale=2)),
        ("lognormal(1, 0.5)", stats.lognorm(0.5, scale=math.e)),
        ("exponential(3)", stats.expon(scale=3)),
        ("pareto(2, 1.5)", stats.pareto(1.5, scale=2)),
    ],
)
def test_continuous_distributions(written, law):
    assert stats.kstest(budgets(written), law.cdf).pvalue > 0.001


@pytest.mark.parametrize(
    ("written", "values"),
    [("integers(1, 3)", [1, 2, 3]), ("choice(0.5, 7)", [0.5, 7]), (2, [2]), ("2.5", [2.5])],
)
def test_discrete_distributions(written, values):
    seen, counts = np.unique(budgets(written), return_counts=True)
    assert seen.tolist() == values
    assert counts / 4000 == pytest.approx(1 / len(values), abs=0.03)


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("unifrom(1, 2)", "Did you mean 'uniform'"),
        ("uniform(1)", r"write uniform\(low, high\)"),
        ("uniform(1,5, 2,5)", r"write uniform\(low, high\)"),
        ("uniform(1, 1e999)", "with finite numbers"),
        ("uniform(2, 1)", "needs low ≤ high"),
        ("uniform(-1, 1)", "must be 0 or more"),
        ("integers(1, 2.5)", "needs whole numbers"),
        ("choice()", "write choice"),
        ("pareto(1, 0)", "shape > 0"),
        ("2*uniform(1, 2)", "a finite number or a distribution"),
        (math.nan, "a finite number"),
        (True, "a finite number"),
        ([1, 2], "a finite number"),
        ("lognormal(1000, 1)", "has the budget inf"),
    ],
)
def test_bad_distributions_are_named(written, message):
    with pytest.raises(cg.InputError, match=message):
        budgets(written, players=3)


def drawn(**changes):
    options = {"budget": "uniform(0, 1)", "parameters": {"w": "uniform(0, 1)"}, "reward": "w*x*y", "seed": 5}
    document = cg.generate("erdos-renyi", players=30, degree=3, **options | changes).to_dict()
    return (
        [project["members"] for project in document["projects"]],
        [player["budget"] for player in document["players"]],
        [project["parameters"]["w"] for project in document["projects"]],
    )


def test_a_seed_fixes_the_game_and_another_changes_every_part():
    assert drawn() == drawn()
    assert all(one != other for one, other in zip(drawn(), drawn(seed=6), strict=True))


def test_each_part_has_a_stream_of_its_own():
    edges, budgets, weights = drawn()
    assert budgets[:5] != weights[:5]
    assert drawn(budget=2)[::2] == (edges, weights)
    assert drawn(reward="w+c*(x+y)", parameters={"c": "exponential(1)", "w": "uniform(0, 1)"}) == drawn()

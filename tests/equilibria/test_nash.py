"""The Nash equilibrium that `solve` returns is a good one, and its digits are right."""

import math

import numpy as np
import pytest
from scipy.optimize import fsolve, minimize

import contribgames as cg
from tests.oracle import Oracle, reward, rewritten
from tests.theory.games import efforts_of, equilibrium, game_of, projects_of, random_game

CES = "w*(0.5*x^0.5+0.5*y^0.5)^2"


def network(formula, players=60):
    weights = {"w": "uniform(1,3)"}
    return cg.generate(
        "barabasi-albert", players=players, degree=4, reward=formula, parameters=weights, seed=1
    )


def path(formula, weights):
    edges = [((v, v + 1), formula, w) for v, w in enumerate(weights)]
    return game_of(dict.fromkeys(range(len(weights) + 1), 1), *edges)


def test_under_roots_of_products_a_hub_splits_by_the_squared_weights():
    weights = [1, 2, 3, 5]
    star = game_of(
        dict.fromkeys("habcd", 1),
        *[(f"h{v}", "w*sqrt(x*y)", w) for v, w in zip("abcd", weights, strict=True)],
    )
    efforts = efforts_of(equilibrium(star, "nash"))
    assert [efforts[f"e{e}", "h"] for e in range(4)] == pytest.approx([w * w / 39 for w in weights], rel=1e-9)


@pytest.mark.parametrize("factor", [1e-9, 1, 1e9])
def test_an_edge_that_dies_away_ever_more_slowly_gets_nothing(factor):
    """Best responses leave 1/t on the middle edge after t sweeps."""
    efforts = efforts_of(equilibrium(rewritten(path("w*sqrt(x*y)", [1, 1, 1]), factor=factor), "nash"))
    assert [efforts["e0", 1], efforts["e1", 1], efforts["e1", 2]] == pytest.approx([1, 0, 0], abs=1e-9)


def test_a_long_path_has_its_closed_form():
    """The 20 odd players face 21 even ones, so each edge has efforts in the ratio 20 to 21."""
    efforts = efforts_of(equilibrium(path("w*sqrt(x*y)", [1] * 40), "nash"))
    given = [efforts[f"e{i}", i + 1] for i in range(0, 40, 2)]
    assert given == pytest.approx([(20 - k) / 21 for k in range(20)], rel=1e-7)


def test_the_efforts_solve_the_first_order_conditions():
    weights = np.array([1, 1.3, 1.1, 1.7, 1.2])
    cycle = game_of(
        dict.fromkeys(range(5), 1), *[((v, (v + 1) % 5), "w*(x*y)^0.4", w) for v, w in enumerate(weights)]
    )

    def mismatch(x):
        worth = weights * (x * (1 - np.roll(x, -1))) ** 0.4
        return worth / x - np.roll(worth, 1) / (1 - x)

    efforts = efforts_of(equilibrium(cycle, "nash"))
    wanted = fsolve(mismatch, np.full(5, 0.5), xtol=1e-13)
    assert [efforts[f"e{v}", v] for v in range(5)] == pytest.approx(wanted, rel=1e-8)


@pytest.mark.parametrize("seed", range(6))
def test_on_teams_a_concave_potential_reaches_its_maximum(seed):
    formulas = ["w*log(1+sum(efforts))", "w*(1-exp(-sum(efforts)))"]
    game = random_game(formulas, seed, sizes=(1, 2, 3), budgets=(1, 2), players=7, projects=8)
    projects, efforts = Oracle(game).projects, efforts_of(equilibrium(game, "nash"))

    def potential(values):
        given = dict(zip(efforts, values, strict=True))
        return sum(
            reward(p["reward"], [given[p["id"], v] for v in p["members"]], **p["parameters"])
            for p in projects
        )

    own = np.array([[player == v for _, v in efforts] for player in game.players], float)
    budgets = {"type": "ineq", "fun": lambda x: [game.budgets[v] for v in game.players] - own @ x}
    bounds, start = [(0, None)] * len(efforts), np.zeros(len(efforts))
    best = minimize(lambda x: -potential(x), start, bounds=bounds, constraints=budgets, tol=1e-12)
    assert potential(list(efforts.values())) == pytest.approx(-best.fun, rel=1e-8)


@pytest.mark.parametrize("formula", ["w*sqrt(x*y)", CES, "w*log(1+x*y)", "w*(x^2+y^2)", "w*min(x+y,0.7)"])
def test_on_a_network_the_welfare_is_near_the_optimum(formula):
    game = network(formula)
    assert equilibrium(game, "nash").welfare >= 0.95 * cg.optimum(game, time_limit=0.3).welfare


@pytest.mark.parametrize("formula", ["w*sqrt(x*y)", CES])
def test_each_players_slopes_agree_on_a_network(formula):
    game = network(formula)
    efforts, weights = (
        efforts_of(equilibrium(game, "nash")),
        {p["id"]: p["parameters"]["w"] for p in Oracle(game).projects},
    )
    for player in game.players:
        slopes = []
        for project in projects_of(game, player):
            own, other = sorted(game.members(project), key=lambda v: v != player)
            if efforts[project, own] > 0:
                ratio = math.sqrt(efforts[project, other] / efforts[project, own])
                slopes.append(weights[project] * (ratio + (formula == CES)))
        assert max(slopes) == pytest.approx(min(slopes), rel=1e-7)


def test_equilibria_of_other_concepts_are_polished_too():
    """Both share both projects, so the optimum is the equilibrium: x / (1 - x) = (1 / 2)^5."""
    game = game_of({"a": 1, "b": 1}, ("ab", "w*(x*y)^0.4", 1), ("ab", "w*(x*y)^0.4", 2))
    efforts = efforts_of(equilibrium(game))
    assert [efforts["e0", "a"], efforts["e0", "b"]] == pytest.approx([1 / 33, 1 / 33], rel=1e-8)

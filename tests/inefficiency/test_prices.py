"""`prices` against every corner state, and its intervals on large games."""

import math

import pytest

import contribgames as cg
from tests.oracle import rewritten
from tests.theory import games
from tests.theory.games import game_of, grid_states, is_stable, random_games


def large(reward, weights="uniform(1,10)", model="erdos-renyi", **options):
    return cg.generate(model, players=300, degree=4, reward=reward, parameters={"w": weights}, **options)


@pytest.mark.parametrize("concept", ["nash", "setwise"])
def test_under_strict_convexity_the_corners_give_the_worst_and_the_best(concept):
    for game in random_games(games.STRICTLY_CONVEX, 8, players=4, projects=4, weights=(1, 2, 2)):
        welfares = [state.welfare for state in grid_states(game) if is_stable(state, concept)]
        prices = cg.prices(game, concept=concept)
        assert prices.status == ("exact" if welfares else "none")
        if welfares:
            found = (prices.worst_state.welfare, prices.best_state.welfare)
            assert found == pytest.approx((min(welfares), max(welfares)), rel=1e-3)
            assert is_stable(prices.worst_state, concept)
            assert prices.anarchy.upper == pytest.approx(cg.optimum(game).welfare / min(welfares), rel=2e-3)


def test_components_add_up():
    tied = [(pair, "x*y") for pair in ("ab", "bc", "cd", "ef", "fg", "gh")]
    prices = cg.prices(game_of(dict.fromkeys("abcdefghij", 1), *tied, ("ij", "5*x*y+1")))
    assert (prices.status, prices.worst_state.welfare, prices.best_state.welfare) == ("exact", 16, 20)


@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_prices_survive_scaling(factor):
    prices = cg.prices(rewritten(cg.example("max-path", eps=0.25), factor=factor))
    assert (prices.status, prices.anarchy.upper) == ("exact", pytest.approx(4 / 2.5, rel=1e-3))


def test_a_worthless_equilibrium_has_an_infinite_price():
    answer = cg.prices(game_of(dict.fromkeys("ab", 1), ("ab", "x*y")), concept="nash").to_dict()
    assert (answer["status"], answer["anarchy"]["lower"], answer["stability"]["upper"]) == ("exact", "inf", 1)


def test_a_team_can_have_several_equilibria_although_h_is_strictly_concave():
    pairs = [(pair, "2*log(1+min(efforts))") for pair in ("ab", "bc")]
    prices = cg.prices(
        game_of({"a": 1, "b": 2, "c": 1}, *pairs, ("abc", "1.5*log(1+min(efforts))")), time_limit=5
    )
    assert prices.worst.upper < 0.99 * prices.best.lower


@pytest.mark.parametrize("reward", ["w*x*y", "w*sqrt(min(x,y))"])
def test_one_equilibrium_welfare_makes_a_large_game_exact(reward):
    game = large(reward)
    prices, ratio = cg.prices(game), cg.optimum(game).welfare / cg.solve(game).welfare
    assert prices.status == "exact"
    assert (prices.anarchy.upper, prices.stability.lower) == pytest.approx((ratio, ratio), rel=1e-5)


def test_ties_leave_a_large_game_with_intervals_that_name_their_sources():
    prices = cg.prices(large("w*x*y", weights=1))
    assert prices.status == "bounded"
    assert 1 < prices.anarchy.lower <= prices.anarchy.upper <= 2
    assert "Theorem 2.9" in prices.worst.lower_source
    assert "equilibrium found" in prices.worst.upper_source
    assert prices.stability.upper == pytest.approx(1)


def test_no_theorem_is_used_outside_its_hypotheses():
    teams = large("w*sqrt(min(efforts))", model="teams", size=3)
    assert cg.prices(teams, time_limit=3).anarchy.upper > 10
    assert cg.prices(large("w*x*y"), concept="nash").anarchy.lower == math.inf


def test_the_best_state_is_the_best_even_where_a_theorem_gives_its_welfare():
    prices = cg.prices(large("w*max(x,y)^2"))
    assert prices.best_state.welfare == pytest.approx(prices.optimum.upper)
    assert prices.worst_state.welfare < prices.best_state.welfare
    assert is_stable(prices.best_state)

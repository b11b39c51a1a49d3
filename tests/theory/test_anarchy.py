"""Every bound on the price of anarchy.

`prices` may rest its intervals on these very bounds, so the tests go by states: the worst equilibrium
that it finds, and every stable state in which each player funds a single project.
"""

import itertools

import pytest

import contribgames as cg
from tests.theory import games
from tests.theory.games import equilibrium, grid_states, is_stable, optimal_state, random_games, state_of


def assert_anarchy_at_most(bound, *samples):
    ratios = []
    for game in itertools.chain(*samples):
        best = optimal_state(game).welfare
        prices = cg.prices(game, time_limit=0.5)
        candidates = [*filter(None, [prices.worst_state]), *grid_states(game)]
        for state in filter(is_stable, candidates):
            assert best <= bound * state.welfare * (1 + 1e-4) + 1e-9, (game.to_dict(), state.to_records())
            assert prices.worst.lower * 0.999 <= state.welfare <= prices.best.upper * 1.001, game.to_dict()
            ratios.append(best / state.welfare if best else 1)
    assert max(ratios) > 1.01  # Stability costs something in this sample.


def small(rewards, count=24, **options):
    return random_games(rewards, count, **{"players": 5, "projects": 4, "weights": (3, 4, 5), **options})


def test_coordinate_convex_rewards_lose_at_most_half():
    assert_anarchy_at_most(2, small(games.CONVEX, 10), small(["w*x*y+x+y", "w*x^2*y^2"], budgets=games.EQUAL))


def test_concave_rewards_lose_at_most_half():
    assert_anarchy_at_most(2, small(games.CONCAVE))


def test_coordinate_concave_rewards_lose_at_most_half():
    assert_anarchy_at_most(2, small(games.COORDINATE_CONCAVE))


def test_linear_rewards_of_the_minimum_lose_at_most_half():
    assert_anarchy_at_most(2, small(["w*min(x,y)"]))


def test_convex_rewards_of_the_minimum_with_equal_budgets_lose_at_most_half():
    assert_anarchy_at_most(2, small(games.MIN_CONVEX, budgets=games.EQUAL))


def test_rewards_of_the_maximum_lose_at_most_half():
    assert_anarchy_at_most(2, small(games.MAXIMUM))


def test_coordinate_convex_teams_keep_one_part_in_k():
    assert_anarchy_at_most(3, small(games.TEAM_CONVEX, sizes=(2, 3)))


def test_convex_teams_of_the_minimum_with_equal_budgets_keep_one_part_in_k():
    assert_anarchy_at_most(3, small(games.MIN_CONVEX, sizes=(2, 3), budgets=games.EQUAL))


def test_vanishing_rewards_on_teams_have_a_strong_equilibrium_within_the_bound():
    for game in random_games(games.TEAM_VANISHING, 20, sizes=(2, 3, 4), players=7):
        state = equilibrium(game)
        assert is_stable(state, "strong")
        assert optimal_state(game).welfare <= 4 * state.welfare + 1e-9
        for project in game.projects:
            all_in = state_of(game, {(project, v): game.budgets[v] for v in game.members(project)})
            assert max(state.utilities[v] for v in game.members(project)) >= all_in.rewards[project] - 1e-9


@pytest.mark.parametrize("name", ["product-path", "min-linear-path", "min-convex-path"])
def test_the_tight_paths_are_tight_for_strong_equilibria_too(name):
    stability = cg.prices(cg.example(name, eps=0.01), concept="strong").stability
    assert (stability.lower, stability.upper) == pytest.approx((2 / 1.01,) * 2, rel=1e-3)

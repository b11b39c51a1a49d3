"""Section 4: rewards of the minimum effort, on graphs and on teams."""

import math

import pytest

import contribgames as cg
from tests.theory import games
from tests.theory.games import (
    equilibrium,
    game_of,
    is_stable,
    least_efforts,
    moved,
    optimal_state,
    projects_of,
    random_games,
    random_states,
    state_of,
    weights_of,
)

on_graphs_and_teams = pytest.mark.parametrize("sizes", [(2,), (2, 3)], ids=["graphs", "teams"])


def test_an_equilibrium_of_a_linear_game_gives_a_dual_bound():
    for game in random_games(["w*min(x,y)"], 30):
        state, slope = equilibrium(game), weights_of(game)
        dual = {
            # The paper divides by the budget, which may be 0.
            player: 2 * state.utilities[player] / budget if budget else 2 * max(slope.values())
            for player, budget in game.budgets.items()
        }
        assert all(sum(dual[v] for v in game.members(e)) >= 2 * slope[e] - 1e-9 for e in game.projects)
        bound = sum(game.budgets[player] * value for player, value in dual.items())
        assert bound == pytest.approx(2 * state.welfare)
        assert optimal_state(game).welfare <= bound + 1e-9


@on_graphs_and_teams
def test_convex_rewards_with_equal_budgets_have_a_strong_equilibrium(sizes):
    for game in random_games(games.MIN_CONVEX, 30, budgets=games.EQUAL, sizes=sizes):
        state, idle = equilibrium(game), state_of(game, {})
        assert is_stable(state, "strong")
        for project in game.projects:
            full = state_of(game, {(project, v): 1 for v in game.members(project)})
            assert any(state.utilities[v] >= full.utilities[v] - 1e-9 for v in game.members(project))
            assert full.rewards[project] > idle.rewards[project]


def test_projects_rank_by_what_effort_adds():
    game = game_of(dict.fromkeys("abc", 1), ("ab", "10+min(x,y)^2"), ("bc", "3*min(x,y)^2"))
    assert not is_stable(state_of(game, {("e0", "a"): 1, ("e0", "b"): 1}))
    assert least_efforts(equilibrium(game)) == {"e0": 0, "e1": 1}


@on_graphs_and_teams
def test_strictly_convex_rewards_have_only_integral_equilibria(sizes):
    fractional = 0
    for game in random_games(games.MIN_STRICTLY_CONVEX, 10, budgets=games.EQUAL, sizes=sizes):
        assert set(least_efforts(equilibrium(game)).values()) <= {0, 1}
        for state in [optimal_state(game), *random_states(game, 5)]:
            if any(0.01 < least < 0.99 for least in least_efforts(state).values()):
                fractional += 1
                assert not is_stable(state)
    assert fractional > 20


@on_graphs_and_teams
def test_concave_rewards_have_a_strong_equilibrium(sizes):
    for game in random_games(games.MIN_CONCAVE, 30, sizes=sizes):
        assert is_stable(equilibrium(game), "strong")


def test_strictly_concave_rewards_fix_the_minimum_on_each_edge():
    others = 0
    for game in random_games(games.MIN_STRICTLY_CONCAVE, 15):
        unique = least_efforts(equilibrium(game))
        for state in [optimal_state(game), *random_states(game, 4)]:
            if least_efforts(state) != pytest.approx(unique, abs=0.02):
                others += 1
                assert not is_stable(state)
    assert others > 30


def test_unmatched_effort_is_not_unique():
    game = game_of({"a": 1, "b": 3}, ("ab", "sqrt(min(x,y))"))
    assert all(is_stable(moved(equilibrium(game), {("e0", "b"): effort})) for effort in (1, 2, 3))


def test_waking_players_in_turn_gives_the_equilibrium():
    """The paper's algorithm and its two lemmas, in closed form for h = w·sqrt."""
    for game in random_games(["w*sqrt(min(x,y))"], 30, budgets=games.POSITIVE, players=7, projects=9):
        weight, fixed = weights_of(game), {}
        while asleep := [v for v in game.players if set(projects_of(game, v)) - set(fixed)]:
            level, wishes = {}, {}
            for player in asleep:
                level[player], wishes[player] = _dream(game, weight, fixed, player)
                # Matching each awake partner is a best response: no slope there is below the level.
                for project in set(projects_of(game, player)) & set(fixed):
                    assert weight[project] / (2 * math.sqrt(fixed[project])) >= level[player] - 1e-9
            for project in set(game.projects) - set(fixed):
                modest, eager = sorted(game.members(project), key=lambda v: wishes[v][project])
                assert level[modest] >= level[eager] - 1e-9
            fixed |= wishes[max(asleep, key=level.get)]
        assert least_efforts(equilibrium(game)) == pytest.approx(fixed)


def _dream(game, weight, fixed, player):
    """Return a player's last slope and its efforts, if every sleeping partner would match them."""
    own = projects_of(game, player)
    left = game.budgets[player] - sum(fixed.get(project, 0) for project in own)
    squares = {project: weight[project] ** 2 for project in own if project not in fixed}
    total = sum(squares.values())
    return math.sqrt(total / left) / 2, {
        project: left * square / total for project, square in squares.items()
    }


def test_strictly_concave_rewards_leave_one_welfare():
    for game in random_games(games.MIN_STRICTLY_CONCAVE, 5):
        prices = cg.prices(game, concept="strong")
        assert prices.status == "exact"
        assert prices.worst.lower == pytest.approx(prices.best.upper, rel=1e-3)

"""Section 2: coordinate-convex rewards."""

import itertools
import random

import pytest

import contribgames as cg
from tests.theory import games
from tests.theory.games import (
    efforts_of,
    equilibrium,
    game_of,
    grid_states,
    is_stable,
    moved,
    optimal_state,
    partial_memberships,
    projects_of,
    random_games,
    random_states,
    state_of,
    strategies,
)


def test_convex_functions_of_polynomials_are_coordinate_convex():
    rng = random.Random(0)
    for outer in ["{}", "({})^2", "exp({})", "max({},1)", "({})^1.5"] * 4:
        terms = [(rng.randint(1, 3), rng.randint(0, 3), rng.randint(0, 3)) for _ in range(2)]
        polynomial = "+".join(f"{c}*(x^{i}*y^{j}+x^{j}*y^{i})" for c, i, j in terms)
        game = game_of({"a": 1, "b": 1}, ("ab", outer.format(polynomial)))
        assert cg.describe(game).reward_class.startswith(("coordinate-convex", "linear")), outer.format(
            polynomial
        )
        low, middle, high = (state_of(game, {("e0", "a"): x, ("e0", "b"): 0.7}).welfare for x in (0, 0.5, 1))
        assert middle <= (low + high) / 2 + 1e-9


def test_vanishing_rewards_have_a_strong_equilibrium():
    for game in random_games(games.VANISHING, 30):
        state = equilibrium(game)
        assert is_stable(state, "strong")
        for project in game.projects:
            all_in = state_of(game, {(project, v): game.budgets[v] for v in game.members(project)})
            assert max(state.utilities[v] for v in game.members(project)) >= all_in.rewards[project] - 1e-9


def test_linear_games_are_decided_and_their_equilibria_are_optimal():
    statuses = set()
    for game in random_games(["w*(x+y)"], 40, players=4, projects=4, weights=(1, 2, 3, 4)):
        states = list(grid_states(game))
        best = max(state.welfare for state in states)
        stable = [state for state in states if is_stable(state)]
        status = cg.solve(game).status
        assert status == ("found" if stable else "none"), game.to_dict()
        assert all(state.welfare == pytest.approx(best) for state in stable)
        statuses.add(status)
    assert statuses == {"found", "none"}


def test_a_player_without_budget_forces_nothing_in_a_linear_game():
    """As printed, the rule makes b give everything to both a and c, who prefer other projects."""
    budgets = {"a": 0, "b": 1, "c": 0, "d": 0, "e": 0}
    projects = [("ab", "x+y"), ("bc", "x+y"), ("ad", "2*(x+y)"), ("ce", "2*(x+y)")]
    assert equilibrium(game_of(budgets, *projects)).welfare == pytest.approx(2)
    assert cg.solve(game_of(budgets | {"a": 1, "c": 1}, *projects)).status == "none"


@pytest.mark.parametrize(("rewards", "sizes"), [(games.CONVEX, (2,)), (games.TEAM_CONVEX, (1, 2, 3))])
def test_some_optimum_is_tight(rewards, sizes):
    for game in random_games(rewards, 15, sizes=sizes):
        tight = max(state.welfare for state in grid_states(game))
        assert optimal_state(game).welfare == pytest.approx(tight)
        assert all(state.welfare <= tight + 1e-9 for state in random_states(game, 10))


def test_under_strict_convexity_every_optimum_and_equilibrium_is_tight():
    loose = 0
    for game in random_games(games.STRICTLY_CONVEX, 15):
        best = optimal_state(game)
        assert not partial_memberships(best)
        for player in game.players:
            for strategy in strategies(game, player, parts=2):
                if partial_memberships(state := moved(best, strategy)):
                    loose += 1
                    assert state.welfare < best.welfare
                    assert not is_stable(state)
    assert loose > 30


def test_slack_edges_can_be_removed_at_equal_welfare():
    removed = 0
    for game in random_games(["w*x*y", "w*x^2*y^2"], 40, players=6, projects=7, weights=(0, 0, 0, 1, 2)):
        state = start = _with_idle_players_spread(equilibrium(game))
        assert is_stable(start)
        while slack := _slack_edges(state):
            mover = game.members(slack[0])[0]
            state = moved(state, next(s for s in strategies(game, mover) if s[slack[0], mover]))
            removed += 1
            assert is_stable(state)
            assert state.utilities == pytest.approx(dict(start.utilities))
    assert removed > 10


def test_a_player_who_splits_in_an_equilibrium_has_another_best_response():
    splitters = 0
    for game in random_games(["w*x*y", "w*(x+y)"], 12, players=4, projects=3, weights=(1, 1, 2)):
        for state in filter(is_stable, itertools.islice(grid_states(game, parts=2), 30)):
            for player in {player for _, player in partial_memberships(state)}:
                splitters += 1
                others = [moved(state, all_in).utilities[player] for all_in in strategies(game, player)]
                assert max(others) == pytest.approx(state.utilities[player])
    assert splitters > 3


def _with_idle_players_spread(state):
    game, efforts = state.game, efforts_of(state)
    for player in game.players:
        if state.utilities[player] == 0:
            own = projects_of(game, player)
            efforts |= {(project, player): game.budgets[player] / len(own) for project in own}
    return state_of(game, efforts)


def _slack_edges(state):
    partial = partial_memberships(state)
    return [e for e in state.game.projects if all((e, v) in partial for v in state.game.members(e))]

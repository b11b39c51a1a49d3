"""Sections 1, 6 and 8: the potential, and how stable the optimum is."""

import itertools
import random

import pytest

import contribgames as cg
from tests.theory import games
from tests.theory.games import (
    equilibrium,
    is_stable,
    moved,
    optimal_state,
    random_games,
    random_states,
    random_strategy,
    strategies,
)

ON_GRAPHS = ["w*x*y", "w*(x+y)", "w*sqrt(x+y)", "w*min(x,y)^2", "w*max(x,y)", "w*log(1+x*y)"]
ON_TEAMS = ["w*prod(efforts)", "w*sum(efforts)", "w*min(efforts)", "w*max(efforts)^2"]


def potential(state):
    return sum(state.rewards.values())


def test_the_sum_of_the_rewards_is_an_exact_potential():
    rng = random.Random(1)
    for game in random_games(ON_TEAMS, 20, sizes=(1, 2, 3)):
        for state, player in itertools.product(random_states(game, 2), game.players):
            after = moved(state, random_strategy(game, player, rng))
            gain = after.utilities[player] - state.utilities[player]
            assert potential(after) - potential(state) == pytest.approx(gain, abs=1e-9)


@pytest.mark.parametrize("k", [2, 3])
def test_on_projects_of_one_size_the_potential_is_welfare_over_k(k):
    for game in random_games(ON_TEAMS, 10, sizes=(k,)):
        best = optimal_state(game)
        assert potential(best) == pytest.approx(best.welfare / k)
        assert is_stable(best, "nash")


def test_a_nash_equilibrium_always_exists():
    for game in random_games(ON_TEAMS, 20, sizes=(1, 2, 3)):
        state = equilibrium(game, "nash")
        for player in game.players:
            tried = [moved(state, own).utilities[player] for own in strategies(game, player, parts=2)]
            assert max(tried) <= state.utilities[player] * (1 + 1e-5) + 1e-9


def test_the_optimum_is_a_two_approximate_equilibrium():
    factors = []
    for game in random_games(ON_GRAPHS, 15, budgets=games.POSITIVE, players=4, projects=4):
        best = optimal_state(game)
        alpha = cg.check(game, best, alpha=True).alpha
        assert 1 <= alpha <= 2 + 1e-4
        for pair in map(game.members, game.projects):
            for move in itertools.product(*(strategies(game, player) for player in pair)):
                after = moved(best, *move).utilities
                assert any(after[v] <= alpha * best.utilities[v] * (1 + 1e-4) + 1e-9 for v in pair)
        factors.append(alpha)
    assert max(factors) > 1.05

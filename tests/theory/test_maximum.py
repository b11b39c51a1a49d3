"""Section 5: rewards of the maximum effort."""

import itertools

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
    strategies,
)


def test_where_a_pair_gains_one_of_them_gains_alone():
    joint_moves = 0
    for game in random_games(games.MAXIMUM, 12, players=4, projects=4):
        for state, project in itertools.product(random_states(game, 3), game.projects):
            pair = game.members(project)
            for move in itertools.product(*(strategies(game, player) for player in pair)):
                if all(_gains(state, player, *move) for player in pair):
                    joint_moves += 1
                    assert any(_gains(state, v, own) for v, own in zip(pair, move, strict=True))
                    assert not is_stable(state, "nash")
    assert joint_moves > 50


def test_every_nash_equilibrium_and_the_optimum_are_pairwise_stable():
    for game in random_games(games.MAXIMUM, 15):
        assert is_stable(equilibrium(game, "nash"))
        assert is_stable(optimal_state(game))
        assert cg.solve(game).status == "found"


def test_the_price_of_stability_is_one():
    for game in random_games(games.MAXIMUM, 4, players=4, projects=3, budgets=games.POSITIVE):
        stability = cg.prices(game).stability
        assert (stability.lower, stability.upper) == pytest.approx((1, 1), rel=1e-3)


def _gains(state, player, *move):
    return moved(state, *move).utilities[player] > state.utilities[player] + 1e-3

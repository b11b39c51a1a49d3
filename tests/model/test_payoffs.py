"""Payoffs, utilities, welfare and the bound on an effort each have one definition."""

import numpy as np
import pytest

import contribgames as cg
from contribgames.model.network import Network
from tests.theory.games import game_of, state_of

EFFORTS = np.array([0.5, 1.0, 0.25, 0.5, 2.0, 0.25])


def mixed():
    return game_of(
        {"a": 1, "b": 2, "c": 2}, ("ab", "3*x*y+1"), ("abc", "sum(efforts)^2"), ("a", "4*sum(efforts)+2")
    )


def test_the_figures_are_those_worked_out_by_hand():
    payoffs = mixed()._indexed.payoffs
    assert payoffs.net(EFFORTS).tolist() == [1.5, 1.5, 7.5625, 7.5625, 7.5625, 1]
    assert payoffs.utilities(EFFORTS).tolist() == [13.0625, 10.0625, 7.5625]
    assert (payoffs.welfare(EFFORTS), payoffs.baseline_welfare) == (30.6875, 4)
    assert payoffs.net_welfare_by_project(EFFORTS).tolist() == [3, 22.6875, 1]
    assert payoffs.welfare_terms().net_rewards(EFFORTS, payoffs.network.starts).tolist() == [3, 22.6875, 1]
    assert payoffs.rows_of_player(1) == [0, 1]
    before, after = payoffs.net_before_and_after(EFFORTS, np.array([1, 3]), np.array([0.0, 1.75]))
    assert (before.tolist(), after.tolist()) == ([1.5, 7.5625], [0, 16])


def test_a_shared_reward_and_a_shared_bound_are_not_copied():
    game = cg.generate("path", players=50, reward="x*y")._indexed
    assert game.payoffs.rewards is game.rewards
    assert game.payoffs.row_of is game.network.project_of
    assert game.network.upper_bounds().strides == (0,)


def test_responses_and_solver_models_read_the_bound_on_an_effort_from_the_network(monkeypatch):
    game, bounds = game_of({"a": 1, "b": 1}, ("ab", "3*(x+y)"), ("ab", "x+y")), np.array([0.25, 0.5, 1, 1])
    monkeypatch.setattr(Network, "upper_bounds", lambda _, chosen=slice(None): bounds[chosen])
    idle = state_of(game, {})
    assert cg.best_response(game, idle, "a").gain == pytest.approx(3 * 0.25 + 0.75)
    assert cg.best_response(game, idle, "a", "b").gain == pytest.approx(3 * 0.75 + 1.25, rel=1e-5)
    run = cg.simulate(game, moves="unilateral")
    assert (run.status, run.state._efforts.tolist()) == ("converged", [0.25, 0.5, 0.75, 0.5])

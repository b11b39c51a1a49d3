"""Units, time limits and failing solvers never make an answer wrong."""

import json
import math
import os
import re
import time

import numpy as np
import pytest

import contribgames as cg
from benchmarks.harness import random_graph
from contribgames.optima import optimise
from contribgames.runtime.deadline import Deadline
from contribgames.solvers import packing_lp as packing
from contribgames.solvers.gate import Outcome
from contribgames.solvers.minlp import MINLP
from contribgames.solvers.packing_lp import call_in_subprocess
from tests.optima import games
from tests.optima.games import network_game, small_game

POOLS = ["CONVEX", "CONCAVE_MIN", "CONVEX_MIN", "CONCAVE", "TEAM_CONVEX", "TEAM_MIN"]


def in_other_units(document, reward_unit, effort_unit):
    def rewritten(formula):
        return f"{reward_unit}*" + re.sub(r"\b(x|y|efforts)\b", rf"(\1/{effort_unit})", formula)

    players = [{**player, "budget": player["budget"] * effort_unit} for player in document["players"]]
    projects = [{**project, "reward": rewritten(project["reward"])} for project in document["projects"]]
    return cg.Game.from_dict({**document, "players": players, "projects": projects})


@pytest.mark.parametrize("pool", POOLS)
@pytest.mark.parametrize(("reward_unit", "effort_unit"), [(1e-9, 1), (1e9, 1), (1, 1e-6), (1e-9, 1e6)])
def test_the_optimum_follows_the_units(pool, reward_unit, effort_unit):
    for seed in range(3):
        document = small_game(seed, getattr(games, pool), players=4, projects=4)
        expected = cg.optimum(cg.Game.from_dict(document)).welfare * reward_unit
        result = cg.optimum(in_other_units(document, reward_unit, effort_unit))
        assert (result.status, result.welfare) == ("optimal", pytest.approx(expected, rel=2e-6, abs=0)), seed


@pytest.mark.parametrize("pool", ["CONVEX", "CONCAVE_MIN", "CONVEX_MIN", "CONCAVE"])
def test_no_player_and_no_pair_can_double_its_utility_at_the_optimum(pool):
    for seed in range(4):
        game = cg.Game.from_dict(small_game(seed, getattr(games, pool), players=4, projects=4))
        assert cg.check(game, cg.optimum(game).state, concept="pairwise", alpha=True).alpha <= 2 + 1e-3, seed


@pytest.mark.parametrize("reward", ["x*y", "min(x,y)", "sqrt(min(x,y))", "min(x,y)^1.2", "log(1+x*y)"])
def test_a_negligible_component_gets_its_optimum_too(reward):
    sources, targets, weights = np.array([0, 1, 2]), np.array([1, 2, 3]), np.array([2.0, 3, 2])
    alone = cg.optimum(cg.Game.from_arrays(sources, targets, reward=f"w*{reward}", parameters={"w": weights}))
    both = np.append(sources, sources + 4), np.append(targets, targets + 4)
    parameters = {"w": np.append(1e12 * weights, 1e-12 * weights)}
    state = cg.optimum(cg.Game.from_arrays(*both, reward=f"w*{reward}", parameters=parameters)).state
    assert sum(state.utilities[player] for player in range(4, 8)) * 1e12 == pytest.approx(
        alone.welfare, rel=1e-5
    )


@pytest.mark.parametrize("reward", ["x*y", "min(x,y)", "min(x,y,0.3)", "sqrt(min(x,y))", "sqrt(x*y)"])
def test_without_time_the_bound_still_holds_and_the_state_is_a_start(reward):
    game = network_game(random_graph(300), f"weight*{reward}")
    solution, best = optimise(game._indexed, Deadline(0.0)), cg.optimum(game, time_limit=1)
    assert best.welfare * (1 - 1e-12) <= solution.bound < math.inf
    assert game._indexed.payoffs.welfare(solution.efforts) >= best.welfare / 5
    assert game._indexed.network.sum_by_player(solution.efforts).max() <= 1 + 1e-12


def test_a_constant_cannot_make_a_gap_look_small():
    result = cg.optimum(network_game(random_graph(3_000), "1e12+weight*log(1+x*y)"))
    assert result.status == "bounded"
    assert "too large" in result.reason
    assert 1 < (result.upper_bound - 6e15) / (result.welfare - 6e15) < 1.05


@pytest.mark.parametrize(
    "outcome",
    [
        Outcome("failed", math.inf, False),
        Outcome("stopped", math.inf, False),
        Outcome("infeasible", -math.inf, False),
        Outcome("solved", 0.1, False),
    ],
)
def test_a_failing_solver_never_gives_optimal(monkeypatch, outcome):
    monkeypatch.setattr(MINLP, "solve", lambda *_, **__: outcome)
    result = cg.optimum(cg.Game.from_arrays([0, 1, 2], [1, 2, 0], reward="min(x*y,0.9)"))
    assert (result.status, result.upper_bound >= result.welfare > 1.7) == ("bounded", True)


def test_wrong_numbers_from_the_linear_solver_are_not_believed(monkeypatch):
    game = cg.Game.from_dict(small_game(1, ["min(efforts)"], budgets=[1, 2]))
    best = cg.optimum(game).welfare
    monkeypatch.setattr(
        packing, "_solve", lambda program, _: (program.limits / 100, np.zeros(program.row_count))
    )
    assert cg.optimum(game).welfare == pytest.approx(best)


def test_a_reward_that_is_not_proven_to_rise_is_not_assumed_to():
    spike = "x*y+5*max(0,1-1e5*max(x+y-1.2345,1.2345-x-y))"
    result = cg.optimum(cg.Game.from_arrays([0], [1], reward=spike))
    assert result.notes
    assert result.upper_bound >= 2 * (5 + 1.2345**2 / 4) * (1 - 1e-7)


def test_an_isolated_solver_answers_fails_or_is_stopped():
    assert call_in_subprocess(divmod, (7, 2), Deadline.after(None)) == (3, 1)
    assert call_in_subprocess(os.write, (1, b"noise"), Deadline.after(None)) == 5
    assert call_in_subprocess(divmod, (7, 0), Deadline.after(None)) is None
    assert call_in_subprocess(time.sleep, (3600,), Deadline.after(0.3)) is None


def test_results_print_and_turn_into_json():
    result = cg.optimum(cg.Game.from_arrays(["a", "b"], ["b", "c"], reward="3"))
    assert repr(result).startswith("Optimal: the greatest welfare is 12.")
    answer = json.loads(json.dumps(result.to_dict()))
    assert [answer[key] for key in ("status", "welfare", "upper_bound", "state")] == ["optimal", 12, 12, []]


@pytest.mark.parametrize("time_limit", [0, -1, math.nan, "soon"])
def test_a_bad_time_limit_is_refused(time_limit):
    with pytest.raises(cg.InputError, match="time limit"):
        cg.optimum(cg.Game.from_arrays([0], [1], reward="x*y"), time_limit=time_limit)


def test_the_linear_solver_gives_the_same_in_its_own_process(monkeypatch):
    game = cg.Game.from_dict(small_game(1, ["min(efforts)"], budgets=[1, 2]))
    best = cg.optimum(game).welfare
    monkeypatch.setattr(packing, "_MOST_ENTRIES_IN_PROCESS", 0)
    result = cg.optimum(game)
    assert (result.method, result.welfare) == ("linear programming", pytest.approx(best))


@pytest.mark.parametrize(("reward", "players"), [("min(x*y,0.9)", 3), ("min(x,y)^1.2", 21)])
def test_a_bound_counts_only_if_a_second_solve_confirms_it(monkeypatch, reward, players):
    ring = cg.Game.from_arrays(np.arange(players), np.roll(np.arange(players), 1), reward=reward)
    assert cg.optimum(ring).status == "optimal"
    solve, failure = MINLP.solve, Outcome("failed", math.inf, False)
    monkeypatch.setattr(
        MINLP, "solve", lambda *given, **named: failure if named["alternate"] else solve(*given, **named)
    )
    assert cg.optimum(ring).status == "bounded"

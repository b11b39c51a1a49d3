"""A game outside the base model reaches only the methods that have opted in."""

import math
from dataclasses import replace

import numpy as np
import pytest

import contribgames as cg
from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL
from contribgames.optima import (
    general_search,
    global_solver,
    half_integral,
    lagrangian,
    local_search,
    pipeline,
)
from contribgames.optima.method import BoundedSolution, Method
from contribgames.solvers.minlp import MINLP

TRIANGLE = [[0, 1], [1, 2], [2, 0]]
RING = [[player, (player + 1) % 21] for player in range(21)]
TEAMS = [[0, 1, 2], [1, 2, 3], [0, 3, 4]]

# The reward, the projects, whether budgets are equal, and the method that the game gets.
CASES = [
    ("3", TRIANGLE, True, "no effort changes any reward"),
    ("x+y", TRIANGLE, True, "each player's best project"),
    ("sqrt(x*y)", [[0, 1]], True, "each player's best project"),
    ("x*y", TRIANGLE, True, "maximum-weight matching"),
    ("min(x,y)", TRIANGLE, True, "fractional matching"),
    ("min(x,y)^2", TRIANGLE, True, "maximum-weight matching"),
    ("sqrt(min(x,y))", TRIANGLE, True, "descent on the players' prices"),
    ("min(x,y)", TRIANGLE, False, "linear programming"),
    ("min(efforts)", TEAMS, False, "linear programming"),
    ("prod(efforts)", TEAMS, True, "trying every choice of projects"),
    ("min(x,y)^1.2", TRIANGLE, True, "trying every choice of projects"),
    (
        "min(x,y)^1.2",
        RING,
        True,
        "maximum-weight matching, then local search with a bound from prices, then integer programming",
    ),
    ("min(x*y,0.9)", TRIANGLE, True, "local search with a bound from prices, then global optimisation"),
]
every_case = pytest.mark.parametrize(("reward", "projects", "equal", "method"), CASES)
every_flag = pytest.mark.parametrize("flag", list(BASE_MODEL), ids=lambda flag: flag.name)


def game_of(reward, projects, equal=True, violations=(0,)):
    """Return one copy of a component for each entry of `violations`, which its first project gets."""
    size = 1 + max(map(max, projects))
    members = [
        [copy * size + player for player in team] for copy in range(len(violations)) for team in projects
    ]
    budgets = [1 if equal else 1 + player / 4 for player in range(size)] * len(violations)
    game = cg.Game.from_dict(
        {
            "format": "contribgames-game",
            "version": 1,
            "players": [{"id": player, "budget": budget} for player, budget in enumerate(budgets)],
            "projects": [
                {"id": number, "members": team, "reward": reward} for number, team in enumerate(members)
            ],
        }
    )
    flags = np.zeros(len(members), np.int64)
    flags[:: len(projects)] = violations
    game._indexed = replace(game._indexed, violations=flags)
    return game


def without(flag, scope):
    return replace(scope, needs=scope.needs & ~flag)


def forbidden(*_, **__):
    raise AssertionError("this is outside its scope")


@every_flag
@every_case
def test_no_method_runs_outside_its_scope(monkeypatch, flag, reward, projects, equal, method):
    methods = [replace(method, run=forbidden) for method in pipeline._direct_methods()]
    monkeypatch.setattr(pipeline, "_direct_methods", lambda: iter(methods))
    monkeypatch.setattr(general_search, "search", forbidden)
    game = game_of(reward, projects, equal, [flag])
    result = cg.optimum(game)
    assert (result.status, result.upper_bound, result.state.to_records()) == ("bounded", math.inf, [])
    assert result.reason == Scope(BASE_MODEL).refusal(game._indexed)
    assert flag.name.lower().replace("_", " ") in result.reason


@every_case
def test_the_other_components_are_still_solved(reward, projects, equal, method):
    alone = cg.optimum(game_of(reward, projects, equal))
    assert (alone.status, alone.method) == ("optimal", method)
    for flag in BASE_MODEL:
        game = game_of(reward, projects, equal, [0, flag])
        result, idle = cg.optimum(game), game._indexed.payoffs.baseline_welfare / 2
        assert (result.status, result.upper_bound) == ("bounded", math.inf)
        assert result.welfare == pytest.approx(alone.welfare + idle)
        assert all(row["project"] < len(projects) for row in result.state.to_records())


@every_flag
@pytest.mark.parametrize("bound", [0.0, 5.0])
def test_a_method_that_opts_out_is_reached_and_no_other_follows_it(monkeypatch, flag, bound):
    own = Method(Scope(BASE_MODEL & ~flag), lambda game, _: BoundedSolution(game.no_effort(), bound, "own"))
    methods = [own, *(replace(method, run=forbidden) for method in pipeline._direct_methods())]
    monkeypatch.setattr(pipeline, "_direct_methods", lambda: iter(methods))
    monkeypatch.setattr(general_search, "search", forbidden)
    result = cg.optimum(game_of("x*y", TRIANGLE, violations=[flag]))
    assert (result.method, result.upper_bound) == ("own", bound)
    assert result.status == ("bounded" if bound else "optimal")
    other = next(other for other in BASE_MODEL if other != flag)
    assert cg.optimum(game_of("x*y", TRIANGLE, violations=[flag | other])).upper_bound == math.inf


@every_flag
def test_a_component_that_only_one_method_takes_leaves_the_later_ones_to_the_others(monkeypatch, flag):
    methods = [Method(Scope(BASE_MODEL & ~flag), lambda *_: None), *pipeline._direct_methods()]
    monkeypatch.setattr(pipeline, "_direct_methods", lambda: iter(methods))
    result = cg.optimum(game_of("x*y", TRIANGLE, violations=[flag, 0]))
    assert (result.status, result.welfare, result.upper_bound) == ("bounded", 2, math.inf)


@every_flag
@pytest.mark.parametrize("reward", ["x*y", "min(x,y)^1.2", "min(x*y,0.9)"])
def test_each_step_of_the_general_search_has_its_own_scope(monkeypatch, flag, reward):
    search = general_search.GENERAL_SEARCH
    monkeypatch.setattr(general_search, "GENERAL_SEARCH", replace(search, scope=without(flag, search.scope)))
    monkeypatch.setattr(general_search, "_heuristics", forbidden)
    monkeypatch.setattr(local_search, "arrays_for", forbidden)
    game = game_of(reward, TRIANGLE, violations=[flag])
    with monkeypatch.context() as patch:
        patch.setattr(MINLP, "solve", forbidden)
        result = cg.optimum(game)
    assert (result.status, result.welfare, result.upper_bound) == ("bounded", 0, math.inf)
    assert result.reason == Scope(BASE_MODEL).refusal(game._indexed)

    *others, nonlinear = global_solver.FORMULATIONS
    opted = replace(nonlinear, scope=without(flag, nonlinear.scope))
    monkeypatch.setattr(general_search, "FORMULATIONS", (*others, opted))
    result = cg.optimum(game)
    assert (result.status, result.method) == ("optimal", "global optimisation")


def test_every_scope_needs_the_base_model():
    scopes = [step.scope for step in (*pipeline._methods(), *global_solver.FORMULATIONS)]
    scopes += [
        half_integral.HALF_INTEGRAL,
        lagrangian.LAGRANGIAN,
        lagrangian.REWARD_BOUND,
        local_search.LOCAL_SEARCH,
    ]
    assert all(BASE_MODEL in scope.needs for scope in scopes)

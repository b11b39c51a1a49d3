"""A game that lacks a hypothesis reaches only the methods that do without it."""

import dataclasses
import math

import numpy as np
import pytest

import contribgames as cg
from contribgames.dynamics import rules
from contribgames.equilibria import greedy, pipeline, theorems
from contribgames.model.components import Components
from contribgames.model.dispatch import Scope, dispatch
from contribgames.model.hypotheses import BASE_MODEL, SIMPLE_GRAPH, Hypothesis
from contribgames.stability import verify
from tests.theory.games import game_of, state_of

# One for each direct method and certificate, one for the searches, and one that is constant.
REWARDS = ["x*y", "min(x,y)^2", "sqrt(min(x,y))", "x+y", "max(x,y)", "sqrt(x*y)", "1"]


def path(reward):
    return game_of(dict.fromkeys("abc", 1), ("ab", f"2*({reward})"), ("bc", reward))


def lacking(game, hypothesis, projects=slice(None)):
    violations = np.zeros(len(game.projects), np.int32)
    violations[projects] = hypothesis
    game._indexed = dataclasses.replace(game._indexed, violations=violations)
    return game


def words(hypothesis):
    return hypothesis.name.lower().replace("_", " ")


@pytest.mark.parametrize("hypothesis", list(BASE_MODEL), ids=words)
@pytest.mark.parametrize("reward", REWARDS)
def test_nothing_is_claimed_of_a_game_outside_the_model(reward, hypothesis):
    stable = cg.solve(path(reward), concept="nash").state.to_records()
    game = lacking(path(reward), hypothesis)
    state = cg.State.from_records(game, stable)
    for concept in ("nash", "strong"):
        for answer in (
            cg.solve(game, concept=concept),
            cg.check(game, state, concept=concept),
            cg.prices(game, concept=concept),
        ):
            assert answer.status == "unknown"
            assert words(hypothesis) in answer.reason
    assert cg.prices(game).anarchy is None
    assert cg.check(game, state, alpha=True).alpha == math.inf
    assert cg.best_response(game, state, "b").upper_bound == math.inf
    assert (cg.optimum(game).status, cg.optimum(game).upper_bound) == ("bounded", math.inf)
    assert not any(guarantee.source for guarantee in cg.describe(game).guarantees)
    with pytest.raises(cg.ContribGamesError, match=words(hypothesis)):
        cg.simulate(game)


def test_other_components_are_still_decided():
    triangle = [(pair, "sqrt(x*y)") for pair in ("ab", "bc", "ca")]
    game = lacking(game_of(dict.fromkeys("abcde", 1), *triangle, ("de", "x*y")), Hypothesis.FREE_EFFORT, [3])
    assert cg.solve(game).status == "none"
    deviations = cg.check(game, state_of(game, {})).deviations
    assert deviations
    assert {player for deviation in deviations for player in deviation.players} <= set("abc")


def test_one_project_takes_its_whole_component_out_of_scope():
    game = lacking(path("x*y"), Hypothesis.CONTINUOUS, [1])
    assert not greedy.SCOPE.covers(Components(game._indexed)).any()


def test_a_method_that_opts_in_is_reached(monkeypatch):
    def opted_in(candidate):
        needs = candidate.scope.needs & ~Hypothesis.CONTINUOUS
        return candidate._replace(scope=dataclasses.replace(candidate.scope, needs=needs))

    game = lacking(path("x*y"), Hypothesis.CONTINUOUS)
    monkeypatch.setattr(pipeline, "METHODS", [opted_in(greedy.METHOD)])
    assert cg.solve(game).status == "unknown"  # Its state cannot be checked yet.
    monkeypatch.setattr(verify, "CERTIFICATES", [opted_in(verify.CERTIFICATES[0])])
    assert (cg.solve(game).status, cg.solve(game).welfare) == ("found", 4)
    assert cg.solve(lacking(path("x*y"), Hypothesis.FREE_EFFORT)).status == "unknown"


def test_every_entry_of_the_tables_needs_the_whole_base_model():
    topics = (
        theorems.EXISTENCE,
        theorems.ANARCHY,
        theorems.STABILITY,
        theorems.UNIQUENESS,
        theorems.CONVERGENCE,
    )
    methods = (pipeline.METHODS, pipeline.FINITE_SEARCHES)
    tables = (*methods, verify.CERTIFICATES, rules.CLOSED_FORM_RULES, rules.GENERAL_RULES, *topics)
    assert all(BASE_MODEL in entry.scope.needs for table in tables for entry in table)


def test_each_component_goes_to_the_first_candidate_that_covers_it():
    game = game_of(
        dict.fromkeys("abcdefghi", 1) | {"i": 2},
        *[("ab", "x*y"), ("cd", "x*y"), ("cd", "x*y"), ("efg", "prod(efforts)"), ("hi", "x*y")],
    )
    candidates = [
        theorems.RewardClass("for Nash alone", Scope(Hypothesis.CONVEX, concepts=("nash",))),
        theorems.RewardClass("uniform graph", Scope(SIMPLE_GRAPH | Hypothesis.EQUAL_BUDGETS)),
        theorems.RewardClass(
            "linear or simple", Scope(BASE_MODEL, one_of=(Hypothesis.LINEAR, Hypothesis.SIMPLE))
        ),
        theorems.RewardClass("no team", Scope(Hypothesis.NO_TEAM)),
    ]
    chosen = dispatch(candidates, Components(game._indexed), "pairwise")
    assert {kind.name: np.flatnonzero(projects).tolist() for kind, projects in chosen} == {
        "uniform graph": [0],
        "linear or simple": [4],
        "no team": [1, 2],
    }

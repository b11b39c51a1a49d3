"""The exact search, and what `solve` offers when there is no equilibrium."""

import numpy as np
import pytest

import contribgames as cg
from contribgames.equilibria.cutting_plane import CuttingPlaneSearch
from contribgames.equilibria.local_search import local_search
from contribgames.runtime.deadline import Deadline
from contribgames.stability.verify import StabilityCriterion
from tests.oracle import Oracle, rewritten
from tests.theory import games
from tests.theory.games import game_of, random_games, random_states

MIXED = ["w*x*y", "w*(x+y)", "w*(x+y)", "w*min(x,y)^2", "w*min(x,y)", "w*max(x,y)^2", "w*min(x+y,1.5)"]
CURVED = ["w*sqrt(x*y)", "w*sqrt(min(x,y))", "w*log(1+x+y)", "w*sqrt(max(x,y))", "w*(x+y)"]
TEAMS = [*games.TEAM_CONVEX, *games.MIN_CONCAVE, "w*max(efforts)"]


def searched(game, direction=0, concept="setwise", seconds=60, **options):
    search = CuttingPlaneSearch(game._indexed, StabilityCriterion(concept, 1e-6), direction, **options)
    search.run(Deadline.after(seconds))
    return search


def test_the_verdict_is_the_same_without_the_first_order_conditions():
    verdicts = []
    crowded = random_games(["w*(x+y)", "w*(x+y)", "w*x*y"], 25, players=4, projects=6, budgets=games.POSITIVE)
    for game in (*random_games(MIXED, 20, players=4, projects=4, weights=(1, 2, 3)), *crowded):
        fast, plain = searched(game), searched(game, first_order=False, seconds=2)
        assert fast.is_decided
        if plain.is_decided:
            assert fast.refuted == plain.refuted, game.to_dict()
            verdicts.append(fast.refuted)
    assert set(verdicts) == {True, False}


@pytest.mark.parametrize(("rewards", "sizes"), [(MIXED, (2,)), (CURVED, (2,)), (TEAMS, (1, 2, 3))])
@pytest.mark.parametrize("concept", ["nash", "setwise"])
def test_the_bounds_hold_every_equilibrium_that_improvement_steps_reach(rewards, sizes, concept):
    reached = 0
    for game in random_games(rewards, 6, sizes=sizes, players=4, projects=4):
        criterion = StabilityCriterion(concept, 1e-9)
        ends = [
            local_search(game._indexed, s._efforts, criterion, 5, Deadline.after(1))
            for s in random_states(game, 3)
        ]
        gains = [
            game._indexed.payoffs.net_welfare(efforts)
            for efforts, stability in ends
            if stability.status == "stable"
        ]
        for direction in (-1, 1) if gains else ():
            reached += 1
            bound = searched(game, direction, concept, seconds=1).bound
            assert bound >= max(direction * gain - 1e-3 * gain - 1e-9 for gain in gains), game.to_dict()
    assert reached


@pytest.mark.parametrize(
    "projects",
    [
        [("ab", "0.7*min(x,y)^0.95"), ("ac", "2*min(x,y)^0.95")],
        [("ab", "2*(x^0.9+y^0.9)"), ("bc", "1e-5*(x^0.9+y^0.9)")],
        [("ab", "min(x,y)^0.1"), ("bc", "1e-7*min(x,y)^0.1")],
        [("ab", "1e-5*(x^2+y^2)"), ("bc", "1e-5*(x^2+y^2)"), ("ca", "2*(x^2+y^2)")],
    ],
)
def test_an_equilibrium_with_minute_efforts_or_rewards_is_not_cut_off(projects):
    game = game_of(dict.fromkeys("abc", 1), *projects)
    gain = cg.solve(game).welfare
    assert searched(game, 1, seconds=5).bound >= gain * 0.999
    assert -searched(game, -1, seconds=5).bound <= gain * 1.001


def test_found_states_of_hard_games_pass_brute_force():
    statuses = []
    for game in random_games(MIXED + CURVED, 25, players=4, projects=5):
        solution = cg.solve(game)
        statuses.append(solution.status)
        if solution.status == "found":
            assert Oracle(game).best_grid_gain(solution.state, "setwise", 4) < 1e-4
    assert set(statuses) == {"found", "none"}


@pytest.mark.parametrize(
    "change", [{"factor": 1e-9}, {"factor": 1e9}, {"shift": 1e9}, {"stretch": 1e5}], ids=str
)
@pytest.mark.parametrize("name", ["sqrt-triangle", "min-no-equilibrium", "prisoners-dilemma"])
def test_none_survives_scaling(name, change):
    assert cg.solve(rewritten(cg.example(name), **change)).status == "none"


def test_none_names_the_component_and_offers_the_most_stable_state():
    triangle = [(pair, "sqrt(x*y)") for pair in ("ab", "bc", "ca")]
    game = game_of(dict.fromkeys("abcde", 1), *triangle, ("de", "x*y"))
    solution = cg.solve(game)
    assert (solution.status, solution.state, solution.welfare) == ("none", None, None)
    assert solution.obstruction.players == ("a", "b", "c")
    assert 1 < solution.closest.alpha <= 9 / 8 + 1e-3
    Oracle(game).assert_pays(solution.closest.state, solution.closest.deviations[0], "pairwise")
    assert "not an equilibrium" in repr(solution)


@pytest.mark.parametrize("reward", ["w*sqrt(x*y)", "w*(x*y+x+y)", "w*log(1+x+y)"])
def test_a_large_network_climbs_to_a_nash_equilibrium(reward):
    game = cg.generate("erdos-renyi", players=400, degree=6, reward=reward, parameters={"w": "uniform(1,3)"})
    solution = cg.solve(game, concept="nash")
    assert solution.status == "found"
    assert solution.welfare > 0
    assert max(cg.best_response(game, solution.state, player).gain for player in game.players[:40]) < 1e-4
    assert np.array_equal(solution.state._efforts, cg.solve(game, concept="nash").state._efforts)


def test_a_root_of_something_that_is_always_zero_has_no_slope():
    reward = "x+y+sqrt(max(x-0.5,0))+sqrt(max(y-0.5,0))"
    game = game_of({"a": 0.5, "b": 0.4}, ("ab", reward))
    assert searched(game, 1).score == pytest.approx(1.8)

"""The most stable state has a true factor, and an answer without an equilibrium says what is left."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest

import contribgames as cg
from contribgames.equilibria.most_stable_state import most_stable_verdict
from contribgames.equilibria.pipeline import EquilibriumSearch
from contribgames.equilibria.threshold_descent import ThresholdDescent
from contribgames.runtime import limits
from contribgames.runtime.deadline import Deadline
from contribgames.stability.verify import StabilityCriterion
from tests.oracle import Oracle, rewritten
from tests.theory.games import efforts_of, game_of, moved, random_game, random_strategy, state_of, strategies

NEVER = Deadline.after(None)
SETWISE = StabilityCriterion("setwise", 1e-6)
FORMULAS = [
    "w*sqrt(x*y)",
    "w*log(1+x*y)",
    "w*(x+y)^2",
    "w*sqrt(x+y)",
    "w*min(x,y)^2",
    "w*x*y+1",
    "w*max(x,y)",
]
CONSTANT = "w+0*x*y"
S_SHAPED = "w*(x*y)^2/(1+(x*y)^2)"


def grid_factor(state, parts=3):
    """Return the greatest factor of a move on a grid, by a player or a pair."""
    oracle, efforts, best = Oracle(state.game), efforts_of(state), 1.0
    for movers in oracle.coalitions("pairwise"):
        before = [oracle.utility(efforts, v) for v in movers]
        for chosen in itertools.product(*(strategies(state.game, v, parts) for v in movers)):
            after = efforts | chosen[0] | chosen[-1]
            pairs = zip(before, [oracle.utility(after, v) for v in movers], strict=True)
            best = max(best, min(new / old if old else math.inf if new else 1 for old, new in pairs))
    return best


def descent_from_anywhere(game, seed, criterion=SETWISE):
    rng = random.Random(seed)
    start = moved(state_of(game, {}), *(random_strategy(game, player, rng) for player in game.players))
    descent = ThresholdDescent(game._indexed, start._efforts, criterion)
    descent.reach_first_threshold(NEVER)
    return descent


def network(formula, players=24):
    weights = {"w": "uniform(1,3)"}
    return cg.generate(
        "watts-strogatz", players=players, degree=4, reward=formula, parameters=weights, seed=2
    )


@pytest.mark.parametrize("seed", range(30))
def test_no_move_on_a_grid_beats_a_factor_that_the_descent_has_proven(seed):
    game = random_game([*FORMULAS, CONSTANT], seed, projects=6)
    descent = descent_from_anywhere(game, seed)
    for step in (lambda _: None, descent.measure, descent.descend, descent.measure):
        step(NEVER)
        assert descent.efforts == pytest.approx(game._indexed.within_budgets(descent.efforts))
        assert grid_factor(cg.State(game, descent.efforts.copy())) <= descent.factor * (1 + 1e-5) < 2.0001


@pytest.mark.parametrize("formula", [*FORMULAS[:4], "w*(1-exp(-x-y))"])
def test_one_pass_measures_the_factor_that_checks_bracket(formula):
    game = network(formula, 12)
    descent = descent_from_anywhere(game, 0)
    descent.measure(NEVER)
    verdict = cg.check(game, cg.State(game, descent.efforts), alpha=True)
    assert verdict.alpha_lower <= descent.factor * (1 + 1e-5) <= 1.006 * verdict.alpha


def test_unproven_curvature_needs_no_solver():
    game = network(S_SHAPED, 8)
    descent = descent_from_anywhere(game, 0)
    descent.measure(NEVER)
    assert grid_factor(cg.State(game, descent.efforts), 2) <= descent.factor <= 2
    assert descent.basis == "bounds"


@pytest.mark.parametrize("seed", range(4))
def test_two_is_reached_with_parallel_projects_solos_teams_and_players_without_a_budget(seed):
    teams = ["ab", "ab", "bc", "ca", "c", "cd", "bde"]
    projects = [(team, "w*prod(efforts)", 1 + (seed * at) % 3) for at, team in enumerate(teams)]
    game = game_of(dict(zip("abcde", (1, 2, 1, 1, 0), strict=True)), *projects)
    descent = descent_from_anywhere(game, seed, replace(SETWISE, concept="pairwise"))
    assert grid_factor(cg.State(game, descent.efforts), 2) <= descent.factor * (1 + 1e-5) < 2.0001


@pytest.mark.parametrize("formula", ["w*sqrt(x*y)", "w*(x^2+y^2)", "w*log(1+x+y)"])
def test_the_closest_state_is_no_less_stable_than_the_optimum(formula):
    game = network(formula, 10)
    solution = cg.solve(game)
    verdict, optimal = solution.closest, cg.check(game, cg.optimum(game).state, alpha=True)
    assert verdict.alpha <= min(2, 1.01 * verdict.alpha_lower, 1.001 * optimal.alpha)
    assert set(verdict.deviations[0].players) <= set(solution.obstruction.players)
    for deviation in verdict.deviations:
        Oracle(game).assert_pays(verdict.state, deviation, "pairwise")
    assert cg.solve(game).to_dict() == solution.to_dict()


@pytest.mark.parametrize(
    "change", [{}, {"factor": 1e-9}, {"factor": 1e9}, {"stretch": 1e-9}, {"stretch": 1e9}]
)
def test_a_triangle_ends_by_itself_at_nine_eighths(change):
    verdict = cg.solve(rewritten(cg.example("sqrt-triangle"), **change), time_limit=None).closest
    assert verdict.alpha_lower <= verdict.alpha <= 9 / 8 + 1e-3


def test_components_with_an_equilibrium_keep_it():
    triangle = [(edge, "sqrt(x*y)") for edge in ("ab", "bc", "ca")]
    line = [(edge, "w*x*y", w) for edge, w in (("de", 2), ("ef", 3), ("fg", 2))]
    efforts = efforts_of(cg.solve(game_of(dict.fromkeys("abcdefg", 1), *triangle, *line)).closest.state)
    assert (efforts["e4", "e"], efforts["e4", "f"]) == (1, 1)


def test_without_time_nothing_is_claimed():
    game = network("w*sqrt(x*y)")
    verdict = most_stable_verdict(game, EquilibriumSearch(game._indexed, SETWISE), np.arange(3), Deadline(0))
    assert (verdict.status, verdict.alpha_lower, verdict.alpha) == ("unknown", 1, math.inf)


def test_the_last_line_says_what_can_still_be_had():
    none = cg.solve(cg.example("sqrt-triangle"))
    late = replace(none, status="unknown", reason=limits.OUT_OF_TIME, obstruction=None)
    nash = 'You can still get an equilibrium under the concept "nash"'
    for solution, line in (
        (none, f"{nash}."),
        (late, f"{nash}, or perhaps an answer with a longer time limit."),
        (replace(late, concept="nash"), "One does exist, and a longer time limit may find it."),
    ):
        assert repr(solution).splitlines()[-1] == line

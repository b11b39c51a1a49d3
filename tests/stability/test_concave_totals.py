"""The linear programs for groups, against closed forms, HiGHS and the global solver."""

import math

import numpy as np
import pytest

import contribgames as cg
from contribgames.model.totals import Curves
from contribgames.runtime.deadline import Deadline
from contribgames.solvers.simplex import maximize_first
from contribgames.stability.verify import StabilityCriterion, verify_state
from tests.equilibria.pattern_games import general_check, random_game
from tests.oracle import Oracle
from tests.rewards.random_formulas import LONG
from tests.theory.games import game_of, state_of


@pytest.mark.parametrize(
    ("reward", "slope", "total"),
    [
        ("3*log(1+x+y)", 1.0, 2.0),
        ("sqrt(x+y)", 1e3, 2.5e-7),
        ("1-exp(-x-y)", 0.1, math.log(10)),
        ("(x+y)/(1+x+y)", 0.25, 1.0),
        ("min(2*(x+y), x+y+0.7, 3)", 1.5, 0.7),
        ("min(sqrt(x+y), 1.5)", 0.0, 2.25),
        ("x+y", 0.5, math.inf),
    ],
)
def test_the_total_at_a_slope(reward, slope, total):
    curve = Curves(game_of({"a": 2, "b": 3}, ("ab", reward))._indexed)[0]
    assert curve.total_at(slope) == pytest.approx(total, rel=1e-9)


def test_the_simplex_method_agrees_with_highs():
    from scipy.optimize import linprog

    rng = np.random.default_rng(0)
    for _ in range(30):
        matrix = np.vstack([rng.integers(-2, 3, (8, 6)), np.ones(6)])
        bounds = np.append(rng.integers(0, 2, 8), 1.0)
        values, _ = maximize_first(matrix, bounds, Deadline.after(None))
        assert values[0] == pytest.approx(-linprog(-np.eye(6)[0], matrix, bounds).fun, abs=1e-9)


@pytest.mark.parametrize(
    ("worth", "concept", "status"),
    [(1 / 3, "setwise", "stable"), (0.34, "setwise", "unstable"), (0.5, "pairwise", "stable")],
)
def test_a_team_gains_exactly_where_samuelson_says(worth, concept, status):
    alone = [(player, "w*log(1+sum(efforts))", 2) for player in "abc"]
    game = game_of(dict.fromkeys("abc", 1), *alone, ("abc", "w*log(1+sum(efforts))", worth))
    state = state_of(game, {(f"e{number}", player): 1.0 for number, player in enumerate("abc")})
    verdict = cg.check(game, state, concept=concept)
    assert verdict.status == status
    assert verdict.basis != "solver"


@pytest.mark.parametrize("seed", range(500 if LONG else 6))
def test_the_global_solver_finds_no_move_beyond_the_factor(seed):
    game, concept = random_game(seed)
    state = cg.solve(game, concept="nash").state
    verdict = cg.check(game, state, concept=concept, alpha=True)
    assert verdict.alpha == pytest.approx(verdict.alpha_lower, rel=1e-3)
    for deviation in verdict.deviations:
        Oracle(game).assert_pays(state, deviation, concept)
    margins = (1.00001 * min(verdict.alpha, 1e6) - 1) * game._indexed.payoffs.utilities(state._efforts)
    with general_check():
        criterion, deadline = StabilityCriterion(concept, 1e-6, margins), Deadline.after(0.5 if LONG else 0.1)
        assert verify_state(game._indexed, state._efforts, criterion, deadline).status != "unstable"

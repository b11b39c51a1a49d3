"""What a formula means, and which ones are refused."""

import math
import random

import pytest

import contribgames as cg
from tests.oracle import reward
from tests.theory.games import game_of, state_of


def paid(formula, efforts):
    names = "abcde"[: len(efforts)]
    game = game_of(dict.fromkeys(names, 2), (names, formula, 3))
    return state_of(game, {("e0", v): effort for v, effort in zip(names, efforts, strict=True)}).rewards["e0"]


@pytest.mark.parametrize(
    ("formula", "size"),
    [
        ("w*(x+y)", 2),
        ("w*sqrt(min(x,y))", 2),
        ("x^3+y^3+2*x*y", 2),
        ("w*log(1+min(min(efforts), 0.7))", 3),
        ("2^(x*y)-1", 2),
        ("exp(sum(efforts))+w", 4),
        ("mean(efforts)^2/w", 3),
        ("max(x,y,0.5)-(-x*y)", 2),
        ("log1p(prod(efforts))", 5),
        ("(x+y)/(1+x+y)", 2),
        ("2^3^0.5*x*y", 2),
        ("max(efforts)^2", 1),
        ("7", 2),
    ],
)
def test_a_formula_means_what_python_makes_of_it(formula, size):
    rng = random.Random(0)
    for _ in range(5):
        efforts = [rng.choice([0, 2, rng.uniform(0, 2)]) for _ in range(size)]
        assert paid(formula, efforts) == pytest.approx(reward(formula, efforts, w=3), rel=1e-12, abs=1e-14)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("3xy", 3),
        ("2(x+y)", 5),
        ("(x+1)(y+1)", 4.5),
        ("`w`*x**1*y", 3),
        ("W*x*y", 3),
        ("sum(sqrt(efforts))", 3 / math.sqrt(2)),
    ],
)
def test_everyday_spellings(formula, value):
    assert paid(formula, [0.5, 2]) == pytest.approx(value)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("x*y^2", "not symmetric: it is .* at x = "),
        ("1-x*y", "decreasing|negative"),
        ("x*y-5", "negative: it is -5 at x = 0, y = 0"),
        ("log(x*y)", "undefined"),
        ("x*y/0", "undefined"),
        ("sqrt(x*y-1)+sqrt(x*y-1)*0", "undefined"),
        ("9^9^9^9*x*y", "overflows"),
        ("exp(900*x*y)", "too large"),
        ("ww*x*y", "Did you mean 'w'"),
        ("(x*y", "position 1: this bracket is never closed"),
        ("x*y)", "position 4: this bracket was never opened"),
        ("__import__('os')", "not Python"),
        ("(" * 51 + "x*y" + ")" * 51, "at most 50 deep"),
        ("sqr(x*y)", "Did you mean 'sqrt'"),
        ("efforts", "must stand under"),
        ("1/2xy", "unclear"),
    ],
)
def test_a_bad_formula_is_refused_with_its_cause(formula, message):
    with pytest.raises(cg.FormulaError, match=message):
        paid(formula, [1, 1])


def test_x_and_y_are_refused_on_a_team():
    with pytest.raises(cg.FormulaError, match=r"project e0 \(a, b and c\).* has 3 members"):
        paid("x*y", [1, 1, 1])


def test_validity_is_judged_within_the_budgets():
    formula = "2*(x+y)-(x+y)^2"
    assert not game_of({"a": 0.5, "b": 0.5}, ("ab", formula)).notes
    with pytest.raises(cg.FormulaError, match="decreasing"):
        game_of({"a": 1, "b": 1}, ("ab", formula))


def test_an_unproven_reward_is_used_and_every_result_says_so():
    game = game_of({"a": 1, "b": 1}, ("ab", "x*(y+1)+y"))
    solution = cg.solve(game)
    assert solution.welfare == pytest.approx(6)
    for result in (
        solution,
        cg.check(game, solution.state),
        cg.optimum(game),
        cg.prices(game),
        cg.describe(game),
    ):
        assert "not proven" in result.to_dict()["notes"][0]


def test_formulas_that_differ_in_their_numbers_share_one_form():
    game = game_of(dict.fromkeys("ab", 1), *[("ab", f"{n}*log(1+{n + 1}*min(x,y))") for n in range(1, 50)])
    assert len(game._indexed.rewards.forms_in_use) == 1

"""A constant is never dropped, and never drowns the rise above it."""

import pytest

import contribgames as cg
from contribgames.rewards.properties import Property
from tests.rewards.random_formulas import Case, compiled, table_of
from tests.rewards.test_metamorphic import assert_properties, assert_values, judged
from tests.theory.games import game_of, state_of

TINY = (1e-9, 1e-9)


@pytest.mark.parametrize(
    ("formula", "size", "value"),
    [
        ("1^(x*y)", 2, 1),
        ("3*1^(x+y)+2", 2, 5),
        ("(x-x+1)^(x*y)", 2, 1),
        ("sum(efforts^0)", 3, 3),
        ("prod(0*efforts+2)", 4, 16),
        ("min(efforts-efforts+2)", 3, 2),
        ("mean(1^efforts)", 3, 1),
    ],
)
def test_a_constant_in_disguise_counts(formula, size, value):
    names = "abcd"[:size]
    game = game_of(dict.fromkeys(names, 1), (names, formula))
    assert state_of(game, {}).rewards["e0"] == pytest.approx(value)
    assert game._indexed.rewards.all_have(Property.CONSTANT)


@pytest.mark.parametrize(
    "case",
    [
        Case("exp(x*y)", TINY),
        Case("exp(x*y)", (1e-15, 1)),
        Case("exp(x)+exp(y)", (0, 1e-20)),
        Case("1-exp(-x*y*1e-12)", (1, 1)),
        Case("sqrt(1+x*y)-1", TINY),
        Case("sqrt(exp(x*y)-1)", TINY),
        Case("(sqrt(1+x^2+y^2)-1)*(x*y)^0.3", TINY),
        Case("exp(x+y)-1-x-y", TINY),
        Case("1e12+x*y", TINY),
        Case("log(1e9+x+y)", (1, 1)),
        Case("(1e12+x)*(1e12+y)", (1, 1)),
        Case("min(1e12+x*y,1e12+x+y)", TINY),
        Case("max(1e12,x,y)+x*y", TINY),
        Case("(1+x*y)^1e-12", (1, 1)),
        Case("(1+1e-12*x*y)^1e12", (1, 1)),
        Case("1/(1+exp(-40-x-y))", (1, 1)),
        Case("prod(1+efforts)", (1e-12, 2e-12, 3e-12)),
        Case("sum(exp(efforts))", (1e-12, 2e-12, 3e-12)),
        Case("exp(prod(efforts))", (1e-15, 1, 1)),
        Case("(x*y/1e18)^20", (1e9, 1e9)),
        Case("sqrt(1e-300*x+2e-300*x*y+1e-300*y)", (1, 1)),
        Case("min(1e-300*x*y,1e300)*1e300", (1, 1)),
    ],
    ids=lambda case: case.text,
)
def test_the_net_reward_keeps_ten_digits(case):
    assert judged(case, keeps_digits=True) == "checked"
    assert not compiled(case).properties[0] & Property.CONSTANT


def test_each_project_of_a_batch_keeps_its_digits():
    cases = [Case("w^(x*y)", (b, b), w) for b in (1e-9, 1, 0, 1e-2) for w in (1.0, 2.0)]
    rewards = compiled(*cases)
    for project, case in enumerate(cases):
        for check in (assert_values, assert_properties):
            check(case, rewards, table_of(case), 0.0, project)


@pytest.mark.parametrize("formula", ["exp(x*y)", "1-exp(-x*y)", "sqrt(1+x*y)", "log(5+min(x,y))"])
def test_a_minute_rise_keeps_its_class(formula):
    assert compiled(Case(formula, TINY)).properties == compiled(Case(formula, (1, 1))).properties


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (Case("exp(x*y)", (100, 100)), "too large to compute, at x = 100, y = 100"),
        (Case("exp(prod(efforts))", (100, 100, 100)), "too large to compute"),
        (Case("exp(-x*y)", TINY), "decreasing"),
        (Case("exp(x*y^2)", TINY), "not symmetric"),
        (Case("(1e-200*x)*(1e-200*y)*(1e-200*(x+y))", (1e200, 1e200)), "too far apart|too large"),
    ],
)
def test_what_cannot_be_right_is_refused(case, message):
    with pytest.raises(cg.FormulaError, match=message):
        compiled(case)


@pytest.mark.parametrize("formula", ["exp(w*x*y)", "1-exp(-w*x*y)", "sqrt(1+w*x*y)-1"])
def test_verdicts_see_a_minute_rise(formula):
    game = game_of(dict.fromkeys("abc", 1e-9), ("ab", formula, 1), ("bc", formula, 2))
    worse = state_of(game, {("e0", "a"): 1e-9, ("e0", "b"): 1e-9})
    better = state_of(game, {("e1", "b"): 1e-9, ("e1", "c"): 1e-9})
    if "exp(w" not in formula:  # A gain is relative to the utility, which must then be as minute.
        assert cg.check(game, worse).status == "unstable"
        assert cg.optimum(game).welfare == pytest.approx(better.welfare, rel=1e-4, abs=0)
    assert cg.check(game, better).status == "stable"

"""The properties that are derived from a formula, and the kernels that evaluate it."""

import itertools
import random

import numpy as np
import pytest

import contribgames as cg
from contribgames.rewards import curves
from contribgames.rewards.bytecode import evaluator_for
from contribgames.rewards.properties import Property
from tests.oracle import reward
from tests.theory.games import game_of

BUDGETS = {"a": 1.0, "b": 1.5}


@pytest.mark.parametrize(
    ("formulas", "expected"),
    [
        (["3xy", "exp(x*y)", "x^2*y^2+5", "prod(efforts)"], "coordinate-convex, and constant while"),
        (["min(x,y)^2", "min(x^2,y^2)", "min(efforts)*min(efforts)"], "convex h of the minimum"),
        (
            ["sqrt(min(x,y))", "min(sqrt(x),sqrt(y))", "min(x,y,0.3)", "min(x,y)/(1+min(x,y))"],
            "concave h of the minimum",
        ),
        (["min(x,y)^2+sqrt(min(x,y))"], "h of the minimum"),
        (["3*(x+y)", "2*x+2*y+1", "mean(efforts)"], "linear"),
        (["sqrt(max(x,y))", "max(x^2,y^2)"], "h of the maximum"),
        (["x^3+y^3+2*x*y", "x*y+x+y"], "coordinate-convex"),
        (["sqrt(x*y)", "log(1+x*y)", "1-exp(-x-y)"], "coordinate-concave"),
        (["x^2*y^2+sqrt(x+y)"], "general"),
        (["4", "0*x*y"], "constant"),
    ],
)
def test_the_class_does_not_depend_on_the_spelling(formulas, expected):
    for formula in formulas:
        assert cg.describe(game_of(BUDGETS, ("ab", formula))).reward_class.startswith(expected), formula


def test_the_class_follows_the_parameters_values():
    classes = [cg.describe(game_of(BUDGETS, ("ab", "min(x,y)^w", w))).reward_class for w in (0.5, 2)]
    assert [name.split()[0] for name in classes] == ["concave", "convex"]


def random_formula(rng, depth):
    if not depth:
        return rng.choice(["x*y", "(x+y)", "min(x,y)", "max(x,y)", "(x^2+y^2)", "(sqrt(x)+sqrt(y))", "0.6"])
    one, other = random_formula(rng, depth - 1), random_formula(rng, rng.randrange(depth))
    shapes = ["({0}+{1})", "({0}*{1})", "min({0},{1})", "max({0},{1})", "sqrt({0})", "({0})^2", "log(1+{0})"]
    return rng.choice([*shapes, "(1-exp(-{0}))", "({0}/(1+{1}))", "(9+{0}-0.2*{1})"]).format(one, other)


def accepted_formulas(count):
    rng = random.Random(1)
    while count:
        formula = random_formula(rng, rng.randint(1, 3))
        try:
            yield formula, game_of(BUDGETS, ("ab", formula))
        except cg.FormulaError:
            continue
        count -= 1


def test_no_derived_property_is_refuted_on_a_grid():
    xs, ys, seen = np.linspace(0, 1, 9), np.linspace(0, 1.5, 13), 0
    for formula, game in accepted_formulas(80):
        f = np.array([[reward(formula, [x, y]) for y in ys] for x in xs])
        noise, properties = 1e-9 * (1 + f.max()), int(game._indexed.rewards.properties[0])
        curvatures = np.concatenate([np.diff(f, 2, axis).ravel() for axis in (0, 1)])
        diagonal = np.array([reward(formula, [t, t]) for t in ys])
        h_curvatures = np.diff(diagonal[: 9 if properties & Property.OF_MINIMUM else 13], 2)
        holds = {
            Property.NONDECREASING: min(np.diff(f, axis=axis).min() for axis in (0, 1)) >= -noise,
            Property.CONVEX: curvatures.min() >= -noise,
            Property.CONCAVE: curvatures.max() <= noise,
            Property.VANISHING: np.ptp(np.append(f[0], f[:, 0])) <= noise,
            Property.OF_MINIMUM: np.allclose(f, diagonal[np.minimum.outer(range(9), range(13))]),
            Property.OF_MAXIMUM: np.allclose(f, diagonal[np.maximum.outer(range(9), range(13))]),
            Property.H_CONVEX: h_curvatures.min() >= -noise,
            Property.H_CONCAVE: h_curvatures.max() <= noise,
            Property.CONSTANT: np.ptp(f) <= noise,
        }
        assert all(true for flag, true in holds.items() if properties & flag), formula
        seen |= properties
    assert all(seen & flag for flag in holds)


def test_kernels_give_pythons_values_and_slopes():
    curve = curves.new_curves(1)[0]
    for formula, game in accepted_formulas(40):
        for x, y in itertools.product((0.21, 0.83), (0.0, 0.47, 1.3)):
            evaluator = evaluator_for(game._indexed.rewards, game._indexed.network.starts, np.array([x, y]))
            curves.load_curve(evaluator, 0, 0, curve)
            here, idle = reward(formula, [x, y]), reward(formula, [0, 0])
            rise = (reward(formula, [x + 1e-7, y]) - here) / 1e-7
            assert curves.value(evaluator, curve, x) == pytest.approx(here - idle, abs=1e-12), formula
            assert curves.slope(evaluator, curve, x) == pytest.approx(rise, rel=1e-4, abs=1e-6), formula

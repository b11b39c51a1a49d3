"""The parts of each entry agree with one another, and a new function needs no more than its entry."""

import math
import os
import pathlib
import shutil
import subprocess
import sys

import numpy as np
import pytest

import contribgames as cg
from contribgames.rewards import primitives
from contribgames.rewards.algebra import fold_constants
from contribgames.rewards.bytecode import evaluator_for, execute
from contribgames.rewards.evaluation import Point, evaluate
from contribgames.rewards.expression import X, Y, apply, const
from contribgames.rewards.forms import form_of
from contribgames.rewards.interval_autodiff import Box
from contribgames.rewards.intervals import Interval
from contribgames.rewards.primitives import PRIMITIVES
from contribgames.rewards.reward_table import Rewards
from contribgames.runtime.deadline import Deadline
from contribgames.solvers.derivatives import slope
from contribgames.solvers.minlp import MINLP, RelaxedMINLP
from contribgames.solvers.translate import Estimator, ProjectFormula

EXPONENTS = (-2.0, -1.0, -0.5, 0.3, 0.5, 1.5, 2.0, 3.0)
CASES = [(name, p) for name in PRIMITIVES for p in (EXPONENTS if name == "pow" else [0.0])]
GRID = np.array([-2.5, -1.0, -0.3, 0.05, 0.3, 0.8, 1.0, 1.7, 3.0])
STARTS = np.array([0, 2])

every_primitive = pytest.mark.parametrize(("name", "p"), CASES)


def tree(name, p, inside):
    return apply(name, inside, const(p)) if p else apply(name, inside)


def domain(name, p):
    return GRID[PRIMITIVES[name].defined_from(p) <= GRID]


def differences(function, u):
    """Return the value, and the first two derivatives by central differences."""
    step = 1e-4 * np.minimum(np.abs(u), 1)
    below, here, above = function(u - step), function(u), function(u + step)
    return here, (above - below) / (2 * step), (above - 2 * here + below) / step**2


def rewards_with(shape):
    """Return one project with this shape, which need not be a valid reward."""
    zero, whole = np.zeros(1), np.zeros(1, np.int32)
    form = form_of(shape)[0]
    return Rewards((form,), whole, np.zeros((1, 0)), np.ones(1), zero, zero, zero, whole.astype(np.int16))


def extreme(program, term, sign):
    program.maximize(term * sign)
    program.solve()
    return program.value(term)


@pytest.mark.parametrize("name", primitives.FUNCTIONS)
def test_a_function_has_its_usual_value(name):
    reference = getattr(math, name, abs)
    for u in (0.2, 1.0, 2.5):
        assert fold_constants(primitives.call(name, const(u))).value == pytest.approx(reference(u), rel=1e-14)


@every_primitive
def test_the_domain_is_as_declared(name, p):
    with np.errstate(all="ignore"):
        assert GRID[np.isfinite(PRIMITIVES[name].value(GRID, p))].tolist() == domain(name, p).tolist()


@every_primitive
def test_the_scalar_and_the_derivative_match_finite_differences(name, p):
    entry = PRIMITIVES[name]
    for u in domain(name, p):
        scalar = entry.scalar(u, p)
        assert scalar[0] == pytest.approx(entry.value(u, p), rel=1e-14)
        assert scalar == pytest.approx(differences(lambda t: entry.value(t, p), u), rel=1e-5, abs=1e-5)
        assert fold_constants(entry.derivative(const(u), p)).value == pytest.approx(scalar[1], rel=1e-12)


@every_primitive
@pytest.mark.parametrize("shift", [0.5, 1.0])
def test_the_kernel_and_the_enclosure_apply_the_chain_rule(name, p, shift):
    shape = tree(name, p, apply("add", const(shift), apply("mul", X, X, Y)))
    evaluator = evaluator_for(rewards_with(shape), STARTS, np.zeros(2))
    for x in (0.3, 1.1):
        expected = differences(lambda t: PRIMITIVES[name].value(shift + t * t * 0.7, p), x)
        found = execute(evaluator, 0, 0, x, 0.7)
        assert found == pytest.approx(expected, rel=1e-5, abs=1e-5)
        assert evaluate(shape, Point(np.array([x, 0.7]), STARTS, ()))[0] == pytest.approx(found[0], rel=1e-14)
        box = Box("x", Interval.at(x), Interval.at(0.7), Interval.at(0.7), 2, (), True).enclose(shape)
        for interval, number in zip((box.value, box.slope, box.curvature), found, strict=True):
            assert (interval.low, interval.high) == pytest.approx((number, number))


@every_primitive
def test_the_enclosures_contain_every_value(name, p):
    entry = PRIMITIVES[name]
    ends = np.sort(np.append(domain(name, p), 0.0))
    with np.errstate(all="ignore"):
        for first, last in zip(*np.triu_indices(len(ends), 1), strict=True):
            u = Interval(ends[first], ends[last])
            points = [t for t in np.linspace(u.low, u.high, 23) if t != 0]
            exact = np.array([entry.scalar(t, p) for t in points]).T
            enclosures = (entry.enclosure(u, p), *entry.derivative_enclosures(u, p))
            for interval, values in zip(enclosures, exact, strict=True):
                noise = 1e-12 * np.abs(values)
                assert np.all((interval.low <= values + noise) & (values - noise <= interval.high)), u


@every_primitive
def test_the_series_gives_the_rise(name, p):
    entry = PRIMITIVES[name]
    for u in domain(name, p) if entry.series else ():
        unit, coefficients = entry.series(u, p, 6)
        rise = sum(c * 0.01**k for k, c in enumerate(coefficients, 1))
        assert rise == pytest.approx(entry.value(u + unit * 0.01, p) - entry.value(u, p), rel=1e-11)


@every_primitive
def test_the_declared_shape_holds(name, p):
    entry, points = PRIMITIVES[name], domain(name, p)
    shape, positive = entry.shape(p), points > 0
    value, first, second = np.array([entry.scalar(u, p) for u in points]).T
    assert np.all(shape.direction * first[positive | shape.monotone_everywhere] >= 0)
    assert not shape.convex or second[positive].min() >= 0
    assert not shape.concave or second[positive].max() <= 0
    assert np.all(value[points >= entry.nonnegative_from] >= 0)
    if shape.multiplicative:
        assert entry.value(0.3 * 1.7, p) == pytest.approx(entry.value(0.3, p) * entry.value(1.7, p))
    with np.errstate(all="ignore"):
        at_zero = entry.scalar(np.float64(0), np.float64(p))
    assert shape.steep_at_zero == (np.isfinite(at_zero[0]) and np.isinf(at_zero[1]))


@every_primitive
@pytest.mark.parametrize("estimator", Estimator)
def test_the_solver_term_errs_only_as_its_estimator_allows(name, p, estimator):
    rewards = rewards_with(tree(name, p, apply("add", const(0.5), apply("min", X, Y))))
    exact = PRIMITIVES[name].value(0.5 + 0.8, p)
    for sign in [int(estimator)] if estimator else [1, -1]:
        program = MINLP(Deadline.after(60))
        x, y = program.variable(2.0), program.variable(2.0)
        program.equal(x, 0.8)
        program.equal(y, 1.4)
        term = ProjectFormula(program, rewards, 0, [x, y]).net_reward(estimator)
        assert term.low <= exact <= term.high
        assert extreme(program, term, sign) == pytest.approx(exact, rel=1e-5)


@every_primitive
def test_the_solver_finds_the_slope(name, p):
    entry = PRIMITIVES[name]
    shift = 0.0 if entry.shape(p).steep_at_zero else 0.5
    program = RelaxedMINLP(Deadline.after(60))
    x = program.variable(2.0)
    program.equal(x, 0.8)
    rewards = rewards_with(tree(name, p, apply("add", const(shift), X)))
    formula = ProjectFormula(program, rewards, 0, [x, 1.0], relax_roots=True)
    term, ratio = formula.net_reward(Estimator.EXACT), slope(formula, 0)
    found = extreme(program, term, 1), program.value(ratio.numerator) / program.value(ratio.denominator)
    assert found == pytest.approx(entry.scalar(shift + 0.8, p)[:2], rel=1e-3)


def test_a_relaxed_root_keeps_its_value_where_the_bounds_of_its_base_are_loose():
    program = RelaxedMINLP(Deadline.after(60))
    x = program.variable(1.0)
    program.equal(x, 0.25)
    root = apply("pow", apply("add", const(1.0), apply("mul", const(-3.0), X)), const(0.5))
    formula = ProjectFormula(program, rewards_with(root), 0, [x, 1.0], relax_roots=True)
    assert extreme(program, formula.net_reward(Estimator.EXACT), 1) == pytest.approx(0.5, rel=1e-3)


def test_a_logarithm_near_one_keeps_its_digits():
    shape = primitives.call("log1p", X)
    assert evaluate(shape, Point(np.array([1e-20, 0.0]), STARTS, ()))[0] == 1e-20
    assert execute(evaluator_for(rewards_with(shape), STARTS, np.zeros(2)), 0, 0, 1e-20, 0.0)[0] == 1e-20


NEW_ENTRIES = """
def _tanh_scalar(u, _):
    value = np.tanh(u)
    return value, 1 - value**2, -2 * value * (1 - value**2)


def _tanh_derivatives(u, _):
    first = Interval.at(1.0) + -u.image(np.tanh).power(2.0)
    return first, Interval.at(-2.0) * u.image(np.tanh) * first


TABLE: dict = {
    "tanh": Primitive(
        value=lambda u, _: np.tanh(u),
        scalar=_tanh_scalar,
        enclosure=lambda u, _: u.image(np.tanh),
        derivative_enclosures=_tanh_derivatives,
        shape=lambda _: Shape(1, concave=True, monotone_everywhere=True),
        derivative=lambda u, _: apply(
            "add", ONE, apply("mul", const(-1.0), apply("pow", apply("tanh", u), const(2.0)))
        ),
        term=lambda scip, u, _: SolverTerm(1 - 2 / (1 + scip.exp(2 * u.expression))),
        nonnegative_from=0.0,
    ),
    "abs": lambda u: apply("max", u, apply("mul", const(-1.0), u)),
    "log2": lambda u: apply("mul", const(1 / math.log(2)), apply("log", u)),
"""

USE_OF_NEW_ENTRIES = """
from math import tanh
from pytest import approx, raises
import contribgames as cg
from contribgames.rewards.supermodularity import COMPLEMENTS, SUBSTITUTES, modularity_of
from tests.theory.games import game_of, state_of

def path(formula):
    return game_of(dict.fromkeys("abc", 1), ("ab", formula, 1), ("bc", formula, 1.2))

with raises(cg.FormulaError, match="Did you mean 'tanh'"):
    path("tanhh(x*y)")
with raises(cg.FormulaError, match="decreasing"):
    path("2+tanh(-x*y)")
for formula, expected in [
    ("tanh(min(x,y))", "concave h of the minimum"),
    ("min(tanh(x),tanh(y))", "concave h of the minimum"),
    ("1+tanh(min(x,y)-2)", "convex h of the minimum"),
    ("tanh(x+y)", "coordinate-concave"),
    ("log2(1+min(x,y))", "concave h of the minimum"),
    ("abs(x+y)", "coordinate-convex"),
]:
    assert cg.describe(path(formula)).reward_class.startswith(expected), formula
assert modularity_of(path("tanh(x)+tanh(y)+tanh(x+y)")._indexed.rewards)[0] & 3 == SUBSTITUTES
assert modularity_of(path("tanh(x)*tanh(y)")._indexed.rewards)[0] & 3 == COMPLEMENTS

# Only b has a choice, so the optimum is an equilibrium, and a grid finds it.
for formula, f in [("w*tanh(min(x,y))", tanh), ("w*tanh(x+y)", lambda t: tanh(1 + t))]:
    game = path(formula)
    best, split = max((f(t) + 1.2 * f(1 - t), t) for t in (n / 20_000 for n in range(20_001)))
    assert cg.optimum(game).welfare == approx(2 * best, rel=1e-4)
    solution = cg.solve(game)
    assert solution.status == "found" and solution.welfare == approx(2 * best, rel=1e-5)
    assert cg.check(game, solution.state).status == "stable"
    lopsided = state_of(game, {("e0", "a"): 1, ("e0", "b"): 1, ("e1", "c"): 1})
    assert cg.check(game, lopsided).status == "unstable"
    assert cg.best_response(game, lopsided, "b").gain == approx(best - f(1) - 1.2 * f(0), rel=1e-5)
"""

RUN_OF_THE_KERNEL = """
import numpy as np
from contribgames.rewards import bytecode, curves
from tests.theory.games import game_of

game = game_of({{"a": 1, "b": 1}}, ("ab", "{}(x+y)+x+y"))._indexed
evaluator = bytecode.evaluator_for(game.rewards, game.network.starts, np.zeros(2))
curve = curves.new_curves(1)[0]
curves.load_curve(evaluator, 0, 0, curve)
print(curves.value(evaluator, curve, 0.5) - 0.5, sum(curves.value.stats.cache_hits.values()))
"""


@pytest.fixture
def copy(tmp_path):
    package = pathlib.Path(cg.__file__).parent
    shutil.copytree(package, tmp_path / "contribgames", ignore=shutil.ignore_patterns("__pycache__"))
    return tmp_path


def add_entries(copy):
    table = copy / "contribgames" / "rewards" / "primitives.py"
    lines = table.read_text(encoding="utf-8").splitlines(keepends=True)
    table.write_text("".join(NEW_ENTRIES if s.startswith("TABLE") else s for s in lines), encoding="utf-8")


def run_in(copy, *arguments, compiled=False):
    root = pathlib.Path(__file__).parents[2]
    environment = os.environ | {"PYTHONPATH": str(copy), "NUMBA_DISABLE_JIT": str(int(not compiled))}
    done = subprocess.run(
        [sys.executable, *arguments], cwd=root, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_a_new_entry_is_parsed_classified_optimised_and_checked(copy):
    add_entries(copy)
    run_in(copy, "-c", USE_OF_NEW_ENTRIES)


def test_a_new_entry_passes_the_tests_of_every_entry(copy):
    add_entries(copy)
    assert " passed" in run_in(copy, "-m", "pytest", "-q", __file__, "-k", "tanh or abs or log2")


def test_a_new_entry_renews_the_cached_kernels_once(copy):
    def value_and_cache_hits(function):
        return list(map(float, run_in(copy, "-c", RUN_OF_THE_KERNEL.format(function), compiled=True).split()))

    assert value_and_cache_hits("exp") == pytest.approx([math.expm1(0.5), 0])
    add_entries(copy)
    assert value_and_cache_hits("tanh") == pytest.approx([math.tanh(0.5), 0])
    assert value_and_cache_hits("exp") == pytest.approx([math.expm1(0.5), 1])

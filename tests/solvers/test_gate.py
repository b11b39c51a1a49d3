"""Nothing that SCIP cannot represent reaches it, and each of its statuses has a meaning."""

import math
import re
from pathlib import Path

import pyscipopt
import pytest

import contribgames as cg
from contribgames.runtime.deadline import Deadline
from contribgames.solvers import gate, scip_thread
from contribgames.solvers.atoms import Estimator, primitive_of
from contribgames.solvers.gate import NumericalTrouble
from contribgames.solvers.minlp import MINLP

NEVER = Deadline.after(None)


def test_only_the_gate_makes_a_model():
    sources = Path(cg.__file__).parent.rglob("*.py")
    assert [
        path.name
        for path in sources
        if re.search(r"pyscipopt\.Model\(|\.add(Cons|Var)\(", path.read_text("utf-8"))
    ] == ["gate.py"]


def test_every_status_of_the_solver_is_named():
    source = Path(pyscipopt.__file__).with_name("scip.pxi").read_text("utf-8")
    statuses = re.findall(r'stat == SCIP_STATUS_\w+:\s+return\s+"(\w+)"', source)
    assert len(statuses) > 10
    assert set(statuses) <= gate._STATUSES.keys()


@pytest.mark.parametrize(
    ("status", "reason"), [("memlimit", "ran out of memory"), ("inforunbd", "failed"), ("new", "failed")]
)
def test_trouble_is_not_blamed_on_the_time(status, reason, monkeypatch):
    monkeypatch.setattr(scip_thread, "optimize", lambda *_: status)
    solution = cg.solve(cg.example("min-no-equilibrium"), time_limit=2)
    assert (solution.status, solution.basis, solution.reason) == (
        "unknown",
        None,
        f"the global solver {reason}",
    )


def test_a_coefficient_that_is_too_large_is_refused():
    program = MINLP(NEVER)
    with pytest.raises(NumericalTrouble):
        program.gate.require(1e21 * program.variable(1.0).expression - 1)
    with pytest.raises(NumericalTrouble):
        program.variable(math.inf)


def test_many_terms_that_are_too_small_to_see_still_add_up():
    program = MINLP(NEVER, feasibility=1e-9)
    large, small = program.variable(1.0), [program.variable(1.0) for _ in range(2_000)]
    program.at_most(1 + 1e-7, large + sum(1e-10 * term for term in small))
    assert program.solve().status == "solved"


@pytest.mark.parametrize(
    ("name", "parameter", "function", "low", "high"),
    [
        ("exp", 0.0, math.exp, 0.0, 600.0),
        ("exp", 0.0, math.exp, -1e9, 0.0),
        ("exp", 0.0, math.exp, 0.0, 1e-7),
        ("log", 0.0, math.log, 1.0, 1e18),
        ("log", 0.0, math.log, 1.0, 1 + 1e-7),
        ("pow", -1.0, lambda u: 1 / u, 1.0, 1e15),
        ("pow", 40.0, lambda u: u**40, 0.0, 1e3),
    ],
)
@pytest.mark.parametrize("fraction", [0.0, 1e-13, 1e-6, 0.5, 1.0])
def test_a_function_can_take_its_true_value_at_any_scale(name, parameter, function, low, high, fraction):
    program, argument = MINLP(NEVER), low + fraction * (high - low)
    variable = program.variable(high, low)
    result = primitive_of(program, name, variable, parameter, Estimator.EXACT)
    program.equal(variable - low, argument - low)
    width = result.high - result.low
    program.maximize(result - result.low)
    outcome, _ = program.solve_confirmed(lambda: None, NEVER)
    assert outcome.bound + result.low >= function(argument) - 1e-7 * width
    assert fraction != 0.5 or outcome.bound + result.low <= function(argument) + 1e-6 * width

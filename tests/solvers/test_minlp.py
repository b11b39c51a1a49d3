"""A bound counts only as far as two differently configured solves agree."""

import math

import pytest

import contribgames as cg
from contribgames.runtime.deadline import Deadline
from contribgames.solvers.gate import Outcome
from contribgames.solvers.minlp import MINLP

NEVER = Deadline.after(None)
INFEASIBLE, FAILED = Outcome("infeasible", -math.inf, False), Outcome("failed", math.inf, False)


def test_both_solves_find_a_maximum_in_closed_form():
    program = MINLP(NEVER)
    x, y = program.variable(3.0), program.variable(3.0)
    program.at_most(x + y, 3.0)
    program.maximize(x * y)
    outcome, found = program.solve_confirmed(lambda: program.value(x), NEVER)
    assert (outcome.status, outcome.bound) == ("solved", pytest.approx(2.25))
    assert found == pytest.approx([1.5, 1.5], abs=1e-3)


@pytest.mark.parametrize(
    ("default", "alternate", "status", "bound"),
    [
        (INFEASIBLE, INFEASIBLE, "infeasible", -math.inf),
        (INFEASIBLE, Outcome("solved", 2.0, True), "solved", 2.0),
        (INFEASIBLE, FAILED, "failed", math.inf),
        (Outcome("solved", 1.0, True), Outcome("solved", 2.0, True), "solved", 2.0),
        (Outcome("solved", 2.0, True), Outcome("solved", 1.0, True), "solved", 2.0),
        (Outcome("solved", 1.0, True), Outcome("stopped", math.inf, False), "stopped", math.inf),
    ],
)
def test_the_weaker_of_two_claims_counts(default, alternate, status, bound, monkeypatch):
    answers = {False: default, True: alternate}
    monkeypatch.setattr(MINLP, "solve", lambda *_, alternate, **__: answers[alternate])
    outcome, _ = MINLP(NEVER).solve_confirmed(lambda: None, NEVER)
    assert (outcome.status, outcome.bound) == (status, bound)


def test_a_pairs_best_response_survives_one_failed_solve(monkeypatch):
    solve = MINLP.solve
    monkeypatch.setattr(
        MINLP, "solve", lambda *given, **how: solve(*given, **how) if how["alternate"] else FAILED
    )
    game = cg.Game.from_arrays(["a"], ["b"], reward="x*y")
    response = cg.best_response(game, cg.State.from_records(game, []), "a", "b")
    assert (response.status, response.gain) == ("optimal", pytest.approx(1))
    assert response.basis == "bounds"  # No reward exceeds 1, and the one solve counts for nothing.

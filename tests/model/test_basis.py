"""Every answer says what it rests on, and is called certain only if no solver is behind it."""

import pytest

import contribgames as cg
from contribgames.solvers import scip_thread
from tests.theory.games import CONCAVE, CONVEX, MAXIMUM, random_games, random_states


def triangle(reward):
    return cg.Game.from_arrays([0, 1, 2], [1, 2, 0], reward=reward)


def halves(reward):
    return cg.simulate(triangle(reward), start="even", moves="unilateral").start


@pytest.mark.parametrize(
    ("call", "status", "basis"),
    [
        (lambda: cg.solve(triangle("x*y")), "found", "theorem"),
        (lambda: cg.solve(triangle("x+y")), "found", "bounds"),
        (lambda: cg.solve(cg.generate("complete", players=4, reward="x+y")), "none", "theorem"),
        (lambda: cg.solve(triangle("sqrt(x*y)")), "none", "bounds"),
        (lambda: cg.solve(cg.example("min-no-equilibrium")), "none", "solver"),
        (lambda: cg.check((state := halves("x*y")).game, state), "unstable", "theorem"),
        (lambda: cg.optimum(triangle("x+y")), "optimal", "theorem"),
        (lambda: cg.optimum(triangle("sqrt(min(x,y))")), "optimal", "bounds"),
        (lambda: cg.optimum(triangle("min(x*y,0.9)")), "optimal", "solver"),
        (lambda: cg.prices(triangle("sqrt(min(x,y))")), "exact", "bounds"),
        (lambda: cg.prices(cg.example("min-no-equilibrium")), "none", "solver"),
        (lambda: cg.best_response((state := halves("x*y")).game, state, 0), "optimal", "bounds"),
        (lambda: cg.best_response((state := halves("x*y")).game, state, 0, 1), "optimal", "solver"),
        (lambda: cg.simulate(triangle("x*y")), "converged", "theorem"),
    ],
)
def test_the_result_its_json_and_its_sentence_agree(call, status, basis):
    result = call()
    assert (result.status, result.basis, result.to_dict()["basis"]) == (status, basis, basis)
    (sentence,) = [line for line in repr(result).splitlines() if line.startswith("Basis:")]
    assert ("certain" in sentence, "solver" in sentence) == (basis != "solver", basis == "solver")


def test_no_answer_has_no_basis():
    solution = cg.solve(triangle("sqrt(x*y)"), time_limit=1e-9)
    assert (solution.status, solution.basis, "Basis" in repr(solution)) == ("unknown", None, False)


def test_what_is_called_certain_is_found_without_the_solver_too(monkeypatch):
    def answers(game):
        state = next(random_states(game, 1))
        return [
            cg.optimum(game, time_limit=2),
            cg.check(game, state, concept="nash"),
            cg.prices(game, time_limit=2),
        ]

    games = list(random_games([*CONVEX, *CONCAVE, *MAXIMUM], 6, players=3, projects=3))
    with_solver = [answer for game in games for answer in answers(game)]
    monkeypatch.setattr(scip_thread, "optimize", lambda *_: scip_thread.RAISED)
    without = [answer for game in games for answer in answers(game)]
    assert {answer.basis for answer in with_solver} == {"theorem", "bounds", "solver"}
    assert "solver" not in {answer.basis for answer in without}
    for before, after in zip(with_solver, without, strict=True):
        assert before.basis == "solver" or before.status == after.status

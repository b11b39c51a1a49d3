"""Small games that reach every kernel. As a script, it prints their answers and the kernels that ran."""

import json
import sys
from functools import wraps
from itertools import chain
from unittest import mock

import contribgames as cg
from contribgames.runtime import kernels
from contribgames.runtime.deadline import Deadline
from tests.theory.games import game_of, state_of


def graph(reward, edges="ab bc ca cd", budgets=(1, 1, 1, 1)):
    projects = [(edge, reward, 1 + number / 4) for number, edge in enumerate(edges.split())]
    players = sorted(set(edges) - {" "})
    return game_of(dict(zip(players, budgets * len(players), strict=False)), *projects)


def descended(game):
    # No kernel may be declared before `main` starts to note them.
    from contribgames.equilibria.threshold_descent import ThresholdDescent
    from contribgames.stability.verify import StabilityCriterion

    descent = ThresholdDescent(game._indexed, game._indexed.no_effort(), StabilityCriterion("setwise", 1e-6))
    for step in (descent.reach_first_threshold, descent.measure):
        step(Deadline.after(None))
    return cg.check(game, cg.State(game, descent.efforts), concept="nash", time_limit=None)


def questions():
    curved, uneven = "w*(sqrt(min(x,y))+log(1+min(x,y)))", (1, 2, 1.5, 1)
    for reward in ("w*x*y", "w*sqrt(min(x,y))", "w*min(x,y)", curved, "w*sqrt(max(x,y))", "w*min(x,y)^2"):
        yield cg.solve(graph(reward), time_limit=None)
        yield cg.optimum(graph(reward), time_limit=None)
    yield cg.solve(graph("w*(x+y)", "ab bc"), time_limit=None)
    yield cg.solve(graph("min(2*min(x,y),min(x,y)+0.25)"), time_limit=None)
    yield cg.optimum(graph("w*prod(efforts)", "abc bcd ad"), time_limit=None)
    # Here the matching has to open a blossom again.
    close = {"reward": "w*x*y", "parameters": {"w": "uniform(9,10)"}, "seed": 2}
    yield cg.optimum(cg.generate("watts-strogatz", players=100, degree=6, **close), time_limit=None)
    yield cg.solve(graph("w*min(x,y)", budgets=uneven), time_limit=None)
    mixed = game_of({"a": 1, "b": 1, "c": 1}, ("ab", "(x+y)^2"), ("bc", "sqrt(x*y)+sqrt(x+y)"))
    yield cg.optimum(mixed, time_limit=None)
    s_shaped = graph("w*x^2*y^2/(1+x^2*y^2)", "ab bc", (2,))
    yield cg.check(s_shaped, state_of(s_shaped, {("e0", "a"): 2, ("e1", "c"): 2}), time_limit=None)
    # A move to an unfunded edge of this matching ties with staying.
    path = game_of(dict.fromkeys("abcd", 1), *[(edge, "log(1+x*y)") for edge in ("ab", "bc", "cd")])
    yield cg.solve(path, time_limit=None)
    yield cg.solve(graph("w*sqrt(x*y)", "ab bc"), time_limit=None)
    yield descended(graph("w*(x+y)^2", "ab bc ca"))
    yield descended(graph("w*sum(efforts)^2/(1+sum(efforts)^2)", "a a", (1.2,)))
    for reward in ("w*sqrt(x*y)", "w*log(1+x+y)", "w*(sqrt(x)+sqrt(y))"):
        yield cg.optimum(graph(reward, "ab bc", uneven), time_limit=None)
    for reward in ("w*sqrt(x*y)", "w*(x+y)^2", "w*min(efforts)^2"):
        game = graph(reward, "ab bc ca", uneven)
        yield cg.check(game, cg.solve(game, concept="nash", time_limit=None).state, time_limit=None)
    teams = graph("w*prod(efforts)", "abc bcd ab")
    yield cg.check(teams, state_of(teams, {}), time_limit=None)


def runs():
    for reward, moves, schedule in (
        ("w*x*y", "best", "random"),
        ("w*min(x,y)", "best", "concurrent"),
        ("w*log(1+min(x,y))", "better", "random"),
        ("w*log(1+x+y)", "best", "round-robin"),
        ("w*sqrt(x*y)", "better", "random"),
        ("w*max(x,y)", "unilateral", "concurrent"),
    ):
        game = graph(reward, "ab bc ca")
        yield cg.simulate(game, moves=moves, schedule=schedule, start="even", max_rounds=30, time_limit=None)


def summaries():
    with mock.patch("contribgames.equilibria.concave_minimum_filling._PROJECTS_WORTH_A_CACHE", 0):
        return [[answer.status, answer.to_dict()["welfare"]] for answer in chain(questions(), runs())]


def main():
    declared, reached, uncompiled = set(), set(), kernels._uncompiled

    def noting(function):
        name, run = f"{function.__module__}.{function.__name__}", uncompiled(function)
        declared.add(name)
        return wraps(function)(lambda *arguments: reached.add(name) or run(*arguments))

    kernels._uncompiled = noting
    json.dump(
        {"answers": summaries(), "reached": sorted(reached), "missed": sorted(declared - reached)}, sys.stdout
    )


if __name__ == "__main__":
    main()

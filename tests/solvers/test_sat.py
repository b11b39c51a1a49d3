"""The encodings over the SAT solver, against counting and comparing in Python."""

import itertools

import pytest

from contribgames.runtime.deadline import Deadline, OutOfTime
from contribgames.solvers.sat import Count, Model, SatSolver, Thresholds

NEVER = Deadline.after(None)


@pytest.mark.parametrize("size", [1, 2, 5])
def test_a_count_is_that_of_the_true_literals(size):
    solver = SatSolver()
    count = Count(solver, literals := solver.variables(size))
    reached = [count.at_least(number) for number in range(size + 2)]
    for signs in itertools.product((1, -1), repeat=size):
        for number, literal in enumerate(reached):
            wrong = -literal if signs.count(1) >= number else literal
            assert not isinstance(solver.solve([*(literals * signs).tolist(), wrong], NEVER), Model)
            assert isinstance(solver.solve([*(literals * signs).tolist(), -wrong], NEVER), Model)


def test_thresholds_are_ordered_however_they_come():
    solver = SatSolver()
    thresholds = Thresholds(solver)
    literals = {value: thresholds.at_least(value) for value in (2.0, 0.5, 3.0, 1.0, 2.0)}
    for reached, missed in itertools.product(literals, repeat=2):
        answer = solver.solve([literals[reached], -literals[missed]], NEVER)
        assert isinstance(answer, Model) == (reached < missed)


def test_a_core_leaves_out_the_assumptions_that_play_no_part():
    solver = SatSolver()
    a, b, c, d = solver.variables(4).tolist()
    solver.add(-a, b)
    solver.add(-b, -c)
    assert set(solver.solve([d, a, c], NEVER)) == {a, c}


def test_a_hard_formula_gives_way_after_a_turn_and_at_the_deadline():
    solver = SatSolver()
    holes = solver.variables(15 * 14).reshape(15, 14)
    solver.add_each(*holes.T)
    for one, other in itertools.combinations(holes, 2):
        solver.add_each(-one, -other)
    assert solver.attempt([], NEVER) is None
    with pytest.raises(OutOfTime):
        solver.solve([], Deadline.after(0.05))

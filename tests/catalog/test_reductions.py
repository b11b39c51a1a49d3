"""The reductions against satisfiability by brute force."""

import itertools
import random

import pytest

import contribgames as cg

every_kind = pytest.mark.parametrize("kind", ["product-sum", "min", "min-equal-budgets"])

ALL_EIGHT = [[a, 2 * b, 3 * c] for a, b, c in itertools.product([1, -1], repeat=3)]
SHORT = [[[1]], [[1, 1, -2], [2]], [[1, -1]], [[1], [1], [1]], [[1, 2], [-1], [2, 3, 4, 5]]]


def models(made):
    signs = itertools.product([1, -1], repeat=made.variables)
    assignments = ([sign * variable for variable, sign in enumerate(chosen, 1)] for chosen in signs)
    return [true for true in assignments if all(set(true) & set(clause) for clause in made.clauses)]


def random_clauses(seed):
    rng = random.Random(seed)
    return [[v * rng.choice([1, -1]) for v in rng.sample(range(1, 5), 3)] for _ in range(rng.randint(2, 6))]


@every_kind
@pytest.mark.parametrize("clauses", [*SHORT, *map(random_clauses, range(3))], ids=str)
def test_a_satisfying_assignment_is_an_equilibrium_and_comes_back(kind, clauses):
    made = cg.reduction(clauses, kind)
    for model in models(made)[:3]:
        state = made.to_state(model)
        assert cg.check(made.game, state).status == "stable"
        assert made.to_assignment(state) == {abs(literal): literal > 0 for literal in model}
        assert made.to_state(made.to_assignment(state)) == state


@every_kind
@pytest.mark.parametrize(
    "clauses", [[[1]], [[1], [-1]], [[1, 2], [-1, 2], [-2]], [[1, 2], [-1]], [[]]], ids=str
)
def test_an_equilibrium_exists_exactly_if_the_formula_is_satisfiable(kind, clauses):
    made = cg.reduction(clauses, kind)
    solution = cg.solve(made.game)
    assert solution.status == ("found" if models(made) else "none")
    if solution.state is not None:
        assert [v if true else -v for v, true in made.to_assignment(solution.state).items()] in models(made)


@pytest.mark.parametrize("kind", ["product-sum", "min"])
def test_seven_clauses_on_three_variables_have_an_equilibrium_and_eight_have_none(kind):
    seven = cg.reduction(ALL_EIGHT[1:], kind)
    assert seven.to_assignment(cg.solve(seven.game).state) == {1: False, 2: False, 3: False}
    assert cg.solve(cg.reduction(ALL_EIGHT, kind).game).status == "none"


def test_the_equilibrium_as_printed_is_unstable():
    made = cg.reduction([[1, 2, 3]])
    rows = [row for row in made.to_state([1, 2, 3]).to_records() if row["player"] != "c1.u2"]
    printed = cg.State.from_records(made.game, [*rows, {"project": "c1.e1", "player": "c1.u2", "effort": 1}])
    movers = [set(deviation.players) for deviation in cg.check(made.game, printed).deviations]
    assert {"c1.u2", "c1.u3"} in movers


def test_a_short_formula_is_padded_until_the_side_projects_hold():
    made = cg.reduction([[1], [-1], [1]], "min-equal-budgets")
    assert set(made.game.budgets.values()) == {5}
    unpadded = made.game.to_dict()
    for player in unpadded["players"]:
        player["budget"] = 3
    for project in unpadded["projects"]:
        if "cap" in project.get("parameters", {}):
            project["parameters"]["cap"] -= 2
    assert cg.solve(made.game).status == "none"
    assert cg.solve(cg.Game.from_dict(unpadded)).status == "found"


@pytest.mark.parametrize(
    ("kind", "players", "budgets"),
    [("product-sum", 33, {1, 24}), ("min", 41, {1, 2, 24}), ("min-equal-budgets", 73, {24})],
)
def test_the_games_have_the_sizes_of_the_paper(kind, players, budgets):
    made = cg.reduction(ALL_EIGHT, kind)
    assert made.to_dict()["players"] == players
    assert set(made.game.budgets.values()) == budgets


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ([-1, -2], r"does not satisfy clause 1 \(1 2\)"),
        ([1], "variable 2 no value"),
        ([1, -1, 2], "variable 1 both values"),
        ([1, 2, 3], "sets variable 3"),
        ([True, False], "no literal"),
        ({1: "no", 2: True}, "True or False"),
        ("1 2", "expected literals"),
    ],
)
def test_a_bad_assignment_is_refused(assignment, message):
    with pytest.raises(cg.InputError, match=message):
        cg.reduction([[1, 2]]).to_state(assignment)


def test_a_state_that_stands_for_no_solution_is_refused():
    made = cg.reduction([[-1]])
    with pytest.raises(cg.InputError, match="no pairwise equilibrium"):
        made.to_assignment(cg.State.from_records(made.game, []))


@pytest.mark.parametrize(
    ("formula", "kind", "message"),
    [
        ([[1, 0]], "min", "no literal"),
        ([1, 2], "min", "expected literals"),
        (None, "min", "list of clauses"),
        ([[1]], "mim", "Did you mean 'min'"),
    ],
)
def test_bad_arguments_are_refused(formula, kind, message):
    with pytest.raises(cg.InputError, match=message):
        cg.reduction(formula, kind)

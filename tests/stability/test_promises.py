"""The tolerance, the traps of the theory, and what happens when the solver cannot be relied on."""

import math

import pytest

import contribgames as cg
from contribgames.solvers.gate import Outcome
from contribgames.solvers.minlp import MINLP
from tests.oracle import Oracle
from tests.theory.games import CONCAVE, CONVEX, MAXIMUM, game_of, random_games, random_states, state_of

ONE_EACH = dict.fromkeys("abcd", 1)


def halves():
    game = game_of(dict.fromkeys("abc", 1), *[(pair, "sqrt(x*y)") for pair in ("ab", "bc", "ca")])
    return game, state_of(game, {(e, v): 0.5 for e in game.projects for v in game.members(e)})


def crowded_team():
    """Only the solver can tell that the team does not move."""
    game = game_of(ONE_EACH, ("abc", "sum(efforts)"), *[(v, "3.1*sum(efforts)^2") for v in "abc"])
    return game, state_of(game, {(f"e{n}", v): 1 for n, v in enumerate("abc", 1)})


@pytest.mark.parametrize("huge", ["1e12*x*y", "1e12*min(x,y)"])
def test_a_huge_project_out_of_reach_hides_no_gain(huge):
    game = game_of(ONE_EACH | {"e": 1}, ("ab", huge), ("be", "2e12*x*y"), ("ac", "x+y"), ("ad", "1.01*(x+y)"))
    state = state_of(game, {("e1", "b"): 1, ("e1", "e"): 1, ("e2", "a"): 1, ("e2", "c"): 1, ("e3", "d"): 1})
    assert cg.check(game, state).deviations[0].players == ("a",)


def test_a_huge_project_that_is_left_alone_hides_no_gain():
    game = game_of(ONE_EACH | {"a": 2}, ("ab", "1e12*min(x,y)"), ("ac", "x*y"), ("ad", "1.01*x*y"))
    state = state_of(game, {("e0", "a"): 1, ("e0", "b"): 1, ("e1", "a"): 1, ("e1", "c"): 1, ("e2", "d"): 1})
    assert cg.check(game, state, concept="nash").status == "unstable"


@pytest.mark.parametrize(("tolerance", "status"), [(1e-6, "unstable"), (1e-2, "stable")])
def test_the_tolerance_is_relative_to_what_changes(tolerance, status):
    game = game_of(ONE_EACH, ("ab", "x*y"), ("bc", "1.001*x*y"))
    state = state_of(game, {("e0", "a"): 1, ("e0", "b"): 1})
    assert cg.check(game, state, tolerance=tolerance).status == status


def test_a_minute_effort_counts_but_a_minute_rest_of_a_budget_is_rounding():
    game = game_of(ONE_EACH, ("ab", "x*y"))
    assert cg.check(game, state_of(game, {("e0", "a"): 1e-12}), concept="nash").status == "unstable"
    game = game_of(ONE_EACH, ("ab", "2*(x+y)"), ("ac", "x*y"))
    for rest, status in ((1e-10, "stable"), (1e-8, "unstable")):
        state = state_of(game, {("e0", "a"): 1 - rest, ("e0", "b"): 1, ("e1", "c"): 1})
        assert cg.check(game, state, concept="nash").status == status


def test_a_deviation_at_no_corner_is_found():
    game = game_of(ONE_EACH, ("ab", "x+y"), ("ac", "1.2*(x+y)"), ("bd", "5*(x+y)"))
    state = state_of(game, {("e1", "a"): 1, ("e1", "c"): 1, ("e2", "b"): 1, ("e2", "d"): 1})
    assert Oracle(game).best_grid_gain(state, "pairwise", parts=3) == 0
    Oracle(game).assert_pays(state, cg.check(game, state).deviations[0], "pairwise")


def test_unmatched_effort_is_an_offer():
    game = game_of(ONE_EACH, ("ab", "min(x,y)"))
    assert cg.check(game, state_of(game, {}), concept="nash").status == "stable"
    assert cg.check(game, state_of(game, {("e0", "a"): 1}), concept="nash").deviations[0].players == ("b",)


def test_each_concept_allows_more_movers():
    team = game_of(ONE_EACH, ("abc", "prod(efforts)"))
    statuses = [cg.check(team, state_of(team, {}), concept=c).status for c in ("nash", "pairwise", "setwise")]
    assert statuses == ["stable", "stable", "unstable"]


def test_a_strong_deviation_may_span_several_projects():
    chain = [("ab", "1.2*min(x,y)"), ("bc", "1.2*min(x,y)"), ("b", "2*(max(efforts)/2)^9")]
    game = game_of({"a": 1, "b": 2, "c": 1}, *chain)
    state = state_of(game, {("e2", "b"): 2})
    assert cg.check(game, state).status == "stable"
    assert sorted(cg.check(game, state, concept="strong").deviations[0].players) == ["a", "b", "c"]


@pytest.mark.parametrize("outcome", [Outcome("failed", math.inf, False), Outcome("stopped", math.inf, False)])
def test_a_solver_in_trouble_proves_nothing(outcome, monkeypatch):
    game, state = crowded_team()
    assert cg.check(game, state).status == "stable"
    monkeypatch.setattr(MINLP, "solve", lambda *_, **__: outcome)
    assert cg.check(game, state).status == "unknown"
    assert cg.solve(cg.example("min-no-equilibrium")).status == "unknown"
    assert cg.prices(cg.example("min-no-equilibrium")).status == "unknown"


def test_one_opinion_of_the_solver_proves_nothing(monkeypatch):
    solve = MINLP.solve

    def careless(self, *args, alternate=False, **options):
        return solve(self, *args, **options) if alternate else Outcome("infeasible", -math.inf, False)

    monkeypatch.setattr(MINLP, "solve", careless)
    assert cg.solve(cg.reduction([[1, 2, 3]], kind="product-sum").game).status == "found"
    assert cg.prices(cg.example("max-path", eps=0.1)).worst.upper == pytest.approx(2.2)


def test_no_time_means_unknown():
    game, state = crowded_team()
    verdict = cg.check(game, state, time_limit=1e-9)
    assert (verdict.status, verdict.reason) == ("unknown", "the time ran out")
    assert cg.solve(halves()[0], time_limit=1e-9).status == "unknown"


def test_the_solver_is_silent(capfd):
    assert cg.solve(halves()[0]).status == "none"
    assert capfd.readouterr() == ("", "")


def test_alpha_has_its_closed_form():
    game, state = halves()
    verdict = cg.check(game, state, alpha=True)
    assert verdict.alpha_lower <= 9 / 8 + 1e-9
    assert verdict.alpha == pytest.approx(9 / 8, rel=1e-4)
    assert cg.check(game, state, concept="nash", alpha=True).alpha == 1
    assert cg.check(game, state_of(game, {}), alpha=True).to_dict()["alpha"] == "inf"


def test_a_pairs_best_response_has_its_closed_form():
    game, state = halves()
    response = cg.best_response(game, state, "a", "b")
    assert (response.status, response.gain) == ("optimal", pytest.approx(1 / 8, rel=1e-5))
    assert response.state.rewards["e0"] == pytest.approx(7 / 8, rel=1e-2)
    assert cg.best_response(game, state, "a").deviation is None


def test_no_grid_move_beats_a_best_response():
    for game in random_games([*CONVEX, *CONCAVE, *MAXIMUM, "w*min(x,y)^2", "x*y+w*sqrt(x+y)"], 15):
        state = next(random_states(game, 1))
        response = cg.best_response(game, state, "a")
        assert response.status == "optimal"
        assert response.gain >= Oracle(game).best_gain_of(state, ("a",), 12) - 1e-5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"concept": "pairwize"}, "Did you mean 'pairwise'"),
        ({"tolerance": 0}, "tolerance"),
        ({"time_limit": -1}, "time limit"),
    ],
)
def test_bad_options_are_refused(options, message):
    for call in (cg.solve, cg.prices, lambda game, **options: cg.check(game, halves()[1], **options)):
        with pytest.raises(cg.InputError, match=message):
            call(halves()[0], **options)


@pytest.mark.parametrize("concept", ["setwise", "strong"])
@pytest.mark.parametrize("worth", [1, 1e9])
def test_a_gain_far_below_a_teams_full_reward_is_found(worth, concept):
    game = game_of(
        {"a": 1e5, "b": 1, "c": 1}, ("abc", "prod(efforts)^2"), ("a", "w*min(sum(efforts),99999)", worth)
    )
    assert cg.check(game, state_of(game, {("e1", "a"): 99999}), concept=concept).status == "unstable"


def test_a_team_moves_with_the_free_effort_of_some_and_all_of_another():
    busy = [(v, "1e12*min(sum(efforts),9)") for v in "abcdefghi"]
    game = game_of(
        dict.fromkeys("abcdefghij", 10), ("abcdefghij", "prod(efforts)"), *busy, ("j", "sum(efforts)/2")
    )
    state = state_of(game, {(f"e{n}", v): 10 if v == "j" else 9 for n, v in enumerate("abcdefghij", 1)})
    assert cg.check(game, state).status == "unstable"


@pytest.mark.parametrize("shape", ["(2*x-x^2+2*y-y^2)", "(1-(1-min(x,y))^2)", "(1-(1-min(x,y))^3)"])
def test_a_reward_whose_slope_falls_to_zero_at_the_budget_is_shared_out(shape):
    game = game_of(ONE_EACH, ("ab", shape), ("ac", f"2*{shape}"))
    state = state_of(game, {("e0", "b"): 1, ("e1", "a"): 1, ("e1", "c"): 1})
    assert cg.check(game, state).status == "unstable"
    assert cg.best_response(game, state, "a").gain == pytest.approx(
        Oracle(game).best_gain_of(state, ("a",), 300), rel=1e-3
    )
    assert Oracle(game).best_grid_gain(cg.solve(game, concept="nash").state, "nash", 50) < 1e-5

"""Games whose numbers span more than a solver resolves. Each expected answer is plain arithmetic."""

import math

import pytest

import contribgames as cg
from tests.oracle import Oracle
from tests.theory.games import game_of, state_of


def assert_unstable(game, efforts, concept="pairwise"):
    state = state_of(game, efforts)
    verdict = cg.check(game, state, concept=concept)
    assert (verdict.status, verdict.basis) == ("unstable", "theorem")
    Oracle(game).assert_pays(state, verdict.deviations[0], concept)


@pytest.mark.parametrize("budget", [7, 12, 25])
def test_both_prices_under_an_exponential_beyond_the_solvers_infinity(budget):
    """The middle edge alone is an equilibrium, since b and c can earn no more elsewhere."""
    path = game_of(dict.fromkeys("abcd", budget), *[(pair, "exp(x*y)") for pair in ("ab", "bc", "cd")])
    prices = cg.prices(path)
    assert (prices.status, prices.anarchy.lower, prices.stability.upper) == (
        "exact",
        pytest.approx(2),
        pytest.approx(1),
    )


@pytest.mark.parametrize("huge", ["exp(x*y)", "1e30*x*y", "(x*y)^30"])
def test_a_huge_neighbour_neither_makes_nor_breaks_an_equilibrium(huge):
    rich = [("pq", huge), ("pa", "0.01*x*y")]
    triangle = [(pair, "sqrt(x*y)") for pair in ("ab", "bc", "ca")]
    assert cg.solve(game_of({"a": 1, "b": 1, "c": 1, "p": 9, "q": 9}, *triangle, *rich)).status == "none"
    mixed = [("ab", "4*(x+y)"), ("ac", "3*x*y"), ("bc", "3*x*y"), ("bd", "3*x*y")]
    game = game_of({"a": 1, "b": 1, "c": 2, "d": 2, "p": 9, "q": 9}, *mixed, *rich)
    assert cg.solve(game).status == "found"


def test_a_coalition_gains_at_1e43():
    pairs = [("ab", "exp(min(x,y)^2)"), ("bc", "exp(min(x,y)^2)"), ("bd", "1.5*exp(x*y/4)")]
    game = game_of({"a": 10, "b": 20, "c": 10, "d": 20}, *pairs)
    efforts = {("e2", "b"): 20, ("e2", "d"): 20}
    assert cg.check(game, state_of(game, efforts), concept="pairwise").status == "stable"
    assert_unstable(game, efforts, "strong")


@pytest.mark.parametrize("budget", [1e4, 1e6, 1e9])
def test_the_worst_equilibrium_under_large_budgets(budget):
    """If c gives nothing, b and d share a reward of 2 * 40, and a alone makes one of 50."""
    projects = [("bc", "3*log(1+x*y)"), ("bd", f"{40 / budget}*(x+y)"), ("ab", f"{50 / budget}*max(x,y)")]
    game = game_of(dict.fromkeys("abcd", budget), *projects)
    worst = cg.prices(game, concept="nash", time_limit=10).worst
    assert worst.lower <= 2 * (40 + 50) * 1.0001  # Or b makes the 50, and a gives nothing.
    assert worst.upper == pytest.approx(180, rel=1e-3)


@pytest.mark.parametrize("worth", [1e4, 1e7, 1e12])
@pytest.mark.parametrize(("huge", "small"), [("min(2,x+y)", "x*y"), ("min(2,max(x,y))", "sqrt(min(x,y))")])
def test_a_partner_takes_over_the_effort_on_a_huge_project(worth, huge, small):
    game = game_of({"u": 2, "v": 5}, ("uv", f"{worth}*{huge}"), ("uv", small))
    efforts = {("e0", "u"): 2, ("e1", "v"): 3}
    assert cg.check(game, state_of(game, efforts), concept="nash").status == "stable"
    assert_unstable(game, efforts)


@pytest.mark.parametrize(("budget", "tiny"), [(1e5, 1e-7), (1, 1e-14), (1e9, 1e-9)])
@pytest.mark.parametrize("shape", ["min(x,y)", "min(x,y)^2", "sqrt(min(x,y))"])
def test_a_minute_part_of_a_budget_earns_a_whole_reward(budget, tiny, shape):
    game = game_of({"a": budget, "b": tiny}, ("ab", shape.replace("min(x,y)", f"(min(x,y)/{tiny})")))
    assert_unstable(game, {})
    assert_unstable(game, {("e0", "a"): tiny}, "nash")
    assert (cg.solve(game).welfare, cg.simulate(game).welfare) == pytest.approx((2, 2))
    assert cg.prices(game).worst.lower == pytest.approx(2, rel=1e-3)
    assert cg.best_response(game, state_of(game, {}), "a", "b").gain == pytest.approx(1)


def test_a_minute_rest_of_a_budget_is_free_where_it_earns_much():
    game = game_of({"a": 1, "b": 1e-12}, ("a", "1e7*min(sum(efforts),1-1e-12)"), ("ab", "1e12*min(x,y)"))
    assert_unstable(game, {("e0", "a"): 1 - 1e-12})


@pytest.mark.parametrize("worth", [1e8, 1e12])
@pytest.mark.parametrize("small", ["(x*y)^4", "x*y", "exp(x*y/100)"])
def test_a_small_gain_beside_a_huge_reward(worth, small):
    game = game_of({"u": 50, "v": 50}, ("uv", f"{worth}*min(x,y,49)"), ("uv", small), ("uv", f"99*{small}"))
    held = {("e0", "u"): 49, ("e0", "v"): 49}
    if "exp" not in small or worth < 1e12:  # Otherwise the gain is lost in the oracle's own sum.
        assert_unstable(game, held | {("e1", "u"): 1, ("e1", "v"): 1})
    if small == "x*y":  # The others pay more still if both give them everything.
        response = cg.best_response(game, state_of(game, held | {("e1", "u"): 1, ("e1", "v"): 1}), "u", "v")
        assert response.gain == pytest.approx(98, rel=0.01)
        assert cg.check(game, state_of(game, held | {("e2", "u"): 1, ("e2", "v"): 1})).status == "stable"


def test_a_team_of_five_finds_a_small_gain_beside_huge_rewards():
    team = "abcde"
    projects = [(team, "1e10*min(min(efforts),9)"), (team, "prod(efforts)"), (team, "2*prod(efforts)")]
    game = game_of(dict.fromkeys(team, 10), *projects)
    assert_unstable(game, {(e, v): effort for v in team for e, effort in (("e0", 9), ("e1", 1))}, "setwise")


@pytest.mark.parametrize("budget", [1e-9, 1e-5, 1e9])
def test_the_optimum_under_a_logarithm_that_is_nearly_straight_or_very_steep(budget):
    triangle = game_of(dict.fromkeys("abc", budget), *[(pair, "log(1+x*y)") for pair in ("ab", "bc", "ca")])
    best, exact = cg.optimum(triangle), 2 * max(math.log1p(budget**2), 3 * math.log1p(budget**2 / 4))
    assert (best.status, best.welfare) == ("optimal", pytest.approx(exact, rel=1e-6, abs=0))


def test_players_who_share_every_project_have_the_optimum_as_their_equilibrium():
    game = game_of(
        {"a": 1, "b": 2}, ("ab", "4*sqrt(min(x,y))"), ("ab", "sqrt(x^2+y^2)"), ("ab", "2*(x+y)^0.8")
    )
    prices = cg.prices(game)
    assert (prices.status, prices.anarchy.upper, prices.anarchy.upper_basis) == ("exact", 1, "theorem")
    assert prices.worst_state.welfare == pytest.approx(cg.optimum(game).welfare, rel=1e-5)
    assert cg.prices(game, concept="nash", time_limit=2).anarchy.upper_source != prices.anarchy.upper_source


@pytest.mark.parametrize("huge", ["min(1,x+y)", "max(min(x,1),min(y,1))"])
def test_an_exact_takeover_counts_however_huge_the_project(huge):
    game = game_of({"u": 1, "v": 2}, ("uv", f"1e30*{huge}"), ("uv", "min(x,y)"))
    (deviation,) = cg.check(game, state_of(game, {("e0", "u"): 1, ("e1", "v"): 1})).deviations
    assert (deviation.state.rewards["e0"], deviation.state.rewards["e1"] > 0.1) == (1e30, True)


@pytest.mark.parametrize(("reward", "budget", "rise"), [("min(1,x*y)", 1e9, 1), ("min(100,exp(x*y))", 7, 99)])
def test_a_cap_far_below_the_range_is_no_constant(reward, budget, rise):
    game = game_of(dict.fromkeys("ab", budget), ("ab", reward))
    assert_unstable(game, {})
    assert cg.optimum(game).welfare - state_of(game, {}).welfare == pytest.approx(2 * rise)


def test_a_minute_first_step_of_a_concave_reward_upsets_the_certificate():
    middle = ("ab", "0.005*min(1,min(x,y)/1e-14)+0.9*min(x,y)")
    game = game_of(dict.fromkeys("abcd", 1), ("ac", "min(x,y)"), ("bd", "min(x,y)"), middle)
    assert_unstable(game, {("e0", "a"): 1, ("e0", "c"): 1, ("e1", "b"): 1, ("e1", "d"): 1})


def test_an_effort_that_rounding_hides_is_not_free():
    """Beside b's 1e9, a's effort changes no digit of the sum, and yet earns more there than alone."""
    game = game_of({"a": 1e-9, "b": 1e9}, ("ab", "x+y"), ("a", "0.5*sum(efforts)"))
    state = state_of(game, {("e0", "a"): 1e-9, ("e0", "b"): 1e9})
    assert cg.check(game, state).status == "stable"


def test_the_last_sliver_of_a_budget_earns_a_whole_reward():
    game = game_of(dict.fromkeys("ab", 2e10), ("ab", "max(0,min(x,y)-19999999999)"))
    assert_unstable(game, {("e0", "a"): 2e10 - 1, ("e0", "b"): 2e10 - 1})


def test_a_dwarfed_effort_on_a_finished_project_is_free():
    game = game_of({"a": 1e15, "b": 1, "c": 1}, ("ab", "1e3*min(1e15,x+y)"), ("bc", "min(x,y)"))
    (deviation,) = cg.check(game, state_of(game, {("e0", "a"): 1e15, ("e0", "b"): 1})).deviations
    assert dict(deviation.state.rewards) == {"e0": 1e18, "e1": 1}


def test_a_saturating_sum_is_known_to_rise_under_large_budgets():
    best = cg.optimum(game_of(dict.fromkeys("ab", 1e3), ("ab", "(x+y)/(1+x+y)")))
    assert (best.status, best.welfare, best.notes) == ("optimal", pytest.approx(4000 / 2001), ())


def test_efforts_that_have_nearly_died_away_can_still_be_moved():
    projects = [("bc", f"{weight}*(x*y)^0.7") for weight in (5, 5, 2)]
    game = game_of(dict.fromkeys("bc", 1), *projects, ("bc", "(x+y)^2"))
    efforts = {
        ("e0", "b"): 1,
        ("e0", "c"): 1 - 2e-12,
        ("e3", "c"): 2e-12,
        ("e2", "b"): 4e-28,
        ("e2", "c"): 5e-22,
    }
    (deviation,) = cg.check(game, state_of(game, efforts)).deviations
    assert deviation.state.rewards["e1"] > 2 * (4e-28 * 5e-22) ** 0.7


def test_a_dwarfed_effort_under_a_maximum_is_free():
    game = game_of(
        {"a": 1e6 + 1e-9, "b": 1e-9}, ("ab", "max(x,y)^2"), ("ab", "min(x,y)"), ("ab", "2*min(x,y)")
    )
    efforts = {("e0", "a"): 1e6, ("e0", "b"): 5e-10, ("e1", "a"): 5e-10, ("e1", "b"): 5e-10}
    deviation = cg.check(game, state_of(game, efforts)).deviations[0]
    assert deviation.state.rewards["e1"] + deviation.state.rewards["e2"] > 5e-10


def test_the_last_digit_of_a_budget_buys_no_gain_on_a_minute_effort():
    game = game_of({"b": 1, "c": 1}, ("bc", "5e-9*exp(x*y)"), ("bc", "1e-9*(x+y)^0.9"))
    state = state_of(
        game, {("e0", "b"): 1, ("e0", "c"): 0.9999999999983809, ("e1", "c"): 1.619214825058996e-12}
    )
    assert cg.check(game, state, concept="nash").status == "stable"

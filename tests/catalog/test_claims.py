"""What each example is said to show, derived through the general calls."""

import math

import pytest

import contribgames as cg


def status_of(name, state, concept="setwise", **parameters):
    state = cg.examples()[name].state(state, **parameters)
    return cg.check(state.game, state, concept=concept).status


def assert_prices(game, anarchy, stability, concept="setwise"):
    prices = cg.prices(game, concept=concept)
    assert prices.status == "exact", prices
    assert (prices.anarchy.lower, prices.anarchy.upper) == pytest.approx((anarchy,) * 2, rel=1e-3)
    assert (prices.stability.lower, prices.stability.upper) == pytest.approx((stability,) * 2, rel=1e-3)


@pytest.mark.parametrize(
    "name",
    ["linear-triangle", "sqrt-triangle", "min-no-equilibrium", "min-equal-budgets", "prisoners-dilemma"],
)
def test_a_counterexample_has_a_nash_but_no_pairwise_equilibrium(name):
    game = cg.example(name)
    assert cg.solve(game, concept="pairwise").status == "none"
    assert cg.solve(game, concept="nash").status == "found"
    assert {status_of(name, state) for state in cg.examples()[name].states} == {"unstable"}


def test_the_least_equal_budget_leaves_no_equilibrium():
    assert cg.solve(cg.example("min-equal-budgets", budget=5)).status == "none"


@pytest.mark.parametrize(
    ("name", "movers", "before", "after"),
    [("linear-triangle", ["u1", "u3"], 4.5, 5.5), ("prisoners-dilemma", ["v", "w"], 3, 4)],
)
def test_dominant_strategies_are_upset_by_a_pair(name, movers, before, after):
    entry = cg.examples()[name]
    dominant, deviation = entry.state("dominant"), entry.state("deviation")
    assert status_of(name, "dominant", "nash") == "stable"
    assert sorted(cg.check(dominant.game, dominant).deviations[0].players) == movers
    assert [(dominant.utilities[v], deviation.utilities[v]) for v in movers] == [(before, after)] * 2


def test_the_sqrt_triangle_has_several_nash_equilibria_and_a_pair_reaches_nine_eighths():
    assert status_of("sqrt-triangle", "halves", "nash") == "stable"
    assert status_of("sqrt-triangle", "one-edge", "nash") == "stable"
    halves = cg.examples()["sqrt-triangle"].state("halves")
    assert cg.check(halves.game, halves, alpha=True).alpha == pytest.approx(9 / 8, rel=1e-3)


@pytest.mark.parametrize("M", [3, 100, 1e6])
def test_nash_equilibria_have_no_bound(M):
    game = cg.example("nash-path", M=M)
    assert status_of("nash-path", "outer", "nash", M=M) == "stable"
    assert status_of("nash-path", "outer", "pairwise", M=M) == "unstable"
    assert cg.optimum(game).welfare / cg.examples()["nash-path"].state("outer").welfare == pytest.approx(
        M / 2
    )
    assert_prices(game, math.inf, 1, "nash")


@pytest.mark.parametrize("eps", [0.5, 0.1, 0.001])
@pytest.mark.parametrize("name", ["product-path", "min-linear-path", "min-convex-path"])
def test_both_prices_of_a_path_approach_two(name, eps):
    assert_prices(cg.example(name, eps=eps), 2 / (1 + eps), 2 / (1 + eps))


@pytest.mark.parametrize("power", [1, 1.5, 8])
def test_the_minimum_path_is_tight_however_convex(power):
    assert_prices(cg.example("min-convex-path", eps=0.01, power=power), 2 / 1.01, 2 / 1.01)


@pytest.mark.parametrize(("eps", "power"), [(0.5, 2), (0.1, 1), (0.001, 3), (1e-5, 1.01)])
def test_the_anarchy_of_the_maximum_path_approaches_two(eps, power):
    assert_prices(cg.example("max-path", eps=eps, power=power), 2 / (1 + eps), 1)


@pytest.mark.parametrize(("k", "eps"), [(2, 0.1), (3, 0.1), (4, 0.01)])
@pytest.mark.parametrize("name", ["team-product-star", "team-min-star"])
def test_both_prices_of_a_star_approach_k(name, k, eps):
    assert_prices(cg.example(name, k=k, eps=eps), k / (1 + eps), k / (1 + eps))


def test_a_joint_move_can_lower_welfare():
    outer, inner = map(cg.examples()["max-no-potential"].state, ["outer", "inner"])
    assert [(outer.utilities[v], inner.utilities[v]) for v in "vw"] == [(2, 3), (2, 3)]
    assert (outer.welfare, inner.welfare) == (8, 6)
    assert status_of("max-no-potential", "outer") == "unstable"


@pytest.mark.parametrize(("eps", "power"), [(0.1, 2), (0.4, 1)])
def test_on_teams_of_two_sizes_no_nash_equilibrium_is_optimal(eps, power):
    ratio = 3 / (2 + 2 * eps)
    assert_prices(cg.example("team-nash", eps=eps, power=power), ratio, ratio, "nash")


def test_best_responses_miss_an_equilibrium_that_exists():
    entry = cg.examples()["no-convergence"]
    assert status_of(entry.name, "equilibrium", "strong") == "stable"
    assert status_of(entry.name, "stalled") == "unstable"
    for state in ("start", "stalled"):
        run = cg.simulate(entry.game(), start=entry.state(state), moves="best", max_rounds=2000)
        assert run.status != "converged"
    assert run.status == "stalled"


@pytest.mark.parametrize("entry", cg.examples().values(), ids=lambda entry: entry.name)
def test_a_state_is_what_its_name_says(entry):
    for name in entry.states:
        assert entry.state(name).game.to_dict() == entry.game().to_dict()
    if "equilibrium" in entry.states:
        assert status_of(entry.name, "equilibrium") == "stable"
    if "optimum" in entry.states:
        assert entry.state("optimum").welfare == pytest.approx(cg.optimum(entry.game()).upper_bound)
    assert entry.game().notes == ()


def test_the_real_network_is_that_of_networkx():
    import networkx

    game = cg.Game.from_networkx(networkx.les_miserables_graph(), reward="weight*sqrt(min(x,y))")
    assert cg.solve(cg.example("les-miserables")).welfare == pytest.approx(cg.solve(game).welfare)

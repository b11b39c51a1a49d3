"""The results of the paper's section on convergence."""

import itertools

import pytest

import contribgames as cg
from tests.dynamics.games import SCHEDULES, example_state, seeded_game, teams

STARTS = ("none", "even", "random", "optimum")
TEAMS = ("abc", "cde", "efa", "bdf", "abg", "gh", "h")


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize("reward", ["weight*x^2*y^2", "weight*(exp(x*y)-1)", "weight*x*y*(x+y)"])
def test_strictly_convex_games_converge(reward, schedule):
    for seed, start in enumerate(STARTS * 2):
        game = seeded_game(reward, seed)
        run = cg.simulate(game, schedule=schedule, start=start, seed=seed)
        assert run.status == "converged"
        assert run.welfare == pytest.approx(cg.solve(game).welfare)


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_products_converge_in_spite_of_ties(schedule):
    for seed, start in enumerate(STARTS * 3):
        game = seeded_game("x*y", seed, tied=True)
        run = cg.simulate(game, schedule=schedule, start=start, seed=seed)
        assert run.status == "converged"
        paired = {player for player, utility in run.state.utilities.items() if utility == 1}
        assert all(paired & set(game.members(edge)) for edge in game.projects)


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize(
    "reward",
    [
        "weight*sqrt(min(x,y))",
        "weight*min(x,y)^0.8",
        "weight*sqrt(min(x,y,0.3))",
        "log(1+weight*min(x,y))",
        "weight*(1-exp(-min(x,y)))",
        "min(x,y)^(1/(1+weight))",
    ],
)
def test_strictly_concave_games_converge_to_their_equilibrium(reward, schedule):
    for seed, start in enumerate(STARTS[:3] * 2):
        game = seeded_game(reward, seed, tied=seed == 4)
        run = cg.simulate(game, schedule=schedule, start=start, seed=seed)
        assert run.status == "converged"
        assert dict(run.state.rewards) == pytest.approx(dict(cg.solve(game).state.rewards), abs=1e-4)


@pytest.mark.parametrize("moves", ["best", "better"])
@pytest.mark.parametrize(
    "reward", ["weight*min(x,y)", "weight*min(x,y,0.4)", "weight*sqrt(min(x,y))", "weight*max(x,y)"]
)
def test_other_runs_end_in_a_state_that_passes_the_check(reward, moves):
    for seed, schedule in enumerate(SCHEDULES * 2):
        game = seeded_game(reward, seed, tied=seed % 2)
        run = cg.simulate(game, schedule=schedule, moves=moves, start="random", seed=seed)
        assert (run.status, cg.check(game, run.state).status) == ("converged", "stable")


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_teams_that_need_every_member_converge(schedule):
    game = teams("weight*prod(efforts)", TEAMS, [5, 4, 7, 3, 6, 2, 1])
    for seed, start in enumerate(STARTS):
        run = cg.simulate(game, schedule=schedule, start=start, seed=seed)
        assert (run.status, run.welfare) == ("converged", 3 * 7 + 2 * 2)


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_best_responses_stall_although_an_equilibrium_exists(schedule):
    start = example_state("no-convergence", "start")
    for seed in range(10):
        run = cg.simulate(start.game, schedule=schedule, start=start, seed=seed)
        assert run.status == "stalled"
        assert run.state.rewards == example_state("no-convergence", "stalled").rewards
        assert set(run.deviations[0].players) in ({"v1", "w1"}, {"v2", "w2"})


@pytest.mark.parametrize("schedule", ["random", "concurrent"])
def test_better_responses_can_reach_that_equilibrium(schedule):
    start = example_state("no-convergence", "start")
    for seed in range(3):
        run = cg.simulate(
            start.game, schedule=schedule, moves="better", start=start, seed=seed, max_rounds=10**5
        )
        assert (run.status, cg.check(start.game, run.state).status) == ("converged", "stable")


@pytest.mark.parametrize("name", ["linear-triangle", "min-no-equilibrium", "sqrt-triangle"])
def test_a_game_without_equilibrium_never_converges(name):
    game = cg.example(name)
    for schedule, (seed, start) in itertools.product(SCHEDULES, enumerate(STARTS)):
        options = {"schedule": schedule, "start": start, "seed": seed, "max_rounds": 1_500}
        best, better = cg.simulate(game, **options), cg.simulate(game, moves="better", **options)
        assert "converged" not in (best.status, better.status)
        assert better.status == "limit" or (schedule, better.status) == ("round-robin", "cycle")


@pytest.mark.parametrize("schedule", ["random", "round-robin"])
@pytest.mark.parametrize(
    "reward", ["weight*(x+y)^2", "weight*sqrt(x*y)", "weight*sqrt(min(x,y))", "weight*sqrt(max(x,y))"]
)
def test_unilateral_moves_climb_the_potential(reward, schedule):
    game = seeded_game(reward, 1, players=8, edges=12)
    run = cg.Run(game, schedule=schedule, moves="unilateral", start="random")
    potentials = [sum(run.state.rewards.values())]
    for step in run:
        assert (len(step.players), step.project) == (1, None)
        potentials.append(sum(run.state.rewards.values()))
    assert len(potentials) > 2
    assert all(later >= earlier - 1e-12 for earlier, later in itertools.pairwise(potentials))
    assert (run.status, cg.check(game, run.state, concept="nash").status) == ("converged", "stable")


@pytest.mark.parametrize("reward", ["weight^8*sqrt(min(x,y))", "weight*log(1+min(x,y))"])
def test_a_concave_run_ends_where_the_quick_certificate_holds(reward):
    game = seeded_game(reward, 0, players=300, edges=3_000)
    state = cg.simulate(game).state
    verdict = cg.check(game, state)
    # A run follows efforts to 1e-13 of a budget, which is too coarse for the slopes of minute ones.
    is_resolved = min(row["effort"] for row in state.to_records()) > 1e-6
    assert verdict.status == "stable"
    assert verdict.method == "level certificate" or (not is_resolved and "weight^8" in reward)

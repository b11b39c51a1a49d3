"""Each direct method on its own, against brute force or a closed form."""

import random

import numpy as np
import pytest

import contribgames as cg
from contribgames.equilibria import concave_minimum_filling as filling
from contribgames.runtime.deadline import Deadline
from contribgames.runtime.sorting import descending
from contribgames.stability.certificates import marginal_value
from tests.oracle import Oracle, rewritten
from tests.theory import games
from tests.theory.games import game_of, grid_states, least_efforts, random_games

PIECES = [
    "w*min(2*min(efforts),min(efforts)+0.25)",
    "min(w*min(efforts),sqrt(min(efforts)))",
    "w*(1-exp(-min(efforts)))",
]
FAMILIES = {
    "greedy": (games.VANISHING, {}),
    "greedy teams": (games.TEAM_VANISHING, {"sizes": (1, 2, 3)}),
    "greedy minimum": (games.MIN_STRICTLY_CONVEX, {"sizes": (2, 3), "budgets": games.EQUAL}),
    "progressive filling": (games.MIN_CONCAVE + PIECES, {"sizes": (1, 2, 3)}),
    "progressive roots": (["w*sqrt(min(efforts))"], {"sizes": (2, 3)}),
    "progressive caps": (["w*min(efforts)", "w*min(min(efforts),0.5)"], {"sizes": (2, 3)}),
    "unilateral": (games.MAXIMUM, {}),
}


def direct_solution(game):
    solution = cg.solve(game)
    assert "improvement" not in solution.method, game.to_dict()
    return solution


def large_game(reward, seed=0, weights="uniform(1,10)", **options):
    shape = {"model": "erdos-renyi", "players": 1_500, "degree": 8} | options
    return cg.generate(**shape, reward=reward, budget="uniform(0.5,2)", parameters={"w": weights}, seed=seed)


@pytest.mark.parametrize("family", FAMILIES)
def test_no_grid_move_upsets_the_state(family):
    rewards, options = FAMILIES[family]
    concept, methods = "setwise" if family == "unilateral" else "strong", set()
    for game in random_games(rewards, 25, weights=(1, 2, 2, 3), **options):
        solution = direct_solution(game)
        methods.add(solution.method.split()[0].strip(","))
        assert solution.guarantee in (concept, "strong")
        assert Oracle(game).best_grid_gain(solution.state, concept) < 1e-5
    assert family.split()[0] in methods


def test_linear_games_are_decided_as_by_trying_every_corner():
    statuses = set()
    for game in random_games(["w*(x+y)"], 60, weights=(1, 2, 2, 3, 4), players=4):
        # Some equilibrium is a corner, if there is any.
        oracle = Oracle(game)
        corners = (s for s in grid_states(game) if oracle.best_grid_gain(s, "nash", 1) == 0)
        exists = any(cg.check(game, state).status == "stable" for state in corners)
        statuses.add(status := direct_solution(game).status)
        assert status == ("found" if exists else "none"), game.to_dict()
    assert statuses == {"found", "none"}


def test_a_linear_none_names_its_players_and_edges():
    game = game_of(dict.fromkeys("abc", 1), ("ab", "3*(x+y)"), ("bc", "3*(x+y)"), ("ca", "2*(x+y)"))
    assert "c and a would both gain by moving effort to their edge" in cg.solve(game).reason
    clique = game_of(dict.fromkeys("abcd", 1), *[(pair, "x+y") for pair in ("ab", "ac", "ad", "bc", "bd")])
    assert "5 edges each need the whole budget" in cg.solve(clique).reason
    assert "only 4 players" in cg.solve(clique).reason


def test_parameters_that_differ_by_rounding_are_tied():
    game = game_of(
        dict.fromkeys("abc", 1), ("ab", "w*(x+y)", 0.1 + 0.2), ("bc", "w*(x+y)", 0.3), ("ca", "w*(x+y)", 0.3)
    )
    assert direct_solution(game).status == "found"


@pytest.mark.parametrize("family", [*FAMILIES, "linear"])
def test_verdicts_survive_renaming_reordering_and_scaling(family):
    rewards, options = FAMILIES.get(family, (["w*(x+y)"], {}))
    for seed, game in enumerate(random_games(rewards, 8, **options)):
        status = direct_solution(game).status
        for factor in (1e-9, 1e9):
            assert direct_solution(rewritten(game, factor=factor, rng=random.Random(seed))).status == status


def test_a_hub_splits_its_budget_by_the_squares_of_the_weights():
    game = game_of(
        dict.fromkeys("habc", 1), *[("h" + v, "w*sqrt(min(x,y))", w) for w, v in enumerate("abc", 1)]
    )
    assert list(least_efforts(cg.solve(game).state).values()) == pytest.approx([1 / 14, 4 / 14, 9 / 14])


@pytest.mark.parametrize("reward", ["w*sqrt(min(x,y))", "w*min(x,y)^0.9", "w*min(min(x,y),0.4)"])
def test_the_fast_fillings_agree_with_the_general_one(reward):
    game, never = large_game(reward)._indexed, Deadline.after(None)
    assert filling.run(game, 1e-6, never)[::2] == pytest.approx(
        filling._fill_in_general(game, never), abs=1e-9
    )


@pytest.mark.parametrize("weights", ["uniform(1,10)", 1, "lognormal(0,5)"])
@pytest.mark.parametrize(
    "reward", [*PIECES, "w*(sqrt(min(efforts))+log(1+min(efforts)))", "w*log(1+9*min(efforts))"]
)
def test_large_fillings_carry_the_certificate(reward, weights):
    for game in (
        large_game(reward, weights=weights),
        large_game(reward, weights=weights, model="teams", size=3),
    ):
        efforts = filling.run(game._indexed, 1e-6, Deadline.after(None))
        assert marginal_value.holds(game._indexed, efforts, 1e-6).all()
        assert (
            game._indexed.network.sum_by_player(efforts) <= game._indexed.network.budgets * (1 + 1e-10)
        ).all()


def test_a_large_greedy_state_is_that_of_a_plain_loop():
    game = large_game("w*x*y", players=5_000)
    busy, welfare = set(), 0.0
    full = {
        e: w * np.prod([game.budgets[v] for v in game.members(e)]) for e, w in games.weights_of(game).items()
    }
    for project in sorted(full, key=full.get, reverse=True):
        if busy.isdisjoint(game.members(project)):
            busy.update(game.members(project))
            welfare += 2 * full[project]
    assert direct_solution(game).welfare == pytest.approx(welfare)


def test_the_fast_sort_is_a_stable_sort():
    values = np.random.default_rng(0).choice([0.0, 1.0, 1 + 2e-16, 1 + 4e-16, 5.5, 1e-300], 5_000)
    assert np.array_equal(descending(values), np.argsort(-values, kind="stable"))


def test_components_of_different_classes_get_their_own_methods():
    projects = [("ab", "x*y"), ("cd", "sqrt(min(x,y))"), ("ef", "x+y"), ("gh", "max(x,y)"), ("bc", "7")]
    solution = direct_solution(game_of(dict.fromkeys("abcdefghi", 1), *projects))
    assert solution.welfare == 2 * (1 + 1 + 2 + 1 + 7)
    assert len(solution.method.split("; ")) == 4


def test_an_empty_game_has_an_answer_to_everything():
    game = game_of({})
    assert (cg.solve(game).welfare, cg.prices(game).anarchy.upper, cg.describe(game).projects) == (0, 1, 0)


def test_a_root_keeps_the_minute_effort_at_which_its_slope_meets_the_others():
    rewards = ("2e6*min(efforts)", "sqrt(min(efforts))", "5*sqrt(min(efforts))")
    state = cg.solve(game_of({"b": 1}, *[("b", reward) for reward in rewards])).state
    assert state._efforts[1:] == pytest.approx([(1 / 4e6) ** 2, (5 / 4e6) ** 2], rel=1e-3, abs=0)

"""Each method against brute force, a closed form or a peer."""

import re

import numpy as np
import pytest
from scipy.optimize import linprog, minimize
from scipy.sparse import csr_array

import contribgames as cg
from benchmarks.harness import Edges, random_graph
from contribgames.optima.global_solver import INTEGER_PROGRAM
from contribgames.optima.method import welfare_objective
from contribgames.runtime.deadline import Deadline
from tests.optima import games
from tests.optima.games import best_by_evolution, best_on_grid, network_game, replayed, small_game


def solved(document):
    result = cg.optimum(cg.Game.from_dict(document))
    assert result.status == "optimal"
    assert replayed(document, result) == pytest.approx(result.welfare, rel=1e-12)
    return result


def incidence(edges):
    rows, columns = np.append(edges.sources, edges.targets), np.tile(np.arange(len(edges.weights)), 2)
    return csr_array((np.ones(len(rows)), (rows, columns)), (edges.players, len(edges.weights)))


@pytest.mark.parametrize(
    ("formulas", "method"),
    [
        (games.CONVEX, "matching"),
        (["sum(efforts)"], "best project"),
        (["max(efforts)", "max(efforts)^2", "x*y"], "matching"),
        (games.TEAM_CONVEX, "every choice|integer programming"),
    ],
)
def test_convex_rewards_peak_at_the_best_corner(formulas, method):
    documents = [small_game(seed, formulas, players=6, projects=7) for seed in range(25)]
    results = [solved(document) for document in documents]
    assert [r.welfare for r in results] == pytest.approx([best_on_grid(d, 1) for d in documents], rel=1e-9)
    assert sum(bool(re.search(method, result.method)) for result in results) > 15


@pytest.mark.parametrize("formulas", [games.CONVEX_MIN, ["min(x,y)^2", "min(x,y)^3"], ["min(x,y)"]])
def test_convex_minimum_with_equal_budgets_is_half_integral(formulas):
    for seed in range(25):
        document = small_game(seed, formulas, budgets=[2], projects=6)
        assert solved(document).welfare == pytest.approx(best_on_grid(document, 2), rel=1e-9), seed


@pytest.mark.parametrize(
    ("power", "welfare"), [(1.2, 6 * 0.5**1.2), (1.58, 6 * 0.5**1.58), (1.59, 2), (2, 2)]
)
def test_an_odd_cycle_at_half_effort_wins_until_a_half_pays_a_third(power, welfare):
    result = cg.optimum(cg.Game.from_arrays([0, 1, 2], [1, 2, 0], reward=f"min(x,y)^{power}"))
    assert (result.status, result.welfare) == ("optimal", pytest.approx(welfare))


@pytest.mark.parametrize("kind", ["random", "unweighted", "heavy-tailed"])
@pytest.mark.parametrize(("equal", "cap"), [(True, 9), (True, 0.3), (False, 9)])
def test_linear_minimum_solves_the_packing_program(kind, equal, cap):
    edges = random_graph(2_500, kind)
    budgets = np.ones(edges.players) if equal else np.random.default_rng(0).uniform(0.5, 3, edges.players)
    result = cg.optimum(network_game(edges, f"weight*min(x,y,{cap})", budgets))
    best = -2 * linprog(-edges.weights, A_ub=incidence(edges), b_ub=budgets, bounds=(0, cap)).fun
    assert (result.status, result.welfare) == ("optimal", pytest.approx(best, rel=1e-6))
    assert result.upper_bound >= best * (1 - 1e-9)


@pytest.mark.parametrize(
    ("reward", "h"),
    [
        ("sqrt(min(x,y))", np.sqrt),
        ("log(1+min(x,y))", np.log1p),
        ("(1-exp(-min(x,y)))", lambda effort: 1 - np.exp(-effort)),
        ("min(sqrt(min(x,y)),0.45)", lambda effort: np.sqrt(effort)),
    ],
)
def test_concave_minimum_agrees_with_a_local_solver(reward, h):
    edges = random_graph(45)
    matrix, highest = incidence(edges).toarray(), 0.45**2 if "0.45" in reward else 1
    peer = minimize(
        lambda efforts: -edges.weights @ h(efforts) / 100,
        np.full(len(edges.weights), 0.05),
        bounds=[(1e-9, highest)] * len(edges.weights),
        constraints={"type": "ineq", "fun": lambda efforts: 1 - matrix @ efforts, "jac": lambda _: -matrix},
        options={"ftol": 1e-13, "maxiter": 500},
    )
    result = cg.optimum(network_game(edges, f"weight*{reward}"))
    assert (result.status, result.welfare) == ("optimal", pytest.approx(-200 * peer.fun, rel=2e-6))


@pytest.mark.parametrize("pool", ["CONCAVE_MIN", "TEAM_MIN", "CONVEX_MIN", "CONCAVE", "PAIRS", "TEAMS"])
def test_no_state_found_by_evolution_beats_the_optimum(pool):
    for seed in range(10):
        document = small_game(seed, getattr(games, pool), players=4, projects=4)
        result = solved(document)
        assert best_by_evolution(document) <= result.upper_bound * (1 + 1e-8), seed


COUNT = 12_000
STEPS = np.arange(1.0, COUNT + 1)
STAR = Edges("star", COUNT + 1, np.zeros(COUNT, int), np.arange(1, COUNT + 1), STEPS)
PATH = Edges("rising path", COUNT + 1, np.arange(COUNT), np.arange(1, COUNT + 1), STEPS)
TRIANGLES = Edges(
    "triangles", COUNT, np.arange(COUNT), np.arange(COUNT).reshape(-1, 3)[:, [1, 2, 0]].ravel(), STEPS
)


@pytest.mark.parametrize(
    ("edges", "reward", "total_reward"),
    [
        (STAR, "x*y", COUNT),
        (STAR, "(x+y)", STEPS.sum() + COUNT),
        (STAR, "max(x,y)", STEPS.sum()),
        (STAR, "sqrt(min(x,y))", np.linalg.norm(STEPS)),
        (STAR, "sqrt(x*y)", np.linalg.norm(STEPS)),
        (PATH, "x*y", STEPS[1::2].sum()),
        (PATH, "min(x,y)", STEPS[1::2].sum()),
        (TRIANGLES, "x*y", STEPS[2::3].sum()),
        (TRIANGLES, "min(x,y)", STEPS.sum() / 2),
    ],
)
def test_hubs_rising_paths_and_many_components_have_their_closed_forms(edges, reward, total_reward):
    result = cg.optimum(network_game(edges, f"weight*{reward}"))
    assert (result.status, result.welfare) == ("optimal", pytest.approx(2 * total_reward, rel=1e-6))


def test_each_component_gets_its_own_method():
    pools = (["x*y"], ["x+y"], ["sqrt(min(x,y))"], ["min(x,y)"], ["prod(efforts)"], ["log(1+x*y)"], ["2"])
    documents = [small_game(7, pool) for pool in pools]
    whole = {**documents[0], "players": [], "projects": []}
    for label, document in enumerate(documents):
        whole["players"] += [{**player, "id": f"{label}-{player['id']}"} for player in document["players"]]
        for project in document["projects"]:
            members = [f"{label}-{player}" for player in project["members"]]
            whole["projects"].append({**project, "id": f"{label}-{project['id']}", "members": members})
    result = solved(whole)
    assert result.welfare == pytest.approx(sum(solved(document).welfare for document in documents), rel=1e-6)
    assert result.method.count(";") == 5


@pytest.mark.parametrize("formulas", [games.TEAM_CONVEX, ["prod(efforts)"], ["min(x,y)^1.2", "min(x,y)^1.1"]])
def test_the_integer_program_finds_the_best_choice(formulas):
    for seed in range(10):
        document = small_game(seed, formulas, budgets=[2], projects=6)
        game, best = (
            cg.Game.from_dict(document)._indexed,
            best_on_grid(document, 2 if "x," in formulas[0] else 1),
        )
        outcome, efforts = INTEGER_PROGRAM.solve(welfare_objective(game), Deadline.after(None))
        assert [game.payoffs.welfare(efforts), outcome.bound] == pytest.approx([best, best]), seed

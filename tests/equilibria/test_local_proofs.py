"""Obstructions: counting, local proofs in any game, and shrinking."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest

import contribgames as cg
from contribgames.equilibria.counting import crowded_edges
from tests.equilibria.star_games import subgame
from tests.theory.games import game_of, random_games


def test_edges_are_crowded_exactly_if_no_matching_gives_each_an_end():
    rng, crowded_graphs = random.Random(0), 0
    for _ in range(300):
        ends = np.array([[rng.randrange(9), rng.randrange(9)] for _ in range(rng.randint(1, 9))])
        incidence = nx.Graph([(-1 - edge, int(end)) for edge, pair in enumerate(ends) for end in pair])
        matching = nx.bipartite.maximum_matching(incidence, range(-len(ends), 0))
        crowded = crowded_edges(ends, 9)
        assert bool(len(crowded)) == (len(matching) < 2 * len(ends))
        if len(crowded):
            crowded_graphs += 1
            assert len(set(crowded.tolist())) == len(np.unique(ends[crowded])) + 1
    assert crowded_graphs > 50


def test_a_linear_obstruction_has_no_equilibrium_on_its_own():
    reasons = set()
    for game in random_games(["w*(x+y)"], 60, players=7, projects=9, weights=(2, 3, 3, 4)):
        if obstruction := cg.solve(game, closest=False).obstruction:
            reasons.add("steeper" in obstruction.reason)
            assert cg.solve(subgame(game, obstruction), closest=False).status == "none"
    assert reasons == {True, False}


def test_a_linear_obstruction_in_a_large_graph_is_small():
    game = cg.Game.from_networkx(nx.Graph(nx.grid_2d_graph(30, 30).edges), reward="x+y")
    assert len(cg.solve(game, closest=False).obstruction.players) == 6


@pytest.mark.parametrize("tail", [2, 200])
def test_the_general_search_finds_the_few_players_behind_a_none(tail):
    # The paper's path under convex minimum effort, which no finite search covers, tied to a long one.
    path = [("ab", "2*min(x,y)^2"), ("bc", "5*min(x,y)"), ("cd", "6*min(x,y)")]
    names = ["d", *[f"p{number}" for number in range(tail)]]
    rest = [(pair, "0.01*min(x,y)") for pair in itertools.pairwise(names)]
    game = game_of(dict.fromkeys(names, 1) | dict.fromkeys("abc", 2), *path, *rest)
    solution = cg.solve(game, closest=False)
    assert (solution.status, solution.basis) == ("none", "solver")
    assert set("abc") <= set(solution.obstruction.players) <= {*"abcd", "p0"}
    assert cg.solve(subgame(game, solution.obstruction), closest=False).status == "none"


def test_a_large_network_is_refuted_by_a_small_part(monkeypatch):
    from contribgames.equilibria.stars.search import StarSearch

    sizes, start = [], StarSearch.__init__
    monkeypatch.setattr(
        StarSearch, "__init__", lambda *args: sizes.append(len(args[1].network.budgets)) or start(*args)
    )
    game = cg.Game.from_networkx(nx.Graph(nx.grid_2d_graph(100, 100).edges), reward="sqrt(x*y)")
    assert len(cg.solve(game, closest=False).obstruction.players) <= 12
    assert max(sizes) < 200


@pytest.mark.parametrize(
    ("teams", "reward"),
    [("ab bc", "sqrt(x*y)"), ("abc ab bc", "min(sum(efforts),1.5)"), ("abc ab", "sqrt(sum(efforts))")],
)
def test_a_player_without_projects_changes_nothing(teams, reward):
    projects = [(team, reward) for team in teams.split()]
    plain, lonely = (cg.prices(game_of(dict.fromkeys(players, 1), *projects)) for players in ("abc", "zabc"))
    assert lonely.status == plain.status == "exact"
    assert lonely.worst.lower == pytest.approx(plain.worst.lower, rel=1e-3)


def test_a_first_player_without_projects_is_no_part_of_a_none():
    game = game_of(
        {"z": 1, "a": 2, "b": 2, "c": 2, "d": 1},
        ("ab", "2*min(x,y)^2"),
        ("bc", "5*min(x,y)"),
        ("cd", "6*min(x,y)"),
    )
    solution = cg.solve(game)
    assert "z" not in solution.obstruction.players
    assert solution.closest.alpha <= 2

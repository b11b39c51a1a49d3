"""The models against NetworkX and against their definitions."""

import itertools
import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import contribgames as cg
from contribgames.catalog.generators import networks


def teams_of(game):
    return [game.members(project) for project in game.projects]


def graph_of(model, **settings):
    game = cg.generate(model, **settings)
    graph = nx.Graph(teams_of(game))
    graph.add_nodes_from(game.players)
    assert graph.number_of_edges() == len(game.projects)
    assert nx.number_of_selfloops(graph) == 0
    assert sorted(graph) == list(range(settings["players"]))
    return graph


@pytest.mark.parametrize(
    ("model", "settings", "expected"),
    [
        ("path", {"players": 1}, nx.path_graph(1)),
        ("path", {"players": 7}, nx.path_graph(7)),
        ("cycle", {"players": 3}, nx.cycle_graph(3)),
        ("cycle", {"players": 8}, nx.cycle_graph(8)),
        ("complete", {"players": 1}, nx.complete_graph(1)),
        ("complete", {"players": 9}, nx.complete_graph(9)),
        ("grid", {"players": 1}, nx.path_graph(1)),
        ("grid", {"players": 16}, nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 4))),
        ("grid", {"players": 12, "columns": 6}, nx.convert_node_labels_to_integers(nx.grid_2d_graph(2, 6))),
        ("grid", {"players": 5, "columns": 1}, nx.path_graph(5)),
        ("grid", {"players": 5}, nx.Graph([(0, 1), (1, 2), (3, 4), (0, 3), (1, 4)])),
        ("erdos-renyi", {"players": 6, "degree": 5}, nx.complete_graph(6)),
        ("erdos-renyi", {"players": 6, "probability": 0}, nx.empty_graph(6)),
        ("watts-strogatz", {"players": 9, "degree": 4, "rewiring": 0}, nx.circulant_graph(9, [1, 2])),
        ("watts-strogatz", {"players": 7, "degree": 6, "rewiring": 1}, nx.complete_graph(7)),
    ],
)
def test_networks_without_chance_are_those_of_networkx(model, settings, expected):
    assert nx.utils.graphs_equal(graph_of(model, **settings), expected)


def test_every_graph_is_as_likely_as_erdos_and_renyi_say():
    random, p = np.random.default_rng(0), 0.3
    seen = Counter(frozenset(map(tuple, networks.erdos_renyi(random, 4, p).tolist())) for _ in range(8000))
    pairs = list(itertools.combinations(range(4), 2))
    possible = [frozenset(edges) for count in range(7) for edges in itertools.combinations(pairs, count)]
    expected = [8000 * p ** len(edges) * (1 - p) ** (6 - len(edges)) for edges in possible]
    assert stats.chisquare([seen[edges] for edges in possible], expected).pvalue > 0.001


def test_pairs_are_exact_where_the_square_root_rounds():
    greater = np.arange(2**31 - 2000, 2**31) // np.array([[1], [43]])
    first = (greater * (greater - 1) // 2).ravel()
    for rank in (first - 1, first, first + 1):
        low, high = networks.pairs_at(rank).T
        assert ((low >= 0) & (low < high) & (high * (high - 1) // 2 + low == rank)).all()


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (
            lambda random: networks.barabasi_albert(random, 5, 2),
            lambda seed: nx.barabasi_albert_graph(5, 2, seed),
        ),
        (
            lambda random: networks.watts_strogatz(random, 4, 1, 0.4),
            lambda seed: nx.watts_strogatz_graph(4, 2, 0.4, seed),
        ),
    ],
)
def test_small_graphs_are_as_frequent_as_in_networkx(ours, theirs):
    def counts(edge_lists):
        return Counter(frozenset(map(frozenset, edges)) for edges in edge_lists)

    random = np.random.default_rng(0)
    mine = counts(ours(random).tolist() for _ in range(3000))
    peer = counts(theirs(seed).edges for seed in range(3000))
    table = [[mine[edges], peer[edges]] for edges in {*mine, *peer}]
    assert stats.chi2_contingency(table).pvalue > 0.001


def test_preferential_attachment_has_its_degree_law():
    graph = graph_of("barabasi-albert", players=10_000, degree=6)
    assert graph.number_of_edges() == 3 * (10_000 - 3)
    shares = np.array(nx.degree_histogram(graph)) / 10_000
    assert shares[3:7] == pytest.approx([24 / (k * (k + 1) * (k + 2)) for k in range(3, 7)], abs=0.015)


@pytest.mark.parametrize(("players", "degree"), [(8, 6), (9, 6), (500, 10)])
def test_rewiring_keeps_the_graph_simple_and_its_size(players, degree):
    for seed in range(5):
        graph = graph_of("watts-strogatz", players=players, degree=degree, rewiring=0.9, seed=seed)
        assert graph.number_of_edges() == players * degree // 2


def test_every_team_is_equally_likely():
    seen = Counter(teams_of(cg.generate("teams", players=6, size=3, projects=6000)))
    assert sorted(seen) == list(itertools.combinations(range(6), 3))
    assert stats.chisquare(list(seen.values())).pvalue > 0.001


def test_teams_of_mixed_sizes_reach_the_mean_degree():
    teams = teams_of(cg.generate("teams", players=100, size="choice(1, 4, 100, 55)", degree=400))
    assert {len(set(team)) for team in teams} == {1, 4, 55, 100}
    assert all(len(set(team)) == len(team) for team in teams)
    assert sum(map(len, teams)) / 100 == pytest.approx(400, rel=0.1)


def test_a_sparse_graph_on_many_players_has_its_mean_degree():
    game = cg.generate("erdos-renyi", players=200_000, degree=0.5)
    assert abs(len(game.projects) - 50_000) < 4 * math.sqrt(50_000)


@pytest.mark.parametrize(
    ("model", "settings", "message"),
    [
        ("erdos", {"players": 5}, "Did you mean 'erdos-renyi'"),
        ("cycle", {"players": 2}, "players must be a whole number from 3 to"),
        ("path", {"players": 2.5}, "players must be a whole number"),
        ("path", {"players": True}, "players must be a whole number"),
        ("path", {"players": math.nan}, "players must be a whole number"),
        ("path", {"players": 10**400}, "players must be a whole number"),
        ("path", {"players": 4, "degree": 2}, "degree is no setting of path"),
        ("path", {"players": 4, "seed": -1}, "seed must be a whole number of at least 0"),
        ("path", {"players": 4, "reward": 3}, "reward must be a formula"),
        ("path", {"players": 4, "parameters": {"x": 1}}, "cannot be the name of a parameter"),
        ("complete", {"players": 10**6}, "players is too large"),
        ("grid", {"players": 4, "columns": 0}, "columns must be"),
        ("erdos-renyi", {"players": 5}, "degree is missing"),
        ("erdos-renyi", {"players": 5, "degree": 2, "probability": 0.5}, "only one of them"),
        ("erdos-renyi", {"players": 5, "degree": 4.5}, "degree must be a number from 0 to 4"),
        ("erdos-renyi", {"players": 5, "probability": "0.5"}, "probability must be a number"),
        ("barabasi-albert", {"players": 9}, "degree is missing"),
        ("barabasi-albert", {"players": 9, "degree": 3}, "degree must be even"),
        ("watts-strogatz", {"players": 4, "degree": 4}, "degree must be a whole number from 2 to 3"),
        ("watts-strogatz", {"players": 9, "degree": 2, "rewire": 1}, "Did you mean 'rewiring'"),
        ("teams", {"players": 3, "degree": 1, "size": 4}, "size must be a whole number from 1 to 3"),
        ("teams", {"players": 9, "degree": 1, "size": "uniform(2, 4)"}, "size must be a whole number"),
        ("teams", {"players": 9, "degree": 1, "reward": "x*y"}, "write it with 'efforts'"),
    ],
)
def test_bad_settings_are_named(model, settings, message):
    with pytest.raises(cg.InputError, match=message):
        cg.generate(model, **settings)

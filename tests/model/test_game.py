import math
import pickle
import random
from collections import defaultdict
from statistics import mean

import networkx as nx
import numpy as np
import pytest

import contribgames as cg

DOCUMENT = {
    "format": "contribgames-game",
    "version": 1,
    "reward": "weight*x*y",
    "players": [{"id": "a", "budget": 1}, {"id": 7, "budget": 2}, {"id": "7", "budget": 0}],
    "projects": [
        {"id": "e1", "members": ["a", 7], "parameters": {"weight": 3}},
        {"id": "e2", "members": [7, "a"], "reward": "2*(x+y)"},
        {"id": "e3", "members": ["7"], "reward": "5"},
    ],
}


def weights(game):
    projects = game.to_dict()["projects"]
    return sorted((*sorted(project["members"]), project["parameters"]["w"]) for project in projects)


def test_a_document_reads_back():
    game = cg.Game.from_dict(DOCUMENT)
    assert [game.members(project) for project in game.projects] == [("a", 7), (7, "a"), ("7",)]
    assert cg.Game.from_dict(game.to_dict()).to_dict() == pickle.loads(pickle.dumps(game)).to_dict()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "version 2"),
        ({"format": "other"}, "'other'"),
        ({"rewrd": "1"}, "Did you mean 'reward'"),
        ({"reward": None}, "'e1' lacks"),
        ({"players": "abc"}, "must be a list"),
        ({"players": [{"id": "a"}, {"id": "a"}]}, "two players"),
        ({"players": [{"id": None}]}, "text or a number"),
        ({"players": [{"id": "a", "budget": 1}, {"id": "b"}], "projects": []}, "'b' has no"),
        *(
            ({"players": [{"id": "a", "budget": budget}], "projects": []}, "budget")
            for budget in (-1, math.nan, math.inf, 10**400, "1", True, None)
        ),
        ({"projects": [{"members": ["a", "z"]}]}, "'z', who is no player"),
        ({"projects": [{"members": ["a", "a"]}]}, "twice"),
        ({"projects": [{"id": 1, "members": ["a"]}] * 2}, "two projects"),
        ({"projects": [{"members": ["a", 7], "parameters": {"weight": "3"}}]}, "must be a number"),
        ({"projects": [{"members": ["a", 7, "7"], "reward": "x*y"}]}, "3 members"),
    ],
)
def test_bad_documents(change, message):
    with pytest.raises(cg.InputError, match=message):
        cg.Game.from_dict(DOCUMENT | change)


@pytest.mark.parametrize("repeats", [None, "sum", "max", "mean", "first", "keep"])
@pytest.mark.parametrize("name", [int, str, lambda v: 10**18 + v, lambda v: 10**19 + v, lambda v: 3 * v - 4])
def test_repeats_against_a_plain_loop(repeats, name):
    draw = random.Random(0)
    records = [(name(draw.randrange(6)), name(draw.randrange(6)), draw.randrange(1, 9)) for _ in range(30)]
    by_pair = defaultdict(list)
    for u, v, w in records:
        if u != v:
            by_pair[min(u, v), max(u, v)].append(w)
    merge = {"max": max, "mean": mean, "first": lambda ws: ws[0]}.get(repeats, sum)
    expected = [
        (*pair, w) for pair, ws in by_pair.items() for w in (ws if repeats == "keep" else [merge(ws)])
    ]
    sources, targets, values = zip(*records, strict=True)
    game = cg.Game.from_arrays(sources, targets, reward="w*x*y", parameters={"w": values}, repeats=repeats)
    assert weights(game) == sorted(expected)
    assert set(game.players) == {*sources, *targets}


@pytest.mark.parametrize(
    ("values", "repeats", "expected"),
    [
        ([1, 1, 2, 2], None, [1, 2]),
        ([1, 1, 2, 2], "error", [1, 2]),
        ([1, 1, 2, 2], "sum", [2, 4]),
        ([1, 1, 2, 3], None, [2, 5]),
    ],
)
def test_only_a_wholly_symmetric_list_counts_each_pair_once(values, repeats, expected):
    game = cg.Game.from_arrays(
        [0, 1, 2, 1], [1, 0, 1, 2], reward="w", parameters={"w": values}, repeats=repeats
    )
    assert [weight for *_, weight in weights(game)] == expected


def test_arrays_are_copied_and_budgets_number_the_players():
    sources, values, budgets = np.array([0, 1], np.int32), np.array([1.0, 2.0]), np.array([1.0, 2, 3, 4])
    game = cg.Game.from_arrays(sources, sources + 1, reward="w", parameters={"w": values}, budget=budgets)
    sources[:], values[:], budgets[:] = 0, 0, 0
    assert weights(game) == [(0, 1, 1), (1, 2, 2)]
    assert game.budgets == {0: 1, 1: 2, 2: 3, 3: 4}


@pytest.mark.parametrize(
    ("sources", "options", "message"),
    [
        ([0], {}, "1 sources, but 2"),
        ([0, math.nan], {}, "text or a number"),
        ([0, 5], {"budget": [1, 1, 1]}, "player 5"),
        ([0, 1], {"players": [0, 1]}, "2, who is not among"),
        ([0, 1], {"parameters": {"w": [1]}}, "2 are needed"),
        ([0, 1], {"parameters": {"w": ["a", "b"]}}, "numbers"),
        ([0, 1], {"budget": {0: 1, 1: 1}}, "player 2 has no budget"),
        ([2, 1], {"repeats": "error", "parameters": {"w": [1, 2]}}, "several records"),
    ],
)
def test_bad_arrays(sources, options, message):
    with pytest.raises(cg.InputError, match=message):
        cg.Game.from_arrays(sources, [1, 2], reward="x*y", **options)


def test_networkx():
    graph = nx.MultiDiGraph(
        [((0, 0), (0, 1), {"w": 1}), ((0, 1), (0, 0), {"w": np.float32(2), "day": "Mon"})]
    )
    graph.add_node("loner")
    nx.set_node_attributes(graph, 5, "Hours")
    game = cg.Game.from_networkx(graph, reward="w*x*y", budget="hours")
    assert weights(game) == [((0, 0), (0, 1), 3)]
    assert game.budgets == dict.fromkeys(graph, 5)
    with pytest.raises(cg.InputError, match="Did you mean 'Hours'"):
        cg.Game.from_networkx(graph, reward="x*y", budget="hour")

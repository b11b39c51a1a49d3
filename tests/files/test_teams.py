import json

import pytest
import xgi

import contribgames as cg
from tests.files.inputs import CLUBS, HYPEREDGES, INCIDENCES, TABLE
from tests.files.reading import load, teams


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("player,team\na,chess\nb,chess\nb,go\nc,chess\nb,go\n", {}),
        (
            "Roster\n\nClub;Who\nchess;a\nchess;b\ngo;b\nchess;c\n",
            {"player_column": "who", "project_column": "club"},
        ),
        ("club,who\nchess,a\nchess,b\ngo,b\nchess,c\n", {"player_column": "who"}),
        ("a chess\nb chess\nb go\nc chess\n", {"format": "memberships"}),
        (",chess,go,empty\na,1,0,0\nb,1,1,0\nc,1,0,0\n", {}),
        ("name,chess,go\na,x,\nb,X,x\nc,x,\n", {}),
        ("chess go\na 1 0\nb 1 1\nc 1 0\n", {}),
        (json.dumps({"incidences": INCIDENCES, "edges": [{"edge": "empty"}]}), {}),
        (f"<graphml><graph>{HYPEREDGES}</graph></graphml>", {}),
    ],
)
def test_one_meaning(text, options):
    assert teams(load(text, "min(efforts)", **options)) == CLUBS


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("1,2,3\n2\n2\n", {"format": "hyperedges"}),
        ("# teams\n1 2 3 2\n\n2\n2", {"format": "hyperedges"}),
        ("1;2;3\n2;;\n2;;\n", {"format": "hyperedges"}),
        ("% bip unweighted\n% 5 3 3\n1 1\n2 1\n3 1\n2 2\n2 3\n", {}),
        ("%%MatrixMarket matrix coordinate pattern general\n3 4 5\n1 1\n2 1\n3 1\n2 2\n2 3\n", {}),
        ("1 0 0\n1 1 1\n1 0 0\n", {"format": "incidence"}),
    ],
)
def test_teams_with_the_same_members_stay_apart(text, options):
    assert list(teams(load(text, "min(efforts)", **options)).values()) == [["1", "2", "3"], ["2"], ["2"]]


COLUMNS = {"player_column": "who", "project_column": ["club", "year"]}


def test_columns_belong_to_the_project_or_the_player():
    game = load(TABLE, "prize", budget="hours", **COLUMNS)
    assert cg.State.from_records(game, []).rewards == {"go / 1": 5, "go / 2": 7}
    assert game.budgets == {"a": 2, "b": 3}
    with pytest.raises(cg.InputError, match=r"line 2.*'hours' differs"):
        load(TABLE, "hours", **COLUMNS)
    with pytest.raises(cg.InputError, match=r"line 2.*'prize' differs"):
        load(TABLE, "1", budget="prize", **COLUMNS)


def test_an_empty_game_is_valid():
    game = load('{"incidences": [], "nodes": [{"node": 4}], "edges": [{"edge": 1}]}', "x*y")
    assert (game.players, game.projects) == ([4], [])
    assert "Dropped 1 project with no members." in game.notes


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"network-type": "mixed"}, "network-type"),
        ({"metadata": []}, "metadata"),
        ({"node": []}, "Did you mean 'nodes'"),
        ({"nodes": [{"node": 1.5}]}, "whole number"),
        ({"incidences": [{"edge": 1}]}, "no 'node'"),
        ({"incidences": [{"edge": 1, "node": 1, "direction": "up"}]}, "direction"),
        ({"edges": [{"edge": 1, "weight": "heavy"}]}, "must be a number"),
    ],
)
def test_hif_that_breaks_the_standard(document, message):
    with pytest.raises(cg.InputError, match=message):
        load(json.dumps({"incidences": [], **document}))


def test_xgi(tmp_path):
    hypergraph = xgi.Hypergraph(CLUBS)
    hypergraph.set_edge_attributes({"chess": 3, "go": 4}, name="prize")
    xgi.write_hif(hypergraph, tmp_path / "clubs.json")
    for source in (hypergraph, tmp_path / "clubs.json"):
        game = cg.load_game(source, reward="prize")
        assert {project: sorted(members) for project, members in teams(game).items()} == CLUBS
        assert cg.State.from_records(game, []).welfare == 13

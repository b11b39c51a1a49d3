"""Other tools open what we write, and our first files keep their meaning."""

import csv
import json
import os
import threading
from pathlib import Path

import igraph
import jsonschema
import networkx as nx
import openpyxl
import pandas as pd
import polars as pl
import pytest
import xgi

import contribgames as cg
from contribgames.files.atomic import replacing
from contribgames.files.saving import convert
from tests.files.inputs import GAME, SAMPLES, STATE
from tests.files.reading import meaning, pairs, teams

SCHEMA = json.loads((Path(__file__).parents[2] / "docs" / "game.schema.json").read_text("utf-8"))

TEAM = cg.Game.from_dict(
    {
        "players": [{"id": name} for name in "abc"],
        "projects": [{"id": "a", "members": [*"abc"], "reward": "1"}],
    }
)


def read_node_link(path):
    return nx.node_link_graph(json.loads(path.read_text("utf-8")), edges="edges")


@pytest.mark.parametrize(
    ("format", "read"), [("graphml", nx.read_graphml), ("gexf", nx.read_gexf), ("node-link", read_node_link)]
)
def test_networkx_opens_graphs(format, read, tmp_path):
    cg.save(STATE, tmp_path / "state", format=format)
    graph = read(tmp_path / "state")
    edge = graph.edges["=Ada", "Zoë"]
    assert [edge[key] for key in ("weight", "reward", "source_effort", "target_effort")] == [3, 6, 2, 1]
    assert dict(graph.nodes(data="utility")) == {"=Ada": 6, "Zoë": 6, "<Cy>": 0}
    cg.save(TEAM, tmp_path / "team", format=format)
    assert sorted(degree for _, degree in read(tmp_path / "team").degree) == [1, 1, 1, 3]


@pytest.mark.parametrize("game", [GAME, TEAM])
def test_a_graph_survives_being_saved_by_igraph(game, tmp_path):
    cg.save(game, tmp_path / "ours.graphml")
    igraph.Graph.Read_GraphML(str(tmp_path / "ours.graphml")).write_graphml(str(tmp_path / "theirs.graphml"))
    assert meaning(cg.load_game(tmp_path / "theirs.graphml")) == meaning(game)


def test_xgi_opens_hif(tmp_path):
    cg.save(STATE, tmp_path / "state.hif.json")
    hypergraph = xgi.read_hif(tmp_path / "state.hif.json")
    assert hypergraph.edges.members("e1") == {"=Ada", "Zoë"}
    assert (hypergraph.edges["e1"]["reward"], hypergraph.nodes["Zoë"]["budget"]) == (6, 2)


def test_names_stay_text_in_a_spreadsheet(tmp_path):
    for suffix in ("csv", "xlsx", "parquet"):
        cg.save(STATE, tmp_path / f"state.{suffix}")
    assert list(csv.reader((tmp_path / "state.csv").read_text("utf-8").splitlines()))[1] == [
        "e1",
        "'=Ada",
        "2",
    ]
    book = openpyxl.load_workbook(tmp_path / "state.xlsx")
    assert book.sheetnames == ["efforts", "players", "projects"]
    assert (book["efforts"]["B2"].value, book["efforts"]["B2"].data_type) == ("=Ada", "s")
    assert pl.read_parquet(tmp_path / "state.parquet").to_dicts() == STATE.to_records()


def test_the_table_of_players_serves_as_budgets(tmp_path):
    game = cg.load_game(GAME, budget={"=Ada": 1, "Zoë": 2, "<Cy>": 3, "loner": 4})
    assert "1 player without a project" in cg.save(game, tmp_path / "edges.csv")[0]
    cg.save(game, tmp_path / "players.csv", table="players")
    assert meaning(cg.load_game(tmp_path / "edges.csv", budget=tmp_path / "players.csv")) == meaning(game)


def test_frames():
    assert STATE.to_pandas().equals(pd.DataFrame(STATE.to_records()))
    assert STATE.to_polars("players").rows() == [("=Ada", 2, 2, 6), ("Zoë", 2, 1, 6), ("<Cy>", 2, 0, 0)]


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx", "graphml"])
def test_results_read_back_as_their_state(suffix, tmp_path):
    verdict = cg.check(GAME, STATE)
    for result in (cg.solve(GAME), verdict, verdict.deviations[0], cg.optimum(GAME)):
        cg.save(result, tmp_path / f"result.{suffix}")
        assert cg.load_state(GAME, tmp_path / f"result.{suffix}") == result.state


def test_a_result_without_a_state_fits_only_json(tmp_path):
    result = cg.solve(cg.load_game("example:linear-triangle"))
    cg.save(result, tmp_path / "none.json")
    saved = json.loads((tmp_path / "none.json").read_text("utf-8"))
    assert (saved["format"], saved["version"], saved["status"]) == ("contribgames-result", 1, "none")
    with pytest.raises(cg.InputError, match="no state"):
        cg.save(result, tmp_path / "none.csv")
    assert os.listdir(tmp_path) == ["none.json"]


def test_the_record_of_a_simulation(tmp_path):
    run = cg.simulate(GAME, start=STATE)
    cg.save(run, tmp_path / "welfare.csv", table="welfare")
    assert pd.read_csv(tmp_path / "welfare.csv")["welfare"].tolist()[-1] == run.welfare
    cg.save(cg.simulate_many(GAME, runs=2), tmp_path / "runs.xlsx")
    assert openpyxl.load_workbook(tmp_path / "runs.xlsx")["runs"].max_row == 3


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "graphml", "gexf", "hif"])
def test_a_network_converts_without_a_reward(suffix, tmp_path):
    (tmp_path / "edges.txt").write_text("a b 3\nb c 2\n")
    (tmp_path / "teams.txt").write_text("a b c\nb\n")
    convert(tmp_path / "edges.txt", tmp_path / f"edges.{suffix}")
    convert(tmp_path / "teams.txt", tmp_path / f"teams.{suffix}", format="hyperedges")
    assert pairs(cg.load_game(tmp_path / f"edges.{suffix}", reward="weight")) == {"a-b": 3, "b-c": 2}
    assert teams(cg.load_game(tmp_path / f"teams.{suffix}", reward="1")) == {"e1": [*"abc"], "e2": ["b"]}
    with pytest.raises(cg.InputError, match="--reward"):
        cg.load_game(tmp_path / f"edges.{suffix}")


@pytest.mark.parametrize("sample", sorted(path.name for path in SAMPLES.iterdir()))
def test_version_1_keeps_its_meaning(sample):
    if sample.startswith(("game", "both")):
        assert meaning(cg.load_game(SAMPLES / sample)) == meaning(GAME)
    if not sample.startswith("game"):
        assert cg.load_state(GAME, SAMPLES / sample) == STATE


@pytest.mark.parametrize("sample", ["both.graphml", "both.gexf", "both.hif", "both.node-link.json"])
def test_a_later_version_is_refused(sample, tmp_path):
    (tmp_path / sample).write_bytes((SAMPLES / sample).read_bytes().replace(b"-game 1", b"-game 2"))
    with pytest.raises(cg.InputError, match="version 2"):
        cg.load_game(tmp_path / sample)


def test_the_schema_agrees_with_the_reader():
    for game in (GAME, TEAM, cg.Game.from_networkx(nx.grid_2d_graph(2, 2), reward="x*y")):
        jsonschema.validate(json.loads(json.dumps(game.to_dict())), SCHEMA)
    for change in (
        {"version": 2},
        {"rewards": "1"},
        {"players": [{"id": "a", "budget": -1}], "projects": []},
    ):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(GAME.to_dict() | change, SCHEMA)
        with pytest.raises(cg.InputError):
            cg.Game.from_dict(GAME.to_dict() | change)


@pytest.mark.parametrize("failure", [KeyboardInterrupt, OSError])
def test_a_failed_write_leaves_the_old_file_whole(failure, tmp_path):
    def write():
        with replacing(tmp_path / "old") as temporary:
            temporary.write_text("half")
            raise failure

    (tmp_path / "old").write_text("whole")
    with pytest.raises((KeyboardInterrupt, cg.InputError)):
        write()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["whole"]


@pytest.mark.skipif(os.name != "posix", reason="needs links and pipes")
def test_links_pipes_and_permissions_survive(tmp_path):
    (tmp_path / "private.json").touch(mode=0o600)
    (tmp_path / "link.json").symlink_to("private.json")
    cg.save(GAME, tmp_path / "link.json")
    assert (tmp_path / "link.json").is_symlink()
    assert (tmp_path / "private.json").stat().st_mode & 0o777 == 0o600
    os.mkfifo(tmp_path / "pipe.json")
    writer = threading.Thread(target=cg.save, args=(GAME, tmp_path / "pipe.json"))
    writer.start()
    assert meaning(cg.load_game(tmp_path / "pipe.json")) == meaning(GAME)
    writer.join()


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("game.doc", {}, r"\.graphml"),
        ("absent/game.json", {}, "does not exist"),
        ("game.json", {"table": "players"}, "CSV"),
        ("game.csv", {"table": "efforts"}, "a state"),
    ],
)
def test_bad_targets(name, options, message, tmp_path):
    with pytest.raises(cg.InputError, match=message):
        cg.save(GAME, tmp_path / name, **options)
    assert not os.listdir(tmp_path)

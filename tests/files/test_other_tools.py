"""Tables as pandas, igraph, R and Gephi write them."""

import io

import igraph
import numpy as np
import pandas as pd
import pytest

import contribgames as cg
from tests.files.reading import load, pairs, teams

RECORDS = [("a", "b", 2), ("b", "c", 3), ("b", "a", 2), ("c", "b", 3)]
NAMES = list("abcdefg")


@pytest.mark.parametrize("name", ["index", "edge_id", "Edge Id", "Unnamed: 0", "X", "No", "row"])
def test_row_numbers_do_not_hide_a_mirrored_file(name):
    frame = pd.DataFrame(RECORDS, columns=["source", "target", "weight"]).rename_axis(name)
    assert pairs(load(frame.to_csv())) == {"a-b": 2, "b-c": 3}


def test_igraphs_table_of_a_mirrored_graph():
    frame = igraph.Graph.TupleList(RECORDS, directed=True, weights=True).get_edge_dataframe()
    assert pairs(cg.load_game(frame, reward="weight")) == {"0-1": 2, "1-2": 3}


@pytest.mark.parametrize(
    ("text", "weight"),
    [
        ("source,target,weight,source_age,target_age\na,b,2,30,40\nb,a,2,40,30\n", 2),
        ("source,target,weight,year_from,year_to\na,b,2,30,40\nb,a,2,30,40\n", 2),
        ("source,target,weight,source_age,target_age\na,b,2,30,40\nb,a,2,40,31\n", 4),
        ("source,target,weight,hours\na,b,2,1\nb,a,2,2\n", 4),
        ("source,target,weight\na,b,0.3\nb,a,0.30000000000000004\n", 0.3),
        ("source,target,weight\na,b,1\nb,a,1.000001\n", 1 + 1.000001),
    ],
)
def test_what_a_mirror_image_must_share(text, weight):
    assert pairs(load(text)) == {"a-b": weight}


def test_records_with_different_formulas_are_no_mirror_images():
    with pytest.raises(cg.InputError, match="lacks one reward"):
        load("source,target,formula\na,b,x*y\nb,a,x+y\nc,d,x*y\nd,c,x*y\n", None)


@pytest.mark.parametrize("diagonal", [0, 1])
@pytest.mark.parametrize(
    ("rows", "columns", "index"),
    [
        (None, NAMES, True),
        (None, NAMES, False),
        (NAMES, None, True),
        (NAMES, [f"V{number}" for number in range(1, 8)], True),
    ],
)
def test_a_matrix_with_names_on_one_side(rows, columns, index, diagonal):
    entries = abs(np.corrcoef(np.random.default_rng(0).random((7, 20))))
    np.fill_diagonal(entries, diagonal)
    expected = {f"{NAMES[u]}-{NAMES[v]}": entries[u, v] for u in range(7) for v in range(u + 1, 7)}
    frame = pd.DataFrame(entries, rows, columns)
    assert pairs(load(frame.to_csv(index=index))) == expected
    assert pairs(cg.load_game(frame, reward="weight")) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('"from" "to" "weight"\n"1" 1 2 5\n"2" 2 3 6\n"3" 3 4 7\n', ["1-2", "2-3", "3-4"]),
        ('"from"\t"to"\n"3"\t1\t2\n"7"\t2\t4\n', ["1-2", "2-4"]),
        ('"from" "to"\n"3" "a" "b"\n"7" "b" "c"\n', ["a-b", "b-c"]),
        ('"from" "to"\n"3" "4" 1.5\n"7" "4" 2\n', ["3-4", "4-7"]),
        ('"V1" "V2" "V3"\n"1" 0 1 0\n"2" 1 0 1\n"3" 0 1 0\n', ["1-2", "2-3"]),
        ('"","V1","V2","V3"\n"1",0,2,0\n"2",2,0,4\n"3",0,4,0\n', ["1-2", "2-3"]),
        ('"","V1","V2","V3"\n"1",1,2,5\n"2",2,3,4\n"3",3,4,1\n', ["1-2", "2-3", "3-4"]),
        ("Von;Nach\na;b\n", ["a-b"]),
    ],
)
def test_row_numbers_and_headers(text, expected):
    assert list(pairs(load(text, "1"))) == expected


def test_a_square_of_people_by_numbered_groups_stays_one():
    game = load(",1,2,3,4\na,0,1,1,1\nb,1,0,0,1\nc,0,1,0,0\nd,1,0,1,0\n", "1")
    assert list(game.members("2")) == ["a", "c"]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("nodes.csv", "Id,Label\nn0,Ann\nn1,Bo\n", "table of players"),
        ("papers.csv", "year,author_id,paper\n2001,7,p\n2002,8,p\n", "among 'year'.*--player-column"),
        ("net.sif", "a\tpp\tb\nc\tpp\td\n", "SIF"),
        ("net.lgl", "# 0\n1 5\n2 7\n", "LGL"),
        ("net.adjlist", "1 2 3\n2 3 4\n", "neighbours"),
        ("net.dot", "/* Created by igraph */\ngraph {\n0 -- 1;\n}\n", "no format"),
        ("net.gw", "LEDA.GRAPH\nvoid\nvoid\n-2\n", "no format"),
    ],
)
def test_files_that_only_look_like_edge_lists(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(cg.InputError, match=message):
        cg.load_game(tmp_path / name, reward="1")


def test_a_budget_with_the_wrong_decimal_mark():
    with pytest.raises(cg.InputError, match="decimal mark"):
        load("a,b,1\n", budget="1,5")


def test_merged_cells_count_for_each_of_their_rows():
    frame, book = pd.DataFrame({"team": list("TTTUU"), "person": list("abcab"), "age": 1}), io.BytesIO()
    frame.set_index(["team", "person"]).to_excel(book)
    assert teams(load(book.getvalue(), "1")) == {"T": ["a", "b", "c"], "U": ["a", "b"]}


def test_pandas_counts_of_pairs():
    frame = pd.DataFrame({"source": list("aab"), "target": list("bbc")})
    assert pairs(load(frame.groupby(["source", "target"]).size().to_csv())) == {"a-b": 2, "b-c": 1}
    assert pairs(load("source,target,0\ntarget,b,1\n")) == {"source-target": 0, "b-target": 1}


def test_a_markdown_table():
    game = load("| source | target | weight |\n|---|---|---:|\n| a | b | 2 |\n")
    assert (game.players, pairs(game)) == (["a", "b"], {"a-b": 2})


def test_row_numbers_do_not_pass_for_the_players_of_budgets():
    edges, rows = "1,2,1\n2,3,1\n", "1,3,5\n2,2,6\n3,1,7\n"
    with pytest.raises(cg.InputError, match="columns 1 and 2 both fit"):
        load(edges, budget=io.StringIO("No,Employee,Budget\n" + rows))
    game = load(edges, budget=io.StringIO("No,Player,Budget\n" + rows))
    assert dict(game.budgets) == {"1": 7, "2": 6, "3": 5}

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest

import contribgames as cg
from tests.files.inputs import ROWS, workbook
from tests.files.reading import load, pairs

EXPECTED = {"007-12": 1e-12, "12-NA": 3.125}


@pytest.mark.parametrize(
    "sheets",
    [
        {"edges": ROWS},
        {"edges": ROWS[1:]},
        {"edges": [["A title"], [], *([None, *row] for row in ROWS)]},
        {"about": [["By", "Ann"], ["Year", 2020]], "edges": ROWS},
        {"about": [["Read me"]], "edges": ROWS[1:], "empty": []},
        {"matrix": [[None, "007", 12, "NA"], ["007", None, 1e-12], [12, None, None, 3.125], ["NA"]]},
    ],
)
def test_workbooks_keep_names_and_digits(sheets):
    assert pairs(load(workbook(**sheets))) == EXPECTED


def test_choosing_a_sheet():
    data = workbook(old=[["a", "b", 1], ["b", "c", 1]], new=ROWS[1:])
    assert pairs(load(data, sheet="NEW")) == pairs(load(data, sheet=2)) == EXPECTED
    for options, message in (({}, "--sheet"), ({"sheet": "newer"}, "'old' and 'new'")):
        with pytest.raises(cg.InputError, match=message):
            load(data, **options)


@pytest.mark.parametrize(("cell", "message"), [("#DIV/0!", "#DIV/0!"), ("=1+1", "never calculated")])
def test_a_broken_cell_is_not_an_empty_one(cell, message):
    with pytest.raises(cg.InputError, match=f"row 2.*{message}"):
        load(workbook(matrix=[[None, "a", "b"], ["a", 0, cell], ["b", 1, 0]]))


def test_a_number_in_a_cell_is_never_read_as_thousands():
    assert pairs(load(workbook(edges=[["a", "b", 3.125], ["b", "c", "1,5"]]))) == {"a-b": 3.125, "b-c": 1.5}


def test_cut_off_workbook():
    with pytest.raises(cg.InputError, match="cut off"):
        load(workbook(edges=ROWS)[:-100])


GRAPH = nx.karate_club_graph()
EDGES = nx.to_pandas_edgelist(GRAPH)


@pytest.mark.parametrize(
    "source",
    [
        GRAPH,
        GRAPH.to_directed(),
        nx.node_link_data(GRAPH, edges="edges"),
        EDGES,
        EDGES.sample(frac=1, random_state=0),
        EDGES.set_index(["source", "target"]),
        pd.DataFrame(EDGES.to_numpy()),
        pl.DataFrame(EDGES.to_dict("list")),
        pl.LazyFrame(EDGES.to_dict("list")),
        nx.to_pandas_adjacency(GRAPH),
        nx.to_pandas_adjacency(GRAPH, nodelist=range(33, -1, -1)),
        nx.to_numpy_array(GRAPH),
        nx.to_scipy_sparse_array(GRAPH),
        igraph.Graph.from_networkx(GRAPH),
    ],
)
def test_objects_of_other_libraries(source):
    game = cg.load_game(source, reward="weight")
    assert pairs(game) == {"-".join(sorted(map(str, ends))): w for *ends, w in GRAPH.edges(data="weight")}
    assert set(game.budgets) == set(GRAPH)


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_gaps_in_a_frame_name_their_row(frame):
    with pytest.raises(cg.InputError, match=r"row 2.*two players"):
        cg.load_game(frame({"from": ["a", None], "to": ["b", "c"]}), reward="1")
    with pytest.raises(cg.InputError, match=r"row 2.*no value"):
        cg.load_game(frame({"from": ["a", "b"], "to": ["b", "c"], "w": [1.0, np.nan]}), reward="w")


@pytest.mark.parametrize("source", [None, 3, [1, 2], np.zeros((2, 3))])
def test_other_objects_are_refused(source):
    with pytest.raises(cg.InputError):
        cg.load_game(source, reward="1")


def test_examples_take_a_reward_and_a_budget():
    game = cg.load_game("example:nash-path", reward="5", budget=3)
    assert set(pairs(game).values()) == {5}
    assert set(game.budgets.values()) == {3}

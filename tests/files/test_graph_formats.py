"""The graph formats, as other libraries write them and as people bend them."""

import json
import random

import igraph
import networkx as nx
import pytest
import scipy.io

import contribgames as cg
from tests.files.inputs import BANNER, GEXF, GML, GRAPHML, LINKS, VERTICES
from tests.files.reading import load, pairs

PATH = {"a-b": 1.5, "b-c": 2}
NUMBERED = {"1-2": 1.5, "2-3": 2}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (GML, PATH),
        (
            GML.replace('"a"', '"a"&amp;&#233; R&D"').replace("label b", 'label "b"'),
            {'a"&é R&D-b': 1.5, "b-c": 2},
        ),
        (GML.replace('"c"', '"a"'), {"0-1": 1.5, "-2-1": 2}),
        (GML.replace("id 0", "id 0 Modularity Class 3"), PATH),
        (GRAPHML, PATH),
        (GEXF, PATH),
        (VERTICES + '*Arcs :1 "likes"\n1 2 1.5 c Red\n*Edges\n2 3 c Blue\n*Edgeslist\n3 2\n', PATH),
        (VERTICES + "*Edges\na b 1.5\n2: b c 2 [1-4]\n", PATH),
        (VERTICES + "*Matrix\n0 1.5 0\n1.5 0\n2\n0.0 2 0\n", PATH),
        ("*Network n\n" + VERTICES + "*Edges\n1 2 1.5\n2 3 2\n*Partition p\n*Vertices 3\n1\n1\n2\n", PATH),
        ('*vertices 3\n0 "a"\n1 "b"\n2 "c"\n*edges\n0 1 1.5\n1 2 2\n', PATH),
        ("*Vertices 3\n*Edges\n1 2 1.5\n2 3 2\n", NUMBERED),
        ("*Vertices 3 1\n*Matrix\n1.5 2\n", {"1-2": 1.5, "1-3": 2}),
        (BANNER + "% remark\n3 3 2\n2 1 1.5\n3 2 2\n", NUMBERED),
        (BANNER + "% 3 3 2\n3 2 2\n2 1 1.5\n", NUMBERED),
        (BANNER + "3 3 4\n2 1 1.5\n3 2 2\n1 2 1.5\n2 3 2\n", NUMBERED),
        ("%%MatrixMarket matrix array real symmetric\n3 3\n0\n1.5\n0\n0\n2\n0\n", NUMBERED),
        ("% sym posweighted\n% 2 3 3\n1 2\t1.5 1100\n2 3\t2 1200\n", NUMBERED),
        ("% asym positive\n1 2\n1 2\n2 9\n", {"1-2": 2, "2-9": 1}),
        (json.dumps({"nodes": [{"name": name} for name in "abc"], "links": LINKS}), PATH),
        (json.dumps({"nodes": [{"id": name} for name in "abc"], "links": LINKS}), PATH),
        (json.dumps({"nodes": [{"id": name} for name in "210"], "edges": LINKS}), {"0-1": 1.5, "1-2": 2}),
    ],
)
def test_bent_files(text, expected):
    game = load(text)
    assert pairs(game) == expected
    assert len(game.players) == 3
    assert pairs(load(text.replace("\n", "\r").encode("utf-16"))) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GML.replace("source 0", ""), "line 3.*no source"),
        (GML.replace("id -2", "id 0"), "line 2.*two different nodes"),
        (GML.replace("weight 1.5", ""), "line 3.*no value"),
        (GML.replace("weight 1.5", "weight 1 weight 2"), "not a number"),
        (GRAPHML.replace(">2<", "><"), "line 6.*no value"),
        (GRAPHML.replace(">a<", ">R&D<"), "&amp;"),
        (GRAPHML.replace('id="n0"', 'id="&eacute;"'), "entity"),
        (GEXF.replace('value="2"/>', 'value="2"/><attvalue for="0" value="3"/>'), "changes over time"),
        (VERTICES, "cut off"),
        (VERTICES + "*Edges\n1 4\n", "line 7.*not among"),
        (VERTICES + "*Edges\n1 2\n3", "line 8.*cut off"),
        (VERTICES + "*Edgse\n1 2\n", "line 6.*unknown"),
        (VERTICES + "*Matrix\n0 1 0\n1 0 1\n", "cut off"),
        (BANNER + "3 3 3\n2 1 1\n3 2 2\n", "cut off"),
        (BANNER + "3 3 1\n4 1 1\n", "line 3.*from 1 to 3"),
        (BANNER.replace("real", "complex") + "2 2 1\n2 1 1 1\n", "complex"),
        ("% sym unweighted\n% 3 3 3\n1 2\n", "cut off"),
        ('{"nodes": [], "links": [{"source": 1}]}', "target"),
        ('{"players": [], "projects": [], "players": [1]}', "twice"),
        ('{"players": [], "projects": [],}', "line 1, column 32"),
    ],
)
def test_refusals_name_the_cause(text, message):
    with pytest.raises(cg.InputError, match=message):
        load(text)


@pytest.mark.parametrize("text", [GML, GRAPHML, GEXF, json.dumps({"nodes": [], "links": LINKS})])
def test_no_part_of_a_file_passes_for_a_network(text):
    for length in range(1, len(text)):
        with pytest.raises(cg.InputError):
            load(text[:length])


def test_isolated_players_and_default_budgets():
    game = load(
        '<graphml><key id="b" for="node" attr.name="budget"><default>4</default></key><graph>'
        '<node id="a"><data key="b">2</data></node><node id="b"/></graph></graphml>'
    )
    assert game.budgets == {"a": 2, "b": 4}
    assert len(load("% sym unweighted\n% 1 5 5\n1 2\n").players) == 5


def write_node_link(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph, edges="links")))


def write_igraph(format):
    def write(graph, path):
        copy = igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
        copy.write(str(path), format=format)

    return write


@pytest.mark.parametrize(
    "write",
    [
        nx.write_gml,
        nx.write_graphml,
        nx.write_gexf,
        nx.write_pajek,
        nx.write_edgelist,
        nx.write_weighted_edgelist,
        write_node_link,
        lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(path),
        lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path, sep=";", decimal=","),
        *map(write_igraph, ["gml", "graphml", "graphmlz", "ncol", "pajek"]),
    ],
)
def test_what_other_libraries_write(write, tmp_path):
    graph = nx.relabel_nodes(nx.gnm_random_graph(12, 30, seed=1), lambda node: f"p{node}")
    draw = random.Random(1)
    for *_, values in graph.edges(data=True):
        values["weight"] = draw.randrange(1, 99) / 8
    write(graph, tmp_path / "network")
    expected = {"-".join(sorted(ends)): weight for *ends, weight in graph.edges(data="weight")}
    assert pairs(cg.load_game(tmp_path / "network", reward="weight")) == expected


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
def test_what_scipy_writes(dense, symmetry, tmp_path):
    graph = nx.karate_club_graph()
    matrix = nx.to_scipy_sparse_array(graph)
    scipy.io.mmwrite(tmp_path / "club.mtx", matrix.toarray() if dense else matrix, symmetry=symmetry)
    expected = {"-".join(sorted([str(u + 1), str(v + 1)])): w for u, v, w in graph.edges(data="weight")}
    assert pairs(cg.load_game(tmp_path / "club.mtx", reward="weight")) == expected

"""Edge lists and matrices, in all the ways that people save them."""

import bz2
import gzip
import io
import lzma

import pytest

import contribgames as cg
from tests.files.inputs import PLAIN, SPELLINGS
from tests.files.reading import load, pairs

PATH = {"a-b": 1.5, "b-c": 2}


@pytest.mark.parametrize("text", SPELLINGS)
def test_one_meaning(text):
    game = load(text)
    assert pairs(game) == PATH
    assert sorted(game.players) == ["a", "b", "c"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_encodings_and_packing(encoding, pack):
    game = load(pack("Source,Target,Weight\nZoë,Šárka,2\n".encode(encoding)))
    assert pairs(game) == {"Zoë-Šárka": 2}
    assert any("1252" in note for note in game.notes) == (encoding == "cp1252")


@pytest.mark.parametrize(("name", "encoding"), [("Иван", "cp1251"), ("林小岚", "gbk"), ("山田太郎", "cp932")])
def test_other_scripts_need_their_code_page(name, encoding):
    data = f"a,{name},2\n".encode(encoding)
    with pytest.raises(cg.InputError, match="--encoding"):
        load(data)
    assert load(data, encoding=encoding).players == ["a", name]


def test_one_stray_byte_leaves_the_rest_utf8():
    assert load("林小岚,Zo".encode() + b"\xeb,1\n").players == ["林小岚", "Zoë"]


@pytest.mark.parametrize("delimiter", [",", " ", "\t"])
def test_ids_keep_their_spelling(delimiter):
    names = ["NA", "null", "007", "7", "team#red", "1234567890123456789", "1234567890123456788", "1e3"]
    text = "".join(delimiter.join([*names[at : at + 2], "1"]) + "\n" for at in range(len(names) - 1))
    assert load(text).players == names


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Ann Lee,Bob Ray\nBob Ray,Cy\n", ["Ann Lee-Bob Ray", "Bob Ray-Cy"]),
        ("Ann Lee\tBob Ray\nBob Ray\tCy Dee\n", ["Ann Lee-Bob Ray", "Bob Ray-Cy Dee"]),
        ("Ann Lee   Bob\nBob       Cy\n", ["Ann Lee-Bob", "Bob-Cy"]),
        ('"Ann Lee" Bob\nBob Cy\n', ["Ann Lee-Bob", "Bob-Cy"]),
        ("Lee, A;Ray, B\nRay, B;Dee, C\n", ["Lee, A-Ray, B", "Dee, C-Ray, B"]),
        ('"Lee, ""A""",b\n"two\n#lines",b\n', ['Lee, "A"-b', "b-two\n#lines"]),
        ('"Big" Joe,O"Neil\n', ['"Big" Joe-O"Neil']),
        ("#one,#two\n#two,#three\n", ["#one-#two", "#three-#two"]),
        ("u v\nv w\n", ["u-v", "v-w"]),
        ("n1 n2\nn3 n4\n", ["n1-n2", "n3-n4"]),
        ("Node A,Node B\np,q\n", ["p-q"]),
        ("Name,Friend\np,q\n", ["p-q"]),
        ("numeric_id_1,numeric_id_2\n1,2\n", ["1-2"]),
        ("# FromNodeId\tToNodeId\n1\t2\n", ["1-2"]),
        ("1 2\t5\n2 3\t6\n", ["1-2", "2-3"]),
        ("1, 2, 5\n2, 3, 6\n", ["1-2", "2-3"]),
        ("0,1,2\na,b,2\nb,c,3\n", ["a-b", "b-c"]),
        (",0,1\n0,a,b\n1,b,c\n", ["a-b", "b-c"]),
        ("3 2\n1 2 5\n2 3 5\n", ["1-2", "2-3"]),
        ("3 2\n2 1\n1 0\n", ["2-3", "1-2", "0-1"]),
        ("V1,V2\na,b\n", ["a-b"]),
        ("v1,v2\nv3,v4\n", ["v1-v2", "v3-v4"]),
        ("NA,null\n007,7\n", ["NA-null", "007-7"]),
        ("person,friend,group\na,b,G\nb,c,G\n", ["a-b", "b-c"]),
        ("a,b\n0,3\n3,0\n", ["a-b"]),
        ("0 1\n2 0\n", ["0-1", "0-2"]),
        ("1 2 3\n2 3 1\n3 1 2\n", ["1-2", "2-3", "1-3"]),
        ("0 2 3 4\n2 0 0 0\n3 0 0 0\n4 0 0 0\n", ["1-2", "1-3", "1-4"]),
        ("0 1 0\n1 0 1\n0 1 0\n", ["1-2", "2-3"]),
        (",X7,B.M\n7,0,1\nB/M,1,0\n", ["7-B/M"]),
        ("0,1,2,3\n0,1,0,0\n1,0,0,0\n0,0,0,1\n0,0,1,0\n", ["0-1", "2-3"]),
        ("a b\nb c 2\n", ["a-b", "b-c"]),
        ("a,b,1,0\nb,c,1,1\nc,d,0,1\n", ["a-b", "b-c", "c-d"]),
        ("Zo\u00eb,a\nZoe\u0308,b\n", ["Zoë-a", "Zoë-b"]),
        ("source,target\n", []),
    ],
)
def test_layouts_that_look_alike(text, expected):
    assert list(pairs(load(text, "1"))) == expected


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        (["3,250", "1,5"], {}, [3.25, 1.5]),
        (["3,250", "1.5"], {}, [3250, 1.5]),
        (["3,250", "2"], {"decimal": ","}, [3.25, 2]),
        (["3,250", "2"], {"decimal": "."}, [3250, 2]),
        (["3.250", "2"], {}, [3.25, 2]),
        (["0,250", "2"], {}, [0.25, 2]),
        (["1.234,5", "1\u00a0234,5"], {}, [1234.5, 1234.5]),
        (["1,234,567", "1.5E+02"], {}, [1234567, 150]),
        (["\uff11\uff12", "TRUE"], {}, [12, 1]),
    ],
)
def test_numbers(cells, options, expected):
    game = load(f"source;target;weight\na;b;{cells[0]}\nb;c;{cells[1]}\n", **options)
    assert list(pairs(game).values()) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("# nothing\n", "no data"),
        ("a;b;3,250\nb;c;2\n", "line 1.*ambiguous.*--decimal"),
        ("a;b;1,5\nb;c;2.5\n", "line 1.*decimal comma"),
        ("from;to;weight;cost\na;b;3.250;1,5\n", "line 2.*ambiguous"),
        (PLAIN + "c,d,\n", "line 4.*no value"),
        (PLAIN + "a,b,\n", r"line 4 \(also line 2\).*no value"),
        (PLAIN + "c,d,about 3\n", "line 4.*'about 3'.*not a number"),
        (PLAIN + "c,d,1_000\n", "line 4.*not a number"),
        (PLAIN + "c,d,inf\n", "line 4.*infinite"),
        (PLAIN + "c,,3.5\n", "line 4.*two players"),
        (",p,q,r\na,1,0,0\nb,?,1,0\nc,0,0,1\nd,0,1,1\n", "line 3.*not a number"),
        (",p,q,r\na,1,0,0\nb,NA,1,0\nc,0,0,1\nd,0,1,1\n", "line 3.*0 and 1"),
        (",p,q\na,3,0\nb,2,7\nc,4,4\n", "line 2.*0 and 1"),
        ("r,q,p,\n0,0,1,a\n0,1,1,b\n", "matrix"),
        (PLAIN + "Lee, A,d,3\n", "line 4.*more cells"),
        (PLAIN + "c,d", "line 4.*cut off"),
        (PLAIN + '"c,d,3\nd,e,4\n', "line 4.*quote"),
        (PLAIN + "#1 fan,a,3\n", "line 4.*--no-comments"),
        (PLAIN + "c\0,d,1\n", "line 4.*NUL"),
        ("source,target,weight\n1,2,1,5\n2,3,2,5\n3,4,1,5\n", "header"),
        ("source,target,weight,weight\na,b,1,2\n", "two different columns"),
        ("target,weight\nb,1\nc,2\n", "--source-column"),
        ("1.5,a,b\n2,b,c\n", "--source-column"),
        ("a,b,c\nb,c,d\n", "hyperedges"),
        ("A title\na b 1\nb c 2\n", "differ in length"),
        ("1 2 3\n2 4\n", "line 2.*hyperedges"),
        ("a,b,x;y\nb,c,z;y\n", "--delimiter"),
        ("0 1 5\n2 0 3\n1 2 0\n", "--format matrix"),
        ("# Nodes: 3 Edges: 5\n1 2\n", "cut off"),
        (",a,b,c\na,0,1,0\nb,1,0,2\n", "square.*cut off"),
        (",a,b,c\na,0,1,0\nb,1,0,2\nd,0,2,0\n", "row for 'd'"),
        (",a,b,c\na,0,1,NA\nb,1,0,2\nc,NA,2,0\n", "line 2.*'c' is missing"),
        (",a,b,c\na,0,1,0\nb,1,0,?\nc,0,2,0\n", "line 3.*not a number"),
        ("<!DOCTYPE html><html></html>", "web page"),
        ("digraph G {\na -> b\n}\n", "no format"),
    ],
)
def test_refusals_name_the_cause(text, message):
    with pytest.raises(cg.InputError, match=message):
        load(text)


def test_a_flaw_matters_only_in_a_column_that_is_used():
    game = load("from;to;weight;cost\na;b;2;3,250\n")
    assert pairs(game) == {"a-b": 2}
    assert any("Left out 'cost'" in note for note in game.notes)


def test_options_override_the_content():
    assert pairs(load("x,p,q,w\n1,a,b,2\n", "W", source_column="P", target_column="q")) == {"a-b": 2}
    assert pairs(load("2,a,b\n", "1", source_column=2, target_column=3)) == {"a-b": 1}
    assert list(pairs(load("p,q\na,b\n", "1", header=True))) == ["a-b"]
    assert list(pairs(load("source,target\na,b\n", "1", header=False))) == ["source-target", "a-b"]
    assert list(pairs(load("a:b,c\n", "1", delimiter=":"))) == ["a-b,c"]
    assert len(load(PLAIN + "#1,a,3\n", comments=False).projects) == 3
    assert len(load(PLAIN + "#1,a,3\n", comments=True).projects) == 2
    assert pairs(load("0 1 5\n2 0 3\n1 2 0\n", format="matrix")) == {"1-2": 3, "1-3": 6, "2-3": 5}
    assert pairs(load("0 1 5\n2 0 3\n1 2 0\n", format="edges")) == {"0-1": 5, "0-2": 3, "1-2": 0}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"reward": "wieght*x*y"}, "Did you mean 'weight'"),
        ({"reward": None}, "--reward"),
        ({"source_column": "sorce"}, "Did you mean 'source'"),
        ({"format": "grapml"}, "Did you mean 'graphml'"),
        ({"repeats": "average"}, "'mean'"),
        ({"encoding": "rot13"}, "encoding"),
        ({"budget": -1}, "0 or more"),
        ({"budget": "nan"}, "0 or more"),
        ({"budget": "hours"}, "no numeric attribute"),
        ({"budget": "absent.csv"}, "no such file"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(cg.InputError, match=message):
        load(PLAIN, **options)


def test_likely_slips_in_names_are_pointed_out():
    assert any("'Ann' and 'ann'" in note for note in load("Ann,b\nann,c\n", "1").notes)


def test_paths_and_standard_input(tmp_path, monkeypatch):
    (tmp_path / "edges.GML").write_bytes(gzip.compress(b"*Vertices 2\n*Edges\n1 2 3\n"))
    assert pairs(cg.load_game(tmp_path / "edges.GML", reward="weight")) == {"1-2": 3}
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(PLAIN.encode()))))
    assert pairs(cg.load_game("-", reward="weight")) == PATH
    with pytest.raises(cg.InputError, match=r"no such file.*'edges\.GML'"):
        cg.load_game(tmp_path / "edge.gml")
    with pytest.raises(cg.InputError, match="folder"):
        cg.load_game(tmp_path)

"""A value that came with a type keeps its identity, and a number is never read again as text."""

import io
import json
import zipfile
from decimal import Decimal
from functools import cache

import numpy as np
import pandas as pd
import polars as pl
import pytest

import contribgames as cg
from contribgames.files.tables import frames
from tests.files.inputs import ROWS, workbook
from tests.files.reading import load, pairs

BIG = 1234567890123456789
LONG = list(range(1200))


@pytest.fixture(params=["pandas", "polars", "forked"])
def frame(request, monkeypatch):
    monkeypatch.setattr(frames, "polars_may_hang", lambda: request.param == "forked")
    return pd.DataFrame if request.param == "pandas" else pl.DataFrame


@pytest.mark.parametrize(
    ("sources", "targets", "players"),
    [
        ([Decimal(BIG), Decimal(BIG + 1)], [BIG + 1, 5], [str(BIG), str(BIG + 1), "5"]),
        ([Decimal("1.50"), Decimal("20.00")], [20.0, 1.125], ["1.5", "20", "1.125"]),
        ([b"bob", "é".encode()], ["é", "bob "], ["bob", "é"]),
        ([b"\xff\0", b"\0\n"], [b"\0\t", b" a"], ["0xff00", "0x0009", "0x000a", "0x2061"]),
        ([1e16, 2.0**60], [2**60, 10**16], [str(10**16), str(2**60)]),
        ([[*LONG, 1], [*LONG, 2]], [[1], [1]], [str([*LONG, 1]), "[1]", str([*LONG, 2])]),
    ],
)
def test_ids_neither_merge_nor_split(frame, sources, targets, players):
    game = cg.load_game(frame({"source": sources, "target": targets}), reward="1")
    assert game.players == players
    assert set(map(type, game.players)) == {str}


def test_arrays_and_nanoseconds_tell_ids_apart(frame):
    times = np.array([1, 2], "datetime64[ns]")
    for ids in (times, [np.array([*LONG, end, *LONG]) for end in (1, 2)]):
        assert len(cg.load_game(frame({"source": ids, "target": ["a", "a"]}), reward="1").players) == 3


@pytest.mark.parametrize("decimal", [None, ".", ","])
def test_a_typed_number_has_no_decimal_mark(frame, decimal):
    columns = {"source": ["a", "b"], "target": ["b", "c"], "weight": [1.125, 2.0], "other": ["1,5", "2"]}
    assert pairs(cg.load_game(frame(columns), reward="weight", decimal=decimal)) == {"a-b": 1.125, "b-c": 2}
    budgets = frame({"player": ["a", "b"], "budget": [Decimal("1.125"), Decimal("2.000")]})
    game = load("a,b\n", "x*y", budget=budgets, decimal=decimal)
    assert game.budgets == {"a": 1.125, "b": 2}
    rows = frame({"project": ["e1"], "player": ["a"], "effort": [1.125]})
    assert cg.load_state(game, rows, decimal=decimal).to_records()[0]["effort"] == 1.125


@cache
def typed_files():
    parquet = io.BytesIO()
    pl.DataFrame({"from": ["a"], "to": ["b"], "weight": [1.125], "other": ["1,5"]}).write_parquet(parquet)
    links = [{"source": "a", "target": "b", "weight": 1.125, "other": "1,5"}]
    return {
        "parquet": parquet.getvalue(),
        "xlsx": workbook(edges=[["from", "to", "weight", "other"], ["a", "b", 1.125, "1,5"]]),
        "matrix": workbook(matrix=[[None, "a", "b"], ["a", 0, 1.125], ["b", 1.125, 0]]),
        "node-link": json.dumps({"nodes": [{"id": "a"}, {"id": "b"}], "links": links}),
        "gml": 'graph [ edge [ source "a" target "b" weight 1.125 other "1,5" ] ]',
        "gexf": '<gexf><graph><edge source="a" target="b" weight="1.125"/></graph></gexf>',
        "graphml": '<graphml><key id="weight" attr.type="double"/><graph>'
        '<edge source="a" target="b"><data key="weight">1.125</data></edge></graph></graphml>',
    }


@pytest.mark.parametrize("name", typed_files())
def test_numbers_of_typed_files_ignore_the_decimal_comma(name):
    assert pairs(load(typed_files()[name], decimal=",")) == {"a-b": 1.125}


def test_text_beside_a_number_of_the_same_look_is_still_text():
    data = workbook(edges=[["from", "to", "weight"], ["a", 1.125, 1.125], ["b", "1.125", "1.125"]])
    assert pairs(load(data, decimal=",")) == {"1.125-a": 1.125, "1.125-b": 1125}


def repacked(data, renamed):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            content = old.read(name).decode()
            new.writestr(renamed(name), renamed(content) if name.endswith(".rels") else content)
    return packed.getvalue()


@pytest.mark.parametrize(("folder", "main"), [("xl/", "book2.xml"), ("data/in/", "Main.xml"), ("", "w.xml")])
def test_the_main_part_of_a_workbook_may_have_any_name(folder, main):
    data = workbook(edges=ROWS)
    moved = repacked(data, lambda text: text.replace("workbook.xml", main).replace("xl/", folder))
    assert pairs(load(moved)) == {"007-12": 1e-12, "12-NA": 3.125}


def test_a_document_is_no_workbook():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("_rels/.rels", '<R><Relationship Type="x/officeDocument" Target="word/d.xml"/></R>')
        archive.writestr("word/d.xml", "<document/>")
    with pytest.raises(cg.InputError, match="no xlsx workbook"):
        load(packed.getvalue())

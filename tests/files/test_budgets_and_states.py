import io
import json

import pandas as pd
import pytest

import contribgames as cg
from tests.files.reading import load

EDGES = "1,2\n2,3\n"


@pytest.mark.parametrize(
    "text",
    [
        "player,budget\n1,3\n2,1.5\n3,2\n",
        "Staff\n\nBUDGET;Age;Name\n3;40;1\n1,5;41;2\n2;42;3\n6,5;;Total\n",
        "id,hours\n1,3\n2,1.5\n3,2\n",
        "Id,Label,budget\nx,1,3\ny,2,1.5\nz,3,2\n",
        "1 3\n2 1.5\n3 2\n3 2\n",
        '{"1": 3, "2": 1.5, "3": 2}',
    ],
)
def test_tables_of_budgets(text, tmp_path):
    (tmp_path / "staff").write_text(text, "utf-16" if "Staff" in text else "utf-8")
    assert load(EDGES, "x*y", budget=str(tmp_path / "staff")).budgets == {"1": 3, "2": 1.5, "3": 2}


def test_budgets_in_python_and_players_without_projects():
    expected = {"1": 3, "2": 1, "3": 2, "loner": 9}
    frame = pd.DataFrame({"who": list(expected), "age": 1, "hours": list(expected.values())})
    assert load(EDGES, "x*y", budget=frame, budget_column="hours").budgets == expected
    assert load(EDGES, "x*y", budget=pd.Series(expected)).budgets == expected
    assert any("'loner'" in note for note in load(EDGES, "x*y", budget=expected).notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("player,budget\n1,1\n2,1\nthree,1\n", "'3' has no budget.*'three'"),
        ("player,budget\n1,1\n2,-1\n3,1\n", "line 3.*0 or more"),
        ("player,budget\n1,1\n2,\n3,1\n", "line 3"),
        ("player,budget\n1,1\n2,1\n3,1\n1,2\n", "line 5.*second"),
        ("player;budget\n1;3,250\n2;1\n3;1\n", "--decimal"),
        ("player,age,hours\n1,1,1\n2,1,1\n3,1,1\n", "--budget-column"),
    ],
)
def test_bad_budgets(text, message):
    with pytest.raises(cg.InputError, match=message):
        load(EDGES, "x*y", budget=io.StringIO(text))


GAME = cg.Game.from_arrays([1, 2], [2, 3], reward="x*y", budget=1)
ROWS = [{"project": "e1", "player": 1, "effort": 1.0}, {"project": "e2", "player": 2, "effort": 0.5}]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(ROWS),
        json.dumps({"status": "found", "state": ROWS}),
        "project,player,effort\ne1,1,1\ne2,2,0.5\ne2,3,0\n",
        "Plan\n\nEffort;Player;Project;Note\n1;1;e1;\n0,5;2;e2;half\n",
        "e1 1 1\ne2 2 .5\n",
    ],
)
def test_states(text):
    assert cg.load_state(GAME, io.StringIO(text)).to_records() == ROWS


def test_states_in_python():
    assert cg.load_state(GAME, pd.DataFrame(ROWS)) == cg.load_state(GAME, ROWS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("project,player,effort\ne1,9,1\n", "line 2.*no player '9'"),
        ("project,player,effort\ne1,3,1\n", "line 2.*no member"),
        ("project,player,effort\ne1,2,1\ne2,2,0.1\n", "over its budget"),
        ("project,player,effort\ne1,2,\n", "line 2.*missing"),
        ("project,player,effort\ne1,2,0,5\n", "line 2.*more cells"),
        ("player,budget,effort,utility\n1,1,1,0\n", "needs the columns"),
        ('{"status": "none", "state": null}', "'none'.*no state"),
        ('{"format": "contribgames-state", "version": 2, "state": []}', "version 2"),
        (json.dumps(GAME.to_dict()), "no efforts"),
    ],
)
def test_bad_states(text, message):
    with pytest.raises(cg.InputError, match=message):
        cg.load_state(GAME, io.StringIO(text))

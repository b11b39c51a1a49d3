import math

import pytest

import contribgames as cg

GAME = cg.Game.from_arrays(["a", "b"], ["b", "c"], reward="w*x*y", budget=0.3, parameters={"w": [3, 2]})


def state(*rows):
    return cg.State.from_records(
        GAME, [dict(zip(("project", "player", "effort"), r, strict=True)) for r in rows]
    )


def test_welfare_and_utilities():
    made = state(("e2", "c", 0.3), ("e1", "b", 0.1), ("e1", "a", 0.3), ("e2", "b", 0.2))
    assert dict(made.utilities) == pytest.approx({"a": 0.09, "b": 0.21, "c": 0.12})
    assert made.welfare == pytest.approx(0.42)
    assert [row["effort"] for row in made.to_records()] == [0.3, 0.1, 0.2, 0.3]


def test_rounding_is_pulled_inside_the_budget():
    assert state(("e1", "a", 0.3 + 1e-10)).to_records()[0]["effort"] == pytest.approx(0.3, abs=1e-15)
    assert state(("e1", "a", -1e-17)).to_records() == []


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("e1", "b", 0.2), ("e2", "b", 0.100001)], "'b' spends 0.300001.*budget of 0.3"),
        ([("e1", "z", 0.1)], "row 1.*no player 'z'"),
        ([("e9", "a", 0.1)], "no project 'e9'"),
        ([("e2", "a", 0.1)], "'a' is no member"),
        ([("e1", "a", 0.1), ("e1", "a", 0.1)], "row 2.*second effort"),
        *(([("e1", "a", effort)], "effort must be") for effort in (-0.1, math.nan, math.inf, "0.1", None)),
    ],
)
def test_bad_rows(rows, message):
    with pytest.raises(cg.InputError, match=message):
        state(*rows)


@pytest.mark.parametrize("rows", [None, "e1", {"e1": 1}, [("e1", "a", 1)], [{"project": "e1"}]])
def test_rows_of_another_shape(rows):
    with pytest.raises(cg.InputError):
        cg.State.from_records(GAME, rows)

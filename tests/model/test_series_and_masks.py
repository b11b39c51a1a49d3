"""Each value reaches the player or the edge that it was written beside, and a hidden one reaches nobody."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import contribgames as cg
from tests.files.reading import pairs

HOURS = {2: 10.0, 0: 20.0, 1: 30.0}
STAFF = pd.DataFrame({"id": list(HOURS), "hours": list(HOURS.values())})
MORE = pd.DataFrame({"id": [7, 2, 0, 1], "hours": [5.0, 10, 20, 30]})


def game(**options):
    return cg.Game.from_arrays([0, 1], [1, 2], **{"reward": "x*y", **options})


@pytest.mark.parametrize(
    "table",
    [
        STAFF,
        STAFF.sort_values("id"),
        MORE[MORE.id < 7],
        STAFF.set_axis(["x", "y", "z"]),
        STAFF.set_axis([0, 0, 1]),
        STAFF.rename_axis("row"),
        STAFF.set_index("id", drop=False),
        STAFF.set_index(["hours", "id"], drop=False),
        STAFF.convert_dtypes(),
    ],
)
def test_columns_of_one_table_go_by_row(table):
    for hours in (table.hours, table.hours + 0 * table.id):
        assert game(players=table.id, budget=hours).budgets == HOURS


def test_rows_are_found_where_the_index_cannot_hold_the_ids():
    assert game(players=MORE[MORE.id < 7].id, budget=MORE.hours.loc[[3, 1, 2]]).budgets == HOURS
    named = cg.Game.from_arrays(["a"], ["b"], reward="x*y", players=["c", "a", "b"], budget=STAFF.hours)
    assert named.budgets == {"c": 10, "a": 20, "b": 30}


@pytest.mark.parametrize("players", [None, [1, 2, 0], range(3), STAFF.id, STAFF.sort_values("id").id])
@pytest.mark.parametrize(
    "budget", [pd.Series(HOURS), STAFF.set_index("id").hours, STAFF.groupby("id").hours.sum(), HOURS]
)
def test_an_index_of_ids_goes_by_id(players, budget):
    assert game(players=players, budget=budget).budgets == HOURS


def test_a_dictionary_that_looks_like_rows_gets_a_note():
    made = game(players=[2, 0, 1], budget=pd.Series(dict(sorted(HOURS.items()))))
    assert made.budgets == HOURS
    assert "read as the players' ids" in made.notes[0]


@pytest.mark.parametrize(
    ("players", "budget", "message"),
    [
        (list(HOURS), STAFF.hours, "ids or a table's row numbers"),
        (pd.Series(list(HOURS)), pd.Series(list(HOURS.values())), "ids or a table's row numbers"),
        (MORE[1:].id, STAFF.hours, "ids or a table's row numbers"),
        (STAFF.id, STAFF.hours[::-1], "ids or a table's row numbers"),
        (list(HOURS), pd.Series({2: 1, 0: 2, 11: 3}), "player 1 has no budget"),
        (None, pd.Series([1, 2, 3, 4], [0, 1, 2, 1]), "player 1 has two different budgets"),
        (None, {0: 1, 1: 1, 2: 1, "2": 5}, "two different budgets"),
    ],
)
def test_budgets_of_doubtful_owners_are_refused(players, budget, message):
    with pytest.raises(cg.InputError, match=message):
        game(players=players, budget=budget)


def test_columns_of_edges_go_by_position_unless_an_index_says_otherwise():
    edges = pd.DataFrame({"a": ["r", "q", "p"], "b": ["s", "r", "q"], "w": [1, 2, 3]}, [2, 0, 1])

    def weights(w, targets=edges.b):
        return pairs(cg.Game.from_arrays(edges.a, targets, reward="w", parameters={"w": w}))

    assert weights(edges.w) == weights(edges.set_index(["a", "b"]).w) == {"r-s": 1, "q-r": 2, "p-q": 3}
    for arguments in ([edges.w.sort_index()], [edges.groupby(["a", "b"]).w.sum()], [1, edges.b[::-1]]):
        with pytest.raises(cg.InputError, match="order"):
            weights(*arguments)


def hidden(values):
    """Ways to leave out the last value."""
    *known, _ = values
    masked = np.ma.array(values, mask=[*[False] * len(known), True])
    gaps = [[*known, gap] for gap in (np.ma.masked, pd.NA)]
    return [masked, masked.astype(object), *gaps, pd.Series(gaps[1], dtype="Int64"), pd.Series(gaps[1])]


@pytest.mark.filterwarnings("error")
def test_a_masked_value_is_refused_as_nan_is():
    for weights in [*hidden([1, 2]), np.ma.masked, np.ma.array(3, mask=True), pd.NA]:
        with pytest.raises(cg.InputError, match="no value"):
            game(reward="w*x*y", parameters={"w": weights})
        assert len(game(parameters={"w": weights}).projects) == 2
    for budget in [*hidden([1, 2, 3]), np.ma.masked, pd.NA, {0: 1, 1: 1, 2: np.ma.masked}]:
        with pytest.raises(cg.InputError, match="budget"):
            game(budget=budget)
    for ids in hidden([0, 1, 2]):
        with pytest.raises(cg.InputError):
            cg.Game.from_arrays([3, 4, 5], ids, reward="x*y")
        with pytest.raises(cg.InputError):
            game(players=ids)
    for gap in (np.ma.masked, np.ma.array(1.0, mask=True), pd.NA):
        with pytest.raises(cg.InputError, match="effort"):
            cg.State.from_records(game(), [{"project": "e1", "player": 0, "effort": gap}])
        with pytest.raises(cg.InputError, match="no value"):
            cg.Game.from_networkx(nx.Graph([(0, 1, {"w": gap})]), reward="w")
    assert pairs(game(reward="w", parameters={"w": np.ma.array([4, 5], mask=False)})) == {"0-1": 4, "1-2": 5}


def test_a_matrix_may_hide_only_its_diagonal_or_one_triangle():
    full = np.array([[9, 1, 2], [1, 9, 3], [2, 3, 9]])
    half = np.ma.array(full, mask=np.tri(3))
    assert pairs(cg.load_game(half, reward="weight")) == {"0-1": 1, "0-2": 2, "1-2": 3}
    masked = np.ma.masked_equal(full, 2)
    gaps = masked.astype(float).filled(np.nan)
    for matrix, format in [
        (masked, None),
        (gaps, None),
        (masked, "incidence"),
        (sparse.coo_array(gaps), "incidence"),
    ]:
        with pytest.raises(cg.InputError, match=r"entry \[0, 2\] has no value"):
            cg.load_game(matrix, reward="1", format=format)

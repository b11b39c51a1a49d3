import math
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import pandas as pd
import polars as pl
import pytest

import contribgames as cg
from contribgames.report import palette
from tests.report.figures import drawn, texts, words

GAMES = [
    ("x*y", 6, "exact", 1.25, 1.25),
    ("x*y", 12, "bounded", 1.5, 2.0),
    ("$a$*min(x,y)", 6, "exact", math.inf, math.inf),
    ("$a$*min(x,y)", 12, "none", None, None),
    ("$a$*min(x,y)", 12, "unknown", 1.0, 2.0),
]


def rows(**settings):
    return [
        {"row": row, "model": "erdos-renyi", "players": players, "reward": reward, **settings, "repeat": 0}
        | {"prices_status": status, "anarchy_lower": lower, "anarchy_upper": upper, "seconds": 1.0 + row}
        for row, (reward, players, status, lower, upper) in enumerate(GAMES)
    ]


def marks(ax, marker):
    return [tuple(point) for line in ax.lines if line.get_marker() == marker for point in line.get_xydata()]


def has_bound(ax):
    return any(
        line.get_color() == palette.DEVIATION and list(line.get_ydata()) == [2, 2] for line in ax.lines
    )


@pytest.mark.parametrize("frame", [pl.DataFrame, pd.DataFrame])
def test_exact_bounded_infinite_and_missing_prices_look_different(frame):
    ax = drawn(frame(rows()))
    assert marks(ax, "o") == [(pytest.approx(-0.2), 1.25)]
    spans = [segment.tolist() for lines in ax.collections for segment in lines.get_segments()]
    assert spans == [[[pytest.approx(0.2), 1.5], [pytest.approx(0.2), 2.0]]]
    assert marks(ax, "x") == [(pytest.approx(0.8), ax.get_ylim()[1])]
    assert [label.get_text() for label in ax.get_xticklabels()] == ["x*y", "$a$*min(x,y)"]
    assert {"players: 6", "players: 12"} <= set(texts(ax))
    assert "Left out: 1 game without an equilibrium and 1 game without a value." in words(ax)
    assert has_bound(ax)


@pytest.mark.parametrize("settings", [{"concept": "nash"}, {"model": "teams"}, {"model": None}])
def test_the_bound_is_not_drawn_where_the_paper_gives_none(settings):
    assert not has_bound(drawn(pl.DataFrame(rows(**settings))))


def test_any_column_can_be_plotted():
    ax = drawn(pl.DataFrame(rows()), x="players", y="seconds", by="model")
    assert sorted(height for _, height in marks(ax, "o")) == [1, 2, 3, 4, 5]
    assert "Pooled over reward." in words(ax)
    assert not has_bound(ax)


def test_a_saved_table_is_drawn_from_its_path(tmp_path):
    table = pl.DataFrame(rows())
    table.write_csv(tmp_path / "results.csv")
    table.write_parquet(tmp_path / "results.parquet")
    pictures = set()
    for source in (table, tmp_path / "results.csv", str(tmp_path / "results.parquet")):
        cg.draw(source, tmp_path / "study.svg")
        pictures.add((tmp_path / "study.svg").read_bytes())
    assert len(pictures) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"y": "anarchi"}, "Did you mean 'anarchy'"),
        ({"y": "reward"}, "more than numbers"),
        ({"around": 1}, "around"),
    ],
)
def test_bad_columns_are_refused(options, message):
    with pytest.raises(cg.InputError, match=message):
        drawn(pl.DataFrame(rows()), **options)


def test_a_table_without_results_is_refused(tmp_path):
    (tmp_path / "broken.parquet").write_text("row")
    sources = {"no rows": pl.DataFrame(), "no measure": pl.DataFrame({"a": [1]})}
    sources |= {"cannot read": tmp_path / "broken.parquet", "load_game": "example:product-path"}
    for message, source in sources.items():
        with pytest.raises(cg.InputError, match=message):
            drawn(source)


@pytest.mark.parametrize(("delimiter", "mark"), [(",", "."), (";", ","), (";", "."), ("\t", ",")])
def test_a_saved_table_keeps_its_names_and_numbers(tmp_path, delimiter, mark):
    lines = ["row|file|size|repeat|solve_status|ratio|seconds", "1|007|10|1|none|NA|0~5"]
    lines += ["2|7|9|1|none|1~125|1", "3|7|10|1|none|1~250|1"]
    (tmp_path / "study.csv").write_text("\n".join(lines).replace("|", delimiter).replace("~", mark))
    ax = drawn(tmp_path / "study.csv")
    assert [label.get_text() for label in ax.get_xticklabels()] == ["007", "7"]
    assert [text for text in texts(ax) if text.startswith("size")] == ["size: 9", "size: 10"]
    assert sorted(line.get_ydata()[0] for line in ax.lines if len(line.get_ydata())) == [1.125, 1.25]
    assert "1 game without an equilibrium" in words(ax)


def test_pictures_in_threads_are_those_drawn_alone(tmp_path):
    def picture(number):
        cg.draw(pl.DataFrame(rows()), tmp_path / f"{number}.svg")
        return (tmp_path / f"{number}.svg").read_bytes()

    with matplotlib.rc_context({"axes.facecolor": "red"}), ThreadPoolExecutor(3) as pool:
        assert set(pool.map(picture, range(3))) == {picture("alone")}
        assert matplotlib.rcParams["axes.facecolor"] == "red"

"""A row's figures against closed forms, and the summary against the rows."""

import json
import statistics

import pytest

import contribgames as cg
from contribgames.cli import main
from contribgames.sweep.config import read_study
from tests.sweep.studies import run_here, study_of, written


def rows_of(folder, **parts):
    return run_here(study_of(folder, **parts), folder / "results.csv").to_dicts()


def test_every_measure_on_a_path_whose_middle_edge_is_best(tmp_path):
    (tmp_path / "path.csv").write_text("source,target,w\na,b,2\nb,c,3\nc,d,2\n")
    top = 'measure = ["solve", "optimum", "prices", "simulate"]'
    (row,) = rows_of(tmp_path, top=top, network='file = "path.csv"', game='reward = "w*x*y"')
    prices = {f"{price}_{end}": 8 / 6 for price in ("anarchy", "stability") for end in ("lower", "upper")}
    expected = prices | {"solve_welfare": 6, "optimum_welfare": 8, "ratio": 8 / 6, "simulate_welfare": 6}
    assert {name: row[name] for name in expected} == pytest.approx(expected, rel=1e-4)
    statuses = [row[name] for name in row if name.endswith("status")]
    assert statuses == ["done", "found", "optimal", "exact", "converged"]
    assert (row["player_count"], row["project_count"], row["note"]) == (4, 3, None)


def test_no_equilibrium_is_an_answer_without_figures(tmp_path):
    top = 'measure = ["solve", "optimum", "prices"]'
    (row,) = rows_of(tmp_path, top=top, network='file = "example:linear-triangle"', game="")
    assert (row["status"], row["solve_status"], row["prices_status"]) == ("done", "none", "none")
    assert row["solve_welfare"] is row["ratio"] is row["anarchy_lower"] is None


def test_a_game_that_times_out_says_so(tmp_path):
    network = 'model = "erdos-renyi"\nplayers = 300\ndegree = 6'
    (row,) = rows_of(tmp_path, top="time_limit = 0.001", network=network, game='reward = "log(1+x*y)"')
    assert (row["status"], row["solve_status"], row["ratio"]) == ("timeout", "unknown", None)
    assert "time limit" in row["note"]


def test_a_run_that_is_cut_short_is_open(tmp_path):
    top = 'measure = "simulate"\nsimulate.max_rounds = [1, 10000]'
    short, long = rows_of(tmp_path, top=top, network='model = "path"\nplayers = 20')
    assert (short["status"], short["simulate_status"], short["simulate_rounds"]) == ("open", "limit", 1)
    assert (long["status"], long["simulate_status"]) == ("done", "converged")


def test_a_game_that_cannot_be_built_says_so(tmp_path):
    game = 'reward = "w*x*y"\nw = "choice(1, 1, 1, 1, 1, -1)"'
    rows = rows_of(tmp_path, top="repeats = 12", game=game)
    assert {row["status"] for row in rows} == {"done", "failed"}
    assert all("the reward 'w*x*y'" in row["note"] for row in rows if row["status"] == "failed")


def test_a_measure_that_fails_leaves_the_others(tmp_path, monkeypatch):
    monkeypatch.setattr(cg, "solve", lambda game, **options: 1 / 0)
    (row,) = rows_of(tmp_path)
    assert (row["status"], row["solve_status"], row["optimum_welfare"]) == ("failed", "failed", 4)
    assert "ZeroDivisionError" in row["note"]


def test_the_summary_and_the_plot_of_a_finished_study(tmp_path, capsys):
    network = 'model = "erdos-renyi"\nplayers = [10, 30]\ndegree = 3'
    path = written(tmp_path, top="repeats = 3", network=network, game='reward = "w*x*y"\nw = "uniform(1, 9)"')
    rows = run_here(read_study(path), tmp_path / "results.csv").to_dicts()
    words = ["sweep", str(path), "-o", str(tmp_path / "results.csv")]
    assert main([*words, "--json", "--plot", str(tmp_path / "plot.svg")]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert (summary["games"], summary["done"], summary["failed"]) == (6, 6, 0)
    for group, players in zip(summary["groups"], [10, 30], strict=True):
        ratios = [row["optimum_welfare"] / row["solve_welfare"] for row in rows if row["players"] == players]
        assert (group["players"], group["games"], group["max_ratio"]) == (players, 3, max(ratios))
        assert group["mean_ratio"] == pytest.approx(statistics.mean(ratios))
    assert "<svg" in (tmp_path / "plot.svg").read_text()
    assert main(words) == 0
    verdict, heading, small, _ = capsys.readouterr().out.splitlines()
    assert (verdict, heading.split()[:2], small.split()[:2]) == (
        "6 games: 6 done.",
        ["players", "games"],
        ["10", "3"],
    )

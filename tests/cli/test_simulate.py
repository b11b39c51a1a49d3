"""`contribgames simulate`."""

import csv
import json

import pytest

import contribgames as cg
from contribgames.cli import main

STALLING = ["simulate", "example:no-convergence", "--start", "example:no-convergence:start"]


def test_json_is_what_python_gives(capsys):
    assert main([*STALLING, "--schedule", "concurrent", "--seed", "4", "--json"]) == 0
    start = cg.examples()["no-convergence"].state("start")
    expected = cg.simulate(start.game, start=start, schedule="concurrent", seed=4).to_dict()
    assert json.loads(capsys.readouterr().out) == expected


def test_a_saved_run_is_a_start_for_the_next(tmp_path, capsys):
    path = str(tmp_path / "state.csv")
    assert main([*STALLING, "-o", path]) == 0
    assert main(["simulate", "example:no-convergence", "--start", path]) == 0
    assert "Stalled after 0 rounds and 0 moves." in capsys.readouterr().out


def test_the_record_is_written_as_csv_with_names_kept_as_text(tmp_path):
    edges, record = tmp_path / "edges.csv", tmp_path / "moves.csv"
    edges.write_text("source,target\n=SUM(1),b\n")
    options = ["--reward", "3*x*y", "--schedule", "round-robin", "-o", str(record)]
    assert main(["simulate", str(edges), *options, "--table", "moves"]) == 0
    assert list(csv.reader(record.read_text().splitlines())) == [
        ["move", "round", "player", "project", "before", "effort", "welfare"],
        ["1", "3", "'=SUM(1)", "e1", "0", "1", "6"],
        ["1", "3", "b", "e1", "0", "1", "6"],
    ]
    assert main(["simulate", str(edges), *options, "--table", "welfare"]) == 0
    assert record.read_text() == "round,welfare\n0,0\n3,6\n"


def test_every_move_of_a_long_run_is_written(run):
    line = "simulate example:linear-triangle --moves better --max-rounds 25000"
    moves = run(f"{line} --json").json["moves"]
    rows = csv.DictReader(run(f"{line} --table moves").out.splitlines())
    assert {int(row["move"]) for row in rows} == set(range(1, moves + 1))
    assert moves > 6_000


def test_a_series_is_written_with_a_row_for_each_run(tmp_path, capsys):
    path = tmp_path / "runs.csv"
    assert main([*STALLING, "--runs", "3", "-o", str(path)]) == 0
    assert capsys.readouterr().out.startswith("0 of 3 runs converged; 3 stalled.")
    rows = csv.DictReader(path.read_text().splitlines())
    assert [(row["seed"], row["status"]) for row in rows] == [(seed, "stalled") for seed in "012"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--schedule", "sync"], "schedule cannot be 'sync'"),
        (["--start", "evn"], "Did you mean 'even'"),
        (["--runs", "0"], "runs must be"),
        (["--max-rounds", "-1"], "max_rounds must be"),
        (["--runs", "2", "--to", "gexf"], "no single state"),
        (["--table", "runs"], "needs --runs"),
    ],
)
def test_bad_options_are_refused_before_the_game_is_read(options, message, capsys):
    assert main(["simulate", "missing.csv", *options]) == 2
    assert message in capsys.readouterr().err

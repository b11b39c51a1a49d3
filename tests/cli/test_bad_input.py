"""Bad input gives exit code 2 and one message, and leaves the folder as it was."""

from pathlib import Path

import pytest

import contribgames as cg

FILES = {
    "empty.csv": "",
    "teams.txt": "a b c\n",
    "stranger.csv": "project,player,effort\ne1,nobody,1\n",
    "greedy.csv": "project,player,effort\ne1,u,2\n",
    "f.cnf": "p cnf 1 1\n1 0\n",
    "kept.json": "the old file",
}

LINES = [
    ("solve edges.csv --reward x*y^2", "symmetric"),
    ("solve edges.csv --reward 1-x*y", "decreas"),
    ("solve edges.csv --reward x*y-5", "negative"),
    ("solve edges.csv --reward log(x*y)", "log(x*y)"),
    ("solve edges.csv --reward x*y/0", "x*y/0"),
    ("solve edges.csv --reward wieght*x*y", "Did you mean 'weight'?"),
    ("solve edges.csv --reward sqrt(x*y", "5"),
    ("solve edges.csv --reward 9^9^9^9*x*y", "9^9^9^9"),
    ("solve edges.csv --reward 'lambda x: x'", "lambda"),
    (f"solve edges.csv --reward {'(' * 300}x*y{')' * 300}", "nest"),
    ("solve edges.csv", "--reward"),
    ("solve teams.txt --format hyperedges --reward x*y", "efforts"),
    ("solve edges.csv --reward x*y --budget -1", "budget"),
    ("solve edges.csv --reward x*y --budget nan", "budget"),
    ("solve edges.csv --reward x*y --format grapml", "graphml"),
    ("solve absent.csv --reward x*y -o kept.json", "absent.csv"),
    ("solve empty.csv --reward x*y", "empty"),
    ("solve . --reward x*y", "folder"),
    ("solve example:product-pth", "Did you mean 'product-path'?"),
    ("examples product-pth", "Did you mean 'product-path'?"),
    ("check example:product-path stranger.csv", "nobody"),
    ("check example:product-path greedy.csv", "budget"),
    ("check - -", "only one"),
    ("reduce f.cnf --assignment -1", "does not satisfy"),
    ("reduce f.cnf --assignment absent.txt", "names no file"),
    ("reduce f.cnf --state greedy.csv --assignment 1", "neither"),
    ("solve edges.csv --reward x*y -o ./edges.csv", "would replace an input"),
    ("check example:product-path greedy.csv -o greedy.csv", "would replace an input"),
    # These faults are found before the game is read, or the message would be about absent.csv.
    ("solve absent.csv --concept stong", "Did you mean 'strong'?"),
    ("solve absent.csv --time-limit 0", "time limit"),
    ("optimum absent.csv --time-limit nan", "time limit"),
    ("solve absent.csv --tolerance 2", "tolerance"),
    ("solve absent.csv -o nowhere/state.json", "nowhere"),
    ("solve absent.csv -o state.docx", "docx"),
    ("solve absent.csv -o .", "folder"),
    ("describe absent.csv -o a.svg", "picture"),
    ("solve absent.csv --to csv --json", "both be printed"),
    ("solve absent.csv -o a.csv --table plyers", "players"),
    ("convert absent.csv --to grapml", "graphml"),
]


@pytest.mark.parametrize(("line", "cause"), LINES, ids=[line[:60] for line, _ in LINES])
def test_bad_input_is_one_message(run, line, cause):
    for name, text in FILES.items():
        Path(name).write_text(text)
    before = {path: path.read_bytes() for path in Path().iterdir()}
    outcome = run(line)
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.count("Error: ") == 1
    assert cause in outcome.err.partition("Error: ")[2]
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(
    "line", ["slove", "solve", "solve edges.csv --rewad x*y", "solve a --time-limit soon"]
)
def test_a_wrong_command_line_shows_the_usage(run, line):
    outcome = run(line)
    assert (outcome.code, outcome.out) == (2, "")
    assert "Usage" in outcome.err


def wrapped_interrupt():
    error = SystemError("a kernel returned a result with an exception set")
    error.__cause__ = KeyboardInterrupt()
    return error


@pytest.mark.parametrize(
    ("error", "code", "message"),
    [
        (ZeroDivisionError("oops"), 70, "Internal error: ZeroDivisionError: oops"),
        (EOFError(), 70, "Internal error"),
        (MemoryError(), 3, "out of memory"),
        (wrapped_interrupt(), 130, "Interrupted."),
    ],
)
def test_a_failure_never_reads_as_a_definite_no(run, monkeypatch, error, code, message):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(cg, "solve", fail)
    outcome = run("solve example:product-path")
    assert outcome.code == code
    assert message in outcome.err
    assert "Traceback" not in outcome.err
    monkeypatch.setenv("CONTRIBGAMES_DEBUG", "1")
    assert "Traceback" in run("solve example:product-path").err

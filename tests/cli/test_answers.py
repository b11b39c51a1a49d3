"""Each command's answer, exit code and files."""

import gzip
import json
from pathlib import Path

import pytest

import contribgames as cg

GAME = "edges.csv --reward weight*x*y"


@pytest.mark.parametrize("command", ["describe", "solve", "optimum", "prices"])
def test_a_command_prints_what_its_call_returns(run, command):
    result = getattr(cg, command)(cg.load_game("edges.csv", reward="weight*x*y"))
    assert run(f"{command} {GAME}")[:2] == (0, f"{result!r}\n")
    assert run(f"{command} {GAME} --json").json == json.loads(json.dumps(result.to_dict()))


@pytest.mark.parametrize(
    ("line", "code", "status"),
    [
        ("solve example:product-path", 0, "found"),
        ("solve example:linear-triangle", 1, "none"),
        ("solve example:linear-triangle --concept nash", 0, "found"),
        ("solve example:sqrt-triangle --time-limit 1e-9", 3, "unknown"),
        ("check example:product-path example:product-path:equilibrium", 0, "stable"),
        ("check example:product-path example:product-path:optimum", 1, "unstable"),
        ("check example:product-path example:product-path:optimum --concept nash", 0, "stable"),
        ("optimum example:sqrt-triangle --time-limit inf", 0, "optimal"),
        ("prices example:product-path", 0, "exact"),
        ("prices example:linear-triangle", 1, "none"),
    ],
)
def test_the_exit_code_follows_the_status(run, line, code, status):
    outcome = run(f"{line} --json")
    assert (outcome.code, outcome.json["status"]) == (code, status)


def test_alpha_is_given_on_request(run):
    line = "check example:product-path:eps=0.25 example:product-path:optimum --json"
    assert "alpha" not in run(line).json
    assert run(f"{line} --alpha").json["alpha"] == pytest.approx(1.25, rel=1e-4)


def test_the_tolerance_reaches_the_call(run):
    assert run(f"solve {GAME} --tolerance 0.001 --json").json["tolerance"] == 0.001


def test_notes_go_to_standard_error(run):
    Path("loop.csv").write_text("source,target\na,b\nb,b\n")
    outcome = run("solve loop.csv --reward x*y --json")
    assert outcome.json["welfare"] == 2
    assert "Note: " in outcome.err
    assert "loop" in outcome.err


@pytest.mark.parametrize("extension", ["json", "csv", "xlsx", "parquet"])
def test_check_reads_back_what_solve_wrote(run, extension):
    assert run(f"solve {GAME} -o state.{extension}").code == 0
    verdict = run(f"check {GAME} state.{extension} --json").json
    assert (verdict["status"], verdict["welfare"]) == ("stable", 6)


@pytest.mark.parametrize(
    ("name", "mark"), [("a.svg", b"<svg"), ("a.PNG", b"PNG"), ("a.tikz", b"tikzpicture")]
)
def test_a_picture_is_chosen_by_its_extension(run, name, mark):
    assert run(f"solve {GAME} -o {name}").code == 0
    assert mark in Path(name).read_bytes()


@pytest.mark.parametrize("target", ["-o g.json", "-o g.graphml", "-o g.gexf", "-o g.xml --to graphml"])
def test_a_converted_game_has_the_same_answer(run, target):
    assert run(f"convert {GAME} --budget 2 {target}").code == 0
    assert run(f"solve {target.split()[1]} --json").json["welfare"] == 24


def test_an_answer_without_a_state_keeps_its_exit_code_and_the_old_table(run):
    Path("state.csv").write_text("old")
    outcome = run("solve example:linear-triangle -o state.csv")
    assert (outcome.code, Path("state.csv").read_text()) == (1, "old")
    assert outcome.out.startswith("No pairwise equilibrium")
    assert "nothing was written" in outcome.err
    assert run("solve example:linear-triangle --to csv")[:2] == (1, "")
    assert run("solve example:linear-triangle -o none.json").code == 1
    assert json.loads(Path("none.json").read_text())["status"] == "none"


def test_a_printed_file_replaces_the_summary(run):
    assert run(f"solve {GAME} --to csv").out.splitlines()[0] == "project,player,effort"
    assert json.loads(run(f"solve {GAME} -o -").out)["welfare"] == 6


def test_a_state_has_reading_flags_of_its_own(run):
    Path("state.csv").write_text("project;player;effort\ne1;a;1,000\ne1;b;1,000\n")
    line = f"check {GAME} state.csv --budget 1000 --json"
    assert "--state-decimal" in run(f"{line} --decimal ,").err
    assert run(f"{line} --state-decimal ,").json["welfare"] == 4


def test_a_network_converts_without_a_reward(run):
    assert run("convert edges.csv -o g.graphml").code == 0
    assert run("solve g.graphml --reward weight*x*y --json").json["welfare"] == 6


def test_convert_prints_the_game_file(run):
    assert cg.solve(cg.Game.from_dict(run(f"convert {GAME}").json)).welfare == 6
    assert "<graphml" in run(f"convert {GAME} --to graphml").out


@pytest.mark.parametrize(
    ("content", "flags", "welfare"),
    [
        (b"n,p,q,weight\n1,a,b,2\n", "--source-column p --target-column q", 4),
        (b"a,b,2\na,b,3\n", "--repeats max", 6),
        (b"a|b|3,250\n", "--delimiter | --decimal ,", 6.5),
        (b"from,to,2\n", "--no-header", 4),
        ("source,target,weight\nж,b,2\n".encode("cp1251"), "--encoding cp1251", 4),
        (
            b"who,year,paper,weight\na,1,p,2\nb,1,p,2\na,2,p,1\n",
            "--player-column who --project-column year --project-column paper",
            4,
        ),
        (gzip.compress(b"a b 2\n", mtime=0), "--budget 3", 36),
    ],
)
def test_the_reading_flags_reach_the_reader(run, content, flags, welfare):
    Path("input.txt").write_bytes(content)
    outcome = run(f"solve input.txt --reward weight*prod(efforts) {flags} --json")
    assert outcome.json["welfare"] == welfare


def test_budgets_come_from_a_table(run):
    Path("hours.csv").write_text("player,budget\na,5\nb,1\nc,1\nd,1\n")
    assert run(f"solve {GAME} --budget hours.csv --json").json["welfare"] == 24


def test_examples_lists_all_or_shows_one(run):
    assert run("examples --json").json == cg.examples().to_dict()
    assert "States: equilibrium and optimum." in run("examples example:max-path").out


@pytest.mark.parametrize("kind", ["product-sum", "min", "min-equal-budgets"])
def test_a_formula_goes_to_a_game_and_an_assignment_comes_back(run, kind):
    Path("f.cnf").write_text("p cnf 2 2\n1 2 0\n-1 0\n")
    Path("model.txt").write_text("s SATISFIABLE\nv -1 2 0\n")
    reduce = f"reduce f.cnf --kind {kind}"
    assert run(f"{reduce} -o game.json").code == 0
    assert run(f"{reduce} --assignment model.txt -o given.csv").code == 0
    assert run("check game.json given.csv").code == 0
    assert run(f"{reduce} --state given.csv").out == "-1 2\n"
    Path("printed.json").write_text(run(f"{reduce} --assignment '-1 2' --json").out)
    assert run(f"{reduce} --state printed.json --json").json == {"assignment": [-1, 2]}


def test_a_name_cannot_steer_the_terminal(run):
    game = cg.Game.from_arrays(["\x1b[2J"], ["[bold]b"], reward="x*y")
    Path("game.json").write_text(json.dumps(game.to_dict()))
    printed = run("solve game.json").out
    assert "\x1b" not in printed
    assert "\\x1b[2J and [bold]b" in printed


def test_the_version_is_the_packages(run):
    assert run("--version")[:2] == (0, f"contribgames {cg.__version__}\n")


def test_no_closest_gives_the_verdict_and_its_obstruction_alone(run):
    line = "solve example:linear-triangle --no-closest"
    answer = run(f"{line} --json").json
    assert (answer["status"], answer["closest"]) == ("none", None)
    outcome = run(f"{line} -o why.svg")
    assert answer["obstruction"]["reason"] in outcome.out
    assert (outcome.code, "most stable" in outcome.out) == (1, False)
    assert "obstruction" in Path("why.svg").read_text("utf-8")
    assert "A .json file or a picture would hold" in run(f"{line} -o why.xlsx").err
    assert not Path("why.xlsx").exists()
    assert run("report example:linear-triangle --no-closest --time-limit 5").code == 0
    assert "Most stable state" not in Path("report.html").read_text("utf-8")

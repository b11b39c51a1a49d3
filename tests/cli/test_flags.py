"""Scripts depend on the commands, flags and JSON keys in `surface.txt`, and on the exit codes."""

import inspect
import os
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest
import typer

import contribgames as cg
from contribgames.cli import main
from tests.surface import assert_pinned, keys_of, subjects

STUDY = """
measure = ["solve", "optimum", "prices", "simulate"]
network = {model = "path", players = [2, 3]}
game = {reward = "x*y"}
"""

# Each line prints the keys of this subject. Under "json", they are those of a `to_dict()`.
JSON = {
    "describe example:product-path": "json Description",
    "solve example:product-path": "json Solution",
    "solve example:linear-triangle": "json Solution, none",
    "check example:product-path example:product-path:optimum": "json Verdict",
    "check example:product-path example:product-path:optimum --alpha": "json Verdict, alpha",
    "optimum example:product-path": "json Optimum",
    "prices example:product-path": "json Prices",
    "simulate example:product-path": "json Simulation",
    "simulate example:product-path --runs 2": "json Runs",
    "examples": "json Catalogue",
    "examples product-path": "json Example",
    "convert edges.csv --reward weight*x*y": "json Game",
    "generate path --players 3 --reward w*x*y --parameter w=2": "json Game",
    "reduce formula.cnf": "printed reduce",
    "reduce formula.cnf --assignment '1 2 3'": "printed reduce --assignment",
    "reduce formula.cnf --state state.json": "printed reduce --state",
    "sweep study.toml -o results.csv --workers 1": "printed sweep",
}


@pytest.fixture(scope="module")
def program():
    """The commands as `main` hands them to Typer."""
    with mock.patch.object(typer.main, "get_command", wraps=typer.main.get_command) as spy:
        assert main(["--help"]) == 0
    return typer.main.get_command(*spy.call_args.args)


def items_of(command):
    arguments = [one for one in command.params if one.param_type_name == "argument"]
    for one in command.params:
        default = "" if one.required else f"={one.default}"
        if one in arguments:
            yield f"{arguments.index(one) + 1}:{one.metavar}{default}"
        else:
            value = "" if one.is_flag else f"<{one.metavar}>{'...' * one.multiple}"
            yield from (f"{flag}{value}{default}" for flag in one.opts)
            yield from (f"{flag}=off" for flag in one.secondary_opts)


def flags_of(command):
    return {flag for one in command.params for flag in [*one.opts, *one.secondary_opts] if flag[0] == "-"}


def test_every_command_is_pinned_and_in_the_manual(program):
    page = (Path(__file__).parents[2] / "docs" / "commands.md").read_text(encoding="utf-8")
    assert set(program.commands) == set(subjects("command"))
    assert all(f"| `{name} " in page for name in program.commands)
    assert all(f"`{flag}" in page for flag in flags_of(program.commands["check"]))


@pytest.mark.parametrize("name", subjects("command"))
def test_a_command_keeps_its_arguments_and_flags(program, name):
    assert_pinned(f"command {name}", items_of(program.commands[name]))


def test_every_keyword_of_load_game_is_a_flag(program):
    keywords = set(inspect.signature(cg.load_game).parameters) - {"source"}
    assert {f"--{keyword.replace('_', '-')}" for keyword in keywords} <= flags_of(program.commands["solve"])


def test_version_and_help(run):
    assert run("--version")[:2] == (0, f"contribgames {cg.__version__}\n")
    for line in ("-h", "--help", "solve -h", "solve --help"):
        outcome = run(line)
        assert (outcome.code, "Usage" in outcome.out) == (0, True)


def test_every_command_with_json_has_its_keys_pinned(program):
    printing = {name for name, command in program.commands.items() if "--json" in flags_of(command)}
    assert printing == {line.split()[0] for line in JSON}


@pytest.mark.parametrize("line", JSON)
def test_json_keys(run, line):
    Path("study.toml").write_text(STUDY)
    Path("formula.cnf").write_text("p cnf 3 1\n1 2 3 0\n")
    if "state.json" in line:
        cg.save(cg.reduction("formula.cnf").to_state([1, 2, 3]), "state.json")
    assert_pinned(JSON[line], keys_of(run(f"{line} --json").json))


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("solve example:product-path", 0),
        ("check example:product-path example:product-path:equilibrium", 0),
        ("optimum example:sqrt-triangle --time-limit 1e-9", 0),
        ("simulate example:linear-triangle --max-rounds 1", 0),
        ("solve example:linear-triangle", 1),
        ("prices example:linear-triangle", 1),
        ("check example:product-path example:product-path:optimum", 1),
        ("solve missing.csv", 2),
        ("solve edges.csv --reward x*y^2", 2),
        ("solve example:product-path --no-such-flag", 2),
        ("solve example:sqrt-triangle --time-limit 1e-9", 3),
    ],
)
def test_the_exit_code_of_an_answer(run, line, code):
    assert run(line).code == code


@pytest.mark.parametrize(("error", "code"), [(MemoryError, 3), (RuntimeError, 70), (KeyboardInterrupt, 130)])
def test_the_exit_code_of_a_failure(run, monkeypatch, error, code):
    monkeypatch.setattr(cg, "solve", mock.Mock(side_effect=error))
    assert run("solve example:product-path").code == code


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
def test_the_exit_code_of_a_closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([sys.executable, "-m", "contribgames", "--version"], stdout=writer)
    os.close(writer)
    assert done.returncode == 141

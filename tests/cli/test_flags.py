"""Scripts depend on the commands and their flags, so none may go."""

import inspect
from pathlib import Path

import pytest
import typer

import contribgames as cg
from contribgames.cli.app import COMMANDS, build

READING = (
    "--reward --budget --format --repeats --encoding --source-column --target-column --player-column "
    "--project-column --budget-column --header --no-header --comments --no-comments --delimiter "
    "--decimal --sheet"
)
STATE = "--state-encoding --state-delimiter --state-decimal --state-sheet"
SEARCH = "--concept --time-limit --tolerance"
OUTPUT = "--json --output -o --to --table"

FLAGS = {
    "describe": f"{READING} {OUTPUT}",
    "solve": f"{READING} {SEARCH} {OUTPUT}",
    "check": f"{READING} {STATE} {SEARCH} {OUTPUT} --alpha",
    "optimum": f"{READING} {OUTPUT} --time-limit",
    "prices": f"{READING} {SEARCH} {OUTPUT}",
    "simulate": f"{READING} {STATE} {OUTPUT} --max-rounds --moves --runs --schedule --seed --start "
    "--time-limit --tolerance",
    "report": f"{READING} {SEARCH} --around --max-players --output --seed -o",
    "examples": "--json",
    "reduce": f"{STATE} {OUTPUT} --kind --assignment --state",
    "convert": f"{READING} {OUTPUT}",
    "generate": "--budget --columns --degree --json --output --parameter --players --probability "
    "--projects --reward --rewiring --row --seed --size -o",
    "sweep": "--json --output --plot --scheduler --workers -o",
}


def flags_of(name):
    parameters = typer.main.get_command(build([name])).commands[name].params
    return {flag for one in parameters for flag in [*one.opts, *one.secondary_opts] if flag.startswith("-")}


def test_every_command_is_pinned_and_in_the_manual():
    page = (Path(__file__).parents[2] / "docs" / "commands.md").read_text(encoding="utf-8")
    assert set(COMMANDS) == set(FLAGS)
    assert all(f"| `{name} " in page for name in COMMANDS)
    assert all(f"`{flag}" in page for flag in FLAGS["check"].split())


@pytest.mark.parametrize("name", FLAGS)
def test_a_command_keeps_its_flags(name):
    assert flags_of(name) >= set(FLAGS[name].split())


def test_every_keyword_of_load_game_is_a_flag():
    keywords = set(inspect.signature(cg.load_game).parameters) - {"source"}
    assert {f"--{keyword.replace('_', '-')}" for keyword in keywords} <= flags_of("solve")

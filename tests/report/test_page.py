import math
import re

import numpy as np
import pytest

import contribgames as cg
from contribgames.cli import main
from contribgames.report.page import payload
from contribgames.report.panels import in_brief
from tests.report.games import ODD_SHAPES, awkward_game, random_game
from tests.report.pages import analysis_of, embedded, network_in, written


@pytest.mark.parametrize("name", list(cg.examples()))
def test_the_command_works_on_every_game_of_the_catalogue(name, tmp_path, capsys):
    path = tmp_path / "page.html"
    assert main(["report", f"example:{name}", "-o", str(path), "--time-limit", "5"]) == 0
    headline = capsys.readouterr().out.splitlines()[0].rstrip(".")
    assert f"<h1>{headline}</h1>" in path.read_text("utf-8")
    network = network_in(path)
    assert network["names"] == list(map(str, cg.example(name).players))
    for state in network["states"]:
        paid = np.repeat(state["rewards"], network["sizes"])
        earned = np.bincount(network["members"], paid, len(network["names"]))
        assert state["utilities"] == pytest.approx(earned, rel=1e-4)


@pytest.mark.parametrize("shape", ODD_SHAPES)
def test_odd_games_get_a_page(shape, tmp_path):
    game = ODD_SHAPES[shape]()
    assert len(network_in(written(analysis_of(game, time_limit=1), tmp_path))["names"]) == len(game.players)


def test_the_page_stands_alone_and_its_data_holds_no_markup(tmp_path):
    path = written(analysis_of(awkward_game()), tmp_path)
    assert not set(embedded(path)) & set("<>&")
    assert not re.search(r"https?:|(src|href)=\"(?!data:)|url\(|@import", path.read_text("utf-8"))


def test_the_same_game_gives_the_same_page(tmp_path):
    first, second = (
        written(analysis_of(cg.example("product-path")), tmp_path).read_bytes() for _ in range(2)
    )
    assert first == second


def test_a_worse_equilibrium_gets_a_view_of_its_own(tmp_path):
    path = written(analysis_of(cg.example("product-path"), concept="nash"), tmp_path)
    states = {state["name"]: sum(state["utilities"]) for state in network_in(path)["states"]}
    assert states["Worst equilibrium"] == 0
    assert states["Best equilibrium"] == states["Optimum"] == 4


@pytest.mark.parametrize(
    ("lower", "upper", "text"),
    [(1.23459, 1.50001, "1.2345 to 1.5001"), (1, 2 + 4e-16, "1 to 2"), (1.5, math.inf, "at least 1.5")],
)
def test_ranges_are_rounded_outwards(lower, upper, text):
    assert in_brief(cg.Bounds(lower, upper, "", "")) == text


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["-o", "page.pdf"], "end the name in .html"),
        (["-o", "missing/page.html"], "no folder"),
        (["--around", "nobody"], "no player 'nobody'"),
        (["--max-players", "0"], "from 1 to 1,000"),
        (["--seed", "-1"], "seed"),
    ],
)
def test_bad_flags_are_refused_and_nothing_is_written(flags, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["report", "example:product-path", *flags]) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_the_page_names_no_folder(tmp_path):
    cg.save(cg.example("product-path"), tmp_path / "game.json")
    assert main(["report", str(tmp_path / "game.json"), "-o", str(tmp_path / "page.html")]) == 0
    assert tmp_path.name not in (tmp_path / "page.html").read_text("utf-8")


def test_cutting_ends_with_the_opening_picture(tmp_path, monkeypatch):
    monkeypatch.setattr(payload, "ROOM", 1_000)
    network = network_in(written(analysis_of(random_game(400, 4)), tmp_path))
    assert len(network["opening"]["players"]) == 40 <= len(network["names"]) <= 50

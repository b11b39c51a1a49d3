"""How an obstruction is shown. Most are made up, so that no test depends on which one a search finds."""

import json
from dataclasses import replace

import numpy as np
import pytest

import contribgames as cg
from contribgames.equilibria.method import Refutation
from contribgames.report import palette
from contribgames.report.draw import PICTURES
from contribgames.report.page import payload
from tests.report.figures import collisions, drawn, strokes, words
from tests.report.games import AWKWARD, awkward_game, game_of, random_game
from tests.report.pages import analysis_of, written
from tests.report.test_results import shown


def refuted(game, projects, reason="some would move"):
    network, projects = game._indexed.network, np.array(projects)
    players = np.unique(np.concatenate([network.members_of(project) for project in projects]))
    obstruction = cg.Obstruction(game, Refutation(reason, players, projects))
    return cg.Solution("none", game, None, "", obstruction.reason, "setwise", 1e-6, obstruction=obstruction)


def ring(count):
    return game_of(
        {f"p{at}": 1 for at in range(count)}, [[f"p{at}", f"p{(at + 1) % count}"] for at in range(count)]
    )


def bold(ax):
    return {text.get_text().split(": ")[0] for text in ax.texts[1:] if text.get_weight() == "bold"}


@pytest.mark.parametrize("reason", ["so", "{players}", "{projects}", "{players} on {projects}"])
def test_the_summary_names_players_and_projects_once(reason):
    text = repr(refuted(ring(9), [3, 4], reason))
    assert text.count("p3, p4 and p5") == text.count("e3 (p3 and p4) and e4 (p4 and p5)") == 1
    assert "3 players and 2 projects" in text
    assert "more" not in text


def test_long_lists_are_cut_and_the_json_is_not():
    solution = refuted(ring(99), range(50))
    assert all(part in repr(solution) for part in ("p11 and 39 more", "and 38 more", "The JSON lists all"))
    assert solution.to_dict()["obstruction"]["projects"] == [f"e{at}" for at in range(50)]


def test_a_shortage_of_ends_counts_only_those_who_would_give():
    """The hub alone likes the spokes best, yet each spoke's other end would follow it there."""
    rewards = {"ha": 2, "hb": 2, "ac": 3, "bd": 3}
    game = game_of(
        dict.fromkeys("habcd", 1),
        [{"members": list(ends), "reward": f"{c}*(x+y)"} for ends, c in rewards.items()],
    )
    obstruction = cg.solve(game, closest=False).obstruction
    assert obstruction.players == ("h", "a", "b", "c", "d")
    assert "only 1 player would give that: h" in obstruction.reason


@pytest.mark.parametrize("players", [30, 2_000])
def test_a_picture_marks_and_names_it_and_nothing_else(players):
    game = random_game(players, 4)
    network = game._indexed.network
    last = network.members[-1]
    solution = refuted(game, network.project_of[network.memberships_of_player(last)])
    ax, obstruction = drawn(solution, (8, 8)), solution.obstruction
    assert bold(ax) == set(map(str, obstruction.players))
    assert len(strokes(ax, palette.OBSTRUCTION)) == 2 * len(obstruction.projects)
    assert f"The obstruction is {len(obstruction.players)} players" in words(ax)
    assert collisions(ax) == []


@pytest.mark.parametrize(
    ("projects", "options", "caption"),
    [
        (range(5), {"around": "p200"}, "This picture has none of it."),
        (range(5), {"max_players": 3}, "This picture has 3 of its players and 2 of its projects."),
        (range(300), {}, "All projects shown belong to it."),
        (range(400), {}, "The obstruction is the whole game."),
    ],
)
def test_a_caption_says_how_much_of_it_is_in_view(projects, options, caption):
    assert caption in words(drawn(refuted(ring(400), projects), **options))


@pytest.mark.parametrize("suffix", PICTURES[:-1])
def test_every_format_draws_an_obstruction_with_a_team(suffix, tmp_path):
    path = tmp_path / f"why{suffix}"
    ax = cg.draw(refuted(awkward_game(), [4, 7]).obstruction, path)
    assert bold(ax) == {AWKWARD[at] for at in (0, 3, 4, 5, 6)}
    assert b"\\input{x}" not in path.read_bytes() or suffix == ".svg"


def test_a_notebook_lists_its_players_first():
    cells, picture = shown(refuted(ring(30), [20]))
    assert [(row[0], row[-1]) for row in cells[1:4]] == [("p20", "yes"), ("p21", "yes"), ("p0", "no")]
    assert "obstruction, with names in bold" in picture


@pytest.mark.parametrize("call", [cg.solve, cg.prices])
def test_a_none_is_printed_drawn_and_saved_with_it(call, tmp_path):
    result = call(cg.example("linear-triangle"))
    cg.save(result, tmp_path / "none.json")
    saved = json.loads((tmp_path / "none.json").read_text("utf-8"))["obstruction"]
    assert set(saved["players"]) == bold(drawn(result)) == set(result.obstruction.players)
    assert "The obstruction is" in repr(result)


def test_unknown_shows_without_the_most_stable_state():
    solution = cg.solve(random_game(20, 4, "w*log(1+x*y)+(x+y)^2"), time_limit=1e-9, closest=False)
    assert (solution.status, solution.closest, solution.obstruction) == ("unknown", None, None)
    assert "Unknown whether a pairwise equilibrium exists" in shown(solution)[1]


def test_names_in_the_report_stay_text_and_can_be_clicked(visit, tmp_path):
    solution = refuted(game := awkward_game(), [4, 7], "{players} < 3")
    page = visit(written(replace(analysis_of(game, 0.2), solution=solution), tmp_path))
    assert solution.reason in page.inner_text("#why")
    assert "</title><b> (" in page.inner_text("#why")
    assert page.locator("img, b").count() == 0
    assert page.locator("#picture text.obstructs").count() == len(solution.obstruction.players)
    for button in page.locator("#why p").first.locator("button").all():
        button.click()
        assert page.inner_text("#details h3") == button.inner_text()


def test_a_report_that_is_cut_keeps_it_in_view(visit, tmp_path, monkeypatch):
    monkeypatch.setattr(payload, "ROOM", 1_000)
    solution = refuted(game := ring(400), [300, 301])
    page = visit(written(replace(analysis_of(game, 0.2), solution=solution), tmp_path))
    assert "of the 400 players" in page.inner_text("#players")
    assert sorted(page.locator("#picture text.obstructs").all_text_contents()) == ["p300", "p301", "p302"]
    assert "obstruction" in page.inner_text("#legend")
    page.locator("#why button").first.click()
    assert page.inner_text("#details h3") == "p300"

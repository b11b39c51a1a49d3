import re

import pytest

import contribgames as cg
from contribgames.report.page import payload
from tests.report.games import AWKWARD, ODD_SHAPES, awkward_game, game_of, random_game, state_of
from tests.report.pages import analysis_of, written


@pytest.fixture(scope="module")
def path_report(tmp_path_factory):
    """The middle pair earns 5 each in the equilibrium; in the optimum everybody earns 4."""
    projects = [
        {"members": list(ends), "reward": f"{c}*x*y"} for ends, c in (("ab", 4), ("bc", 5), ("cd", 4))
    ]
    return written(analysis_of(game_of(dict.fromkeys("abcd", 1), projects)), tmp_path_factory.mktemp("path"))


def centre(page, player):
    box = page.locator(f"#picture [data-player='{player}'] .reach").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def span(page):
    return centre(page, 3)[0] - centre(page, 0)[0]


def rows(page):
    return [row.split("\t") for row in page.locator("#table tbody tr").all_inner_texts()]


def fact(page, name):
    return page.locator("#details tr", has_text=name).first.locator("td").inner_text()


def tab_to(page, selector):
    for _ in range(40):
        page.keyboard.press("Tab")
        if page.evaluate("selector => document.activeElement.matches(selector)", selector):
            return
    pytest.fail(f"Tab never reaches {selector}")


def test_the_page_tells_verdict_prices_and_stakes(visit, path_report):
    page = visit(path_report)
    assert page.inner_text("h1") == "This game has a stable outcome"
    assert "is 10: 62.5% of the greatest possible, 16." in page.inner_text("#verdict")
    assert page.locator("#prices .figure").all_inner_texts() == ["1.6", "1.6", "16", "10", "10"]
    assert page.inner_text("#stakes .gain").split() == ["Gain", "most", "b", "+1", "c", "+1"]
    assert page.inner_text("#stakes .lose").split() == ["Lose", "most", "a", "-4", "d", "-4"]
    assert "1e-06" in page.inner_text("#method")


def test_the_mouse_pans_zooms_hovers_and_switches(visit, path_report):
    page = visit(path_report)
    (x, y), width = centre(page, 1), span(page)
    page.mouse.move(x, y)
    assert (page.inner_text("#details h3"), fact(page, "Utility, optimum")) == ("b", "4")
    page.mouse.down()
    page.mouse.move(x + 30, y + 20)
    page.mouse.up()
    assert centre(page, 1) == pytest.approx((x + 30, y + 20), abs=1)
    page.locator("#picture").dispatch_event("wheel", {"deltaY": -200, "clientX": x + 30, "clientY": y + 20})
    assert span(page) > 1.3 * width
    assert centre(page, 1) == pytest.approx((x + 30, y + 20), abs=1)
    page.click("#reset")
    assert centre(page, 1) == pytest.approx((x, y), abs=1)
    assert page.locator("#picture .paid").count() == 2
    page.click("#views >> text=Optimum")
    assert page.locator("#picture .paid").count() == 4
    assert page.locator("#picture text.mover").all_text_contents() == ["b: 4 → 5", "c: 4 → 5"]


def test_every_control_works_by_keyboard(visit, path_report):
    page = visit(path_report)
    keys = page.keyboard
    tab_to(page, "#views input")
    keys.press("ArrowRight")
    assert page.inner_text("#caption").startswith("Welfare 16.")
    tab_to(page, "#search")
    keys.type("D")
    keys.press("Enter")
    assert page.inner_text("#details h3") == "d"
    tab_to(page, "#picture")
    (x, _), width = centre(page, 0), span(page)
    keys.press("ArrowLeft")
    assert centre(page, 0)[0] == pytest.approx(x + 60, abs=1)
    keys.press("+")
    assert span(page) == pytest.approx(1.4 * width, abs=1)
    keys.press("0")
    assert span(page) == pytest.approx(width, abs=1)
    for key, name in (("n", "a"), ("n", "b"), ("p", "a"), ("p", "d")):
        keys.press(key)
        assert page.inner_text("#details h3") == name
    tab_to(page, "#table th:last-child button")
    keys.press("Enter")
    assert [(row[0], row[-1]) for row in rows(page)] == [("b", "1"), ("c", "1"), ("a", "-4"), ("d", "-4")]
    keys.press("Space")
    assert [row[0] for row in rows(page)] == ["a", "d", "b", "c"]
    assert page.get_attribute("#table thead th:last-child", "aria-sort") == "ascending"


def test_the_page_fits_a_phone(visit, path_report):
    page = visit(path_report)
    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_function(
        "document.querySelector(`#picture [data-player='3']`).getBoundingClientRect().right < 360"
    )
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_names_stay_text(visit, tmp_path):
    page = visit(written(analysis_of(awkward_game()), tmp_path, name="<i>&amp;.csv"))
    assert sorted(row[0] for row in rows(page)) == sorted(AWKWARD)
    assert set(AWKWARD) <= set(page.locator("#picture text").all_text_contents())
    assert page.title().startswith("<i>&amp;.csv")
    for name in AWKWARD:
        page.fill("#search", name)
        page.keyboard.press("Enter")
        assert page.inner_text("#details h3") == name
    assert page.locator("img, b, #verdict i").count() == 0
    assert page.locator("script").count() == 2


def test_a_game_without_equilibrium_shows_why(visit, tmp_path):
    analysis = analysis_of(cg.example("linear-triangle"))
    page = visit(written(analysis, tmp_path))
    assert page.inner_text("h1") == "This game has no stable outcome"
    assert analysis.solution.reason in page.inner_text("#why")
    assert page.locator("#picture g.mover").count() == len(analysis.solution.closest.deviations[0].players)


def test_parts_that_ran_out_of_time_say_so_and_the_rest_appears(visit, tmp_path):
    analysis = analysis_of(random_game(60, 4, reward="w*log(1+x*y)+(x+y)^2"), time_limit=1e-9)
    assert (analysis.solution.status, analysis.optimum.status) == ("unknown", "bounded")
    page = visit(written(analysis, tmp_path))
    assert "unknown" in page.inner_text("h1")
    assert (
        len([text for text in page.locator("#verdict .unfinished").all_inner_texts() if "time" in text]) == 2
    )
    assert "Optimum" not in page.inner_text("#views")
    assert page.locator("#picture [data-player]").count() == 60
    assert len(rows(page)) == 20


@pytest.mark.parametrize("shape", ["no players", "no projects", "parallel projects", "one large team"])
def test_odd_games_open(visit, tmp_path, shape):
    game = ODD_SHAPES[shape]()
    page = visit(written(analysis_of(game, time_limit=2), tmp_path, max_players=2))
    page.focus("#picture")
    for key in ("n", "Enter", "+", "0"):
        page.keyboard.press(key)
    assert len(rows(page)) == min(20, len(game.players))
    assert not re.search("NaN|Infinity|undefined", page.inner_html("main"))


def test_a_page_of_200000_edges_is_small_and_holds_every_player(visit, tmp_path):
    game = random_game(20_000, 20, reward="w*sqrt(min(x,y))")
    analysis = analysis_of(game, time_limit=300)
    path = written(analysis, tmp_path)
    assert len(game.projects) > 199_000
    assert path.stat().st_size < 5_000_000
    page, utilities = visit(path), analysis.solution.state.utilities
    assert page.evaluate("document.querySelectorAll('*').length") < 3_000
    assert "Left out: 19,960 players" in page.inner_text("#left-out")
    page.click("#table thead >> text=Utility, equilibrium")
    page.click("#page-on")
    assert [row[0] for row in rows(page)] == list(map(str, sorted(utilities, key=utilities.get)[20:40]))
    player = game.players[12_345]
    page.fill("#search", str(player))
    page.keyboard.press("Enter")
    assert float(fact(page, "Utility, equilibrium")) == pytest.approx(utilities[player], rel=1e-5)
    assert page.locator("#picture [data-player]").count() == 1 + int(fact(page, "Projects"))


def test_a_game_that_does_not_fit_is_cut_and_says_so(visit, tmp_path, monkeypatch):
    monkeypatch.setattr(payload, "ROOM", 150_000)
    analysis = analysis_of(random_game(6_000, 6))
    page = visit(written(analysis, tmp_path))
    assert len(page.text_content("#data")) <= 150_000
    assert "of the 6,000 players" in page.inner_text("#players")
    loser = page.locator("#stakes .lose button").first
    loser.click()
    assert page.inner_text("#details h3") == loser.inner_text()
    expected = analysis.optimum.state.utilities[
        analysis.game.players[analysis.game.players.position(loser.inner_text())]
    ]
    assert float(fact(page, "Utility, optimum")) == pytest.approx(expected, rel=1e-5)


def test_a_run_is_stepped_through_by_keyboard(visit, tmp_path):
    analysis = analysis_of(cg.example("linear-triangle"))
    game, page = analysis.game, visit(written(analysis, tmp_path))
    page.click("#table >> text=u1")
    page.click("#views >> text=Dynamics")
    tab_to(page, "#step-on")
    efforts = {}
    for step in analysis.simulation.steps:
        assert page.locator("#picture g.mover").count() == len(step.players)
        page.keyboard.press("Enter")
        efforts |= {(row["project"], row["player"]): row["effort"] for row in step.changes}
        state = state_of(game, *((*membership, effort) for membership, effort in efforts.items()))
        assert page.inner_text("#caption").startswith(f"Welfare {state.welfare:g}.")
        assert float(fact(page, "at this step")) == pytest.approx(state.utilities["u1"])
    assert "Cycle after" in page.inner_text("#caption")
    tab_to(page, "#step")
    page.keyboard.press("Home")
    assert page.inner_text("#step-count").startswith("0 of")


def test_the_picture_follows_a_run_through_a_large_network(visit, tmp_path):
    analysis = analysis_of(random_game(2_000, 6))
    page = visit(written(analysis, tmp_path))
    page.click("#views >> text=Dynamics")
    page.fill("#step", "250")
    movers = {text.split(":")[0] for text in page.locator("#picture text.mover").all_text_contents()}
    assert movers == set(map(str, analysis.simulation.steps[250].players))
    page.fill("#step", "300")
    assert "only the first 300 moves" in page.inner_text("#caption")

import base64
import re
from xml.etree import ElementTree

import pytest
from matplotlib import pyplot

import contribgames as cg
from tests.report.figures import collisions, drawn, players, texts, words
from tests.report.games import AWKWARD, awkward_game, random_state


def shown(result):
    """Parse a notebook's view strictly, and return the cells of its table and the texts of its picture."""
    view = ElementTree.fromstring(re.sub(r"<(br|img [^>]*)>", r"<\1/>", result._repr_html_()))
    cells = [["".join(cell.itertext()) for cell in row] for row in view.iter("tr")]
    sources = [base64.b64decode(image.get("src").split(",")[1]) for image in view.iter("img")]
    return cells, [text for source in sources for text in ElementTree.fromstring(source).itertext()]


@pytest.mark.parametrize(
    ("name", "call", "panels", "titles"),
    [
        ("product-path", cg.solve, 1, ["Strong equilibrium: welfare 2.2"]),
        ("product-path", cg.optimum, 1, ["Optimum: welfare 4"]),
        ("product-path", cg.prices, 2, ["Equilibrium: welfare 2.2", "Optimum: welfare 4"]),
        ("product-path", lambda game: cg.prices(game, concept="nash"), 3, ["Worst equilibrium: welfare 0"]),
        ("linear-triangle", cg.solve, 1, ["No pairwise equilibrium exists", "new effort"]),
        ("linear-triangle", cg.prices, 1, ["No pairwise equilibrium exists", "Optimum: welfare 18"]),
    ],
)
def test_each_result_has_its_picture(name, call, panels, titles, tmp_path):
    game = cg.example(name)
    ax = cg.draw(call(game), tmp_path / "result.png")
    assert set(titles) <= set(texts(ax))
    assert len(players(ax, len(game.players))) == panels
    assert collisions(ax) == []


def test_a_notebook_shows_a_table_and_a_picture():
    figures = pyplot.get_fignums()
    cells, picture = shown(cg.prices(cg.example("product-path")))
    assert cells[:2] == [
        ["Player", "Budget", "Utility, equilibrium", "Utility, optimum"],
        ["v", "1", "1.1", "1"],
    ]
    assert "Optimum: welfare 4" in picture
    assert pyplot.get_fignums() == figures


def test_names_stay_text_in_a_notebook():
    state = random_state(awkward_game())
    verdict = cg.check(state.game, state)
    cells, _ = shown(verdict)
    assert {row[0] for row in cells[1:]} == set(AWKWARD)
    assert "$x_1$" not in verdict._repr_html_()
    mover, *_, after = cells[1]
    assert float(after) == pytest.approx(verdict.deviations[0].after[mover], rel=1e-5)


def test_a_description_shows_its_guarantees():
    description = cg.describe(cg.example("product-path"))
    assert [row[1] for row in shown(description)[0][1:]] == [row.statement for row in description.guarantees]


def test_a_run_is_drawn_as_its_welfare(tmp_path):
    run = cg.simulate(cg.example("les-miserables"), max_rounds=500)
    ax = cg.draw(run, tmp_path / "run.tikz")
    assert list(map(tuple, ax.lines[0].get_xydata())) == list(run.history)
    assert f"Stopped at a limit after {run.moves} moves" in words(ax)


def test_a_cycle_is_shaded():
    run = cg.simulate(cg.example("linear-triangle"), schedule="round-robin", moves="better")
    (lap,) = drawn(run).patches
    assert (lap.get_x(), lap.get_x() + lap.get_width()) == (run.cycle_start, run.rounds)


def test_runs_are_drawn_under_the_optimum():
    runs = cg.simulate_many(cg.example("product-path"), 12)
    ax = drawn(runs)
    marks, optimum = ax.lines
    assert list(map(tuple, marks.get_xydata())) == list(zip(runs.rounds, runs.welfares, strict=True))
    assert list(optimum.get_ydata()) == [4, 4]
    assert ax.get_ylim()[1] > 4
    assert shown(runs)[0][-1] == ["and 2 more"]


def test_every_kind_of_result_shows_in_a_notebook():
    game = cg.example("linear-triangle")
    run, solution = cg.simulate(game, max_rounds=20), cg.solve(game)
    results = [run, run.steps[0], solution, solution.closest, solution.closest.deviations[0]]
    results += [
        cg.simulate_many(game, 2, max_rounds=20),
        cg.optimum(game),
        cg.prices(game),
        cg.describe(game),
    ]
    assert all(len(shown(result)[0]) > 1 for result in results)
    assert "linear-triangle" in cg.examples()._repr_html_()
    assert shown(cg.reduction([[1, 2, 3]])) == ([], [])

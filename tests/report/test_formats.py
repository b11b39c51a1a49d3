import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import pytest
from matplotlib import pyplot

import contribgames as cg
from tests.report.games import AWKWARD, awkward_game, game_of, random_game, random_state

STARTS = {"svg": b"<?xml", "png": b"\x89PNG", "pdf": b"%PDF", "tikz": b"% Drawn"}

DRAW_ALL = """
import sys, contribgames as cg
from tests.report.games import awkward_game, random_state
for kind in sys.argv[2:]:
    cg.draw(random_state(awkward_game()), f"{sys.argv[1]}/there.{kind}")
"""


def svg_texts(path):
    return [node.text for node in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


def test_the_same_input_gives_the_same_bytes_in_another_process_and_style(tmp_path):
    subprocess.run(
        [sys.executable, "-c", DRAW_ALL, tmp_path, *STARTS], check=True, cwd=Path(__file__).parents[2]
    )
    with matplotlib.rc_context({"font.family": "serif", "text.usetex": True, "savefig.bbox": "tight"}):
        for kind, start in STARTS.items():
            cg.draw(random_state(awkward_game()), tmp_path / f"here.{kind}")
            content = (tmp_path / f"here.{kind}").read_bytes()
            assert content.startswith(start)
            assert content == (tmp_path / f"there.{kind}").read_bytes()


def test_names_stay_text_in_svg(tmp_path):
    cg.draw(awkward_game(), tmp_path / "names.svg", title="$a$ <b>")
    assert {*AWKWARD, "$a$ <b>"} <= set(svg_texts(tmp_path / "names.svg"))


@pytest.mark.filterwarnings("error")
def test_controls_are_spelled_out_and_any_script_is_kept(tmp_path):
    names = ["a\x00b\n", "\ud800", "\u202eabc", "東京", "x" * 100 + "7"]
    cg.draw(game_of(dict.fromkeys(names, 1), [names]), tmp_path / "names.svg")
    shown = {"a\\x00b\\n", "\\ud800", "\\u202eabc", "東京", "x" * 19 + "…xxxxxxx7"}
    assert shown <= set(svg_texts(tmp_path / "names.svg"))


@pytest.mark.filterwarnings("error")
def test_a_character_that_our_font_lacks_comes_from_another(tmp_path):
    name = "\N{MATHEMATICAL SCRIPT CAPITAL A}"  # Matplotlib's STIX fonts have it, and DejaVu Sans does not.
    ax = cg.draw(game_of({name: 1}, []), tmp_path / "name.png")
    assert [len(text.get_fontfamily()) for text in ax.texts if text.get_text() == name] == [3]


def test_names_are_escaped_in_tikz(tmp_path):
    cg.draw(awkward_game(), tmp_path / "names.tikz")
    text = (tmp_path / "names.tikz").read_text(encoding="utf-8")
    for name in (
        r"\$x\_1\$",
        r"50\% \& co",
        r"\textless{}/script\textgreater{}",
        r"\textbackslash{}input\{x\}\#",
    ):
        assert name in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX: apt-get install texlive-pictures")
def test_latex_compiles_the_tikz(tmp_path):
    state = random_state(awkward_game())
    cg.draw(cg.check(state.game, state), tmp_path / "names.tikz")
    cg.draw(random_state(random_game(300, 4)), tmp_path / "large.tex", max_players=10)
    body = r"\input{names.tikz}\par\input{large.tex}"
    (tmp_path / "paper.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{tikz}}\begin{{document}}{body}\end{{document}}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "paper.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout[-2000:]
    assert "Missing character" not in (tmp_path / "paper.log").read_text(errors="replace")


def test_size_is_in_inches(tmp_path):
    cg.draw(awkward_game(), tmp_path / "column.svg", size=(3.5, 3))
    root = ElementTree.parse(tmp_path / "column.svg").getroot()
    assert (root.get("width"), root.get("height")) == ("252pt", "216pt")


def test_only_a_picture_without_a_file_belongs_to_pyplot(tmp_path):
    before = pyplot.get_fignums()
    cg.draw(awkward_game(), tmp_path / "file.svg")
    assert pyplot.get_fignums() == before
    figure = cg.draw(awkward_game()).figure
    assert pyplot.gcf() is figure
    pyplot.close(figure)


def test_a_failure_leaves_the_old_file(tmp_path):
    path = tmp_path / "old.tikz"
    path.write_text("old")
    left, right = matplotlib.figure.Figure().subplots(1, 2)
    left.imshow([[0, 1]])
    with pytest.raises(cg.InputError, match="holds an image"):
        cg.draw(awkward_game(), path, ax=right)
    assert path.read_text() == "old"
    with pytest.raises(cg.InputError, match="does not exist"):
        cg.draw(awkward_game(), tmp_path / "missing" / "new.svg")

"""Runs every command and writes every format, on tiny games. It needs only the package's own dependencies.

`.ci/run` starts it under their lowest versions: `python tests/every_command.py`.
"""

import contextlib
import io
import json
import os
import shlex
import sys
import tempfile
import zipfile
from pathlib import Path

import contribgames as cg
from contribgames.cli import main
from contribgames.cli.app import COMMANDS
from contribgames.files.registry import WRITERS
from contribgames.report.draw import PICTURES

FILES = {
    "path.csv": "source,target,weight\na,b,2\nb,c,3\nc,d,2\n",
    "idle.csv": "project,player,effort\ne1,a,0\n",
    "formula.cnf": "p cnf 3 2\n1 2 3 0\n-1 2 -3 0\n",
    "study.toml": 'repeats = 2\nmeasure = ["solve", "optimum", "prices", "simulate"]\n'
    '[network]\nmodel = "path"\nplayers = [2, 3]\n[game]\nreward = "x*y"\n',
}
PATH = "path.csv --reward weight*x*y"
used = set()


def run(line, code=0, says=""):
    words, out, err = shlex.split(line), io.TextIOWrapper(io.BytesIO(), "utf-8"), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        ended = main(words)
    out.seek(0)
    text = out.read()
    both = text + err.getvalue()
    assert (ended, says in both, "Traceback" in both) == (code, True, False), f"{line}: {ended}\n{both}"
    used.add(words[0])
    return text


def usage():
    run("--version", says=cg.__version__)
    run("--help", says="simulate")
    for command in COMMANDS:
        run(f"{command} --help", says="Usage")
    run("solve", 2, "Missing argument")
    run("sweep study.toml", 2, "Missing option")
    run(f"solve {PATH} --time-limit soon", 2, "soon")


def questions():
    run(f"describe {PATH}", says="4 players")
    assert json.loads(run(f"solve {PATH} --json"))["welfare"] == 6
    assert json.loads(run(f"optimum {PATH} --json"))["welfare"] == 8
    run("check path.csv idle.csv --reward weight*x*y", 1, "Unstable")
    run(f"simulate {PATH} --schedule round-robin --table moves", says="1,5,a,e1,0,1,4")
    run(f"simulate {PATH} --runs 3 -o runs.svg", says="3 of 3 runs converged")
    run("optimum path.csv --reward weight*min(x,y)", says="8")  # A linear program.
    run("optimum path.csv --reward weight*sqrt(x*y)")
    assert "pyscipopt" not in sys.modules
    run("solve example:min-no-equilibrium", 1)
    run(f"prices {PATH}", says="1.3333")
    assert "pyscipopt" in sys.modules


def games():
    run("examples", says="les-miserables")
    run("examples product-path")
    run("reduce formula.cnf -o reduced.json")
    for model in ("erdos-renyi --degree 3", "barabasi-albert --degree 4", "watts-strogatz --degree 4"):
        run(f"generate {model} --players 30 --reward x*y -o drawn.json")


def formats():
    for name in WRITERS:
        run(f"convert {PATH} --to {name} -o game-{name}")
        assert json.loads(run(f"solve game-{name} --json"))["welfare"] == 6, name
        run(f"solve {PATH} --to {name} -o state-{name}")
    run(f"convert {PATH} --budget 0.30000000000000004 -o digits.xlsx --table players")
    with zipfile.ZipFile("digits.xlsx") as book:
        assert b"0.30000000000000004" in book.read("xl/worksheets/sheet1.xml")
    game = cg.load_game("game-json")
    assert cg.Game.from_networkx(game.to_networkx()).to_polars().equals(game.to_polars())


def pictures():
    for suffix in PICTURES:
        run(f"solve {PATH} -o picture{suffix}")
        assert os.path.getsize(f"picture{suffix}") > 500
    run("convert drawn.json -o drawn.png")
    run(f"simulate {PATH} -o run.png")
    run(f"report {PATH} -o report.html")


def study():
    run("sweep study.toml -o results.parquet --workers 1 --plot study.png", says="4 games: 4 done.")
    run("sweep study.toml -o results.parquet", says="has 4 of the 4 games already")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, text in FILES.items():
            Path(name).write_text(text, "utf-8")
        for part in (usage, questions, games, formats, pictures, study):
            part()
    assert used >= set(COMMANDS), set(COMMANDS) - used
    print("Every command ran.")

"""A child that is forked after Polars has started its threads reads, writes and draws as its parent does."""

import os
import subprocess
import sys

import pytest

_SCRIPT = """
import os, signal, threading
import contribgames as cg
import matplotlib, polars as pl
from contribgames.files.tables import delimited
from contribgames.report.drawing_lock import drawing

delimited.LARGE = 0
with open("edges.csv", "w") as edges:
    edges.writelines(f"{n},{n + 1},{n}.5\\n" for n in range(3000))
study = pl.DataFrame({"row": [1, 2], "reward": ["a", "b"], "repeat": [1, 1], "ratio": [1.0, 1.5]})
study.write_csv("study.csv")

def work():
    game = cg.load_game("edges.csv", reward="weight")
    cg.save(game, "game.parquet")
    frame = game.to_polars()
    sources = ("game.parquet", frame, frame.lazy().head(9))
    cg.draw("study.csv", "study.svg")
    games = [game, *map(cg.load_game, sources)]
    return [game.to_dict() for game in games], open("study.svg").read(), matplotlib.rcParams["svg.hashsalt"]

def half_a_picture():
    with drawing(), matplotlib.rc_context({"svg.hashsalt": "changed"}):
        begun.set()
        forking.wait()

expected, begun, forking = work(), threading.Event(), threading.Event()
threading.Thread(target=half_a_picture).start()
begun.wait()
os.register_at_fork(before=forking.set)
if not os.fork():
    signal.alarm(60)
    os._exit(work() != expected)
assert os.wait()[1] == 0
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_does_what_its_parent_did(tmp_path):
    done = subprocess.run([sys.executable, "-c", _SCRIPT], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

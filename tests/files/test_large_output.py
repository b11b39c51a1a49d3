"""What is written is whole, or else the writer says so and leaves nothing behind."""

import contextlib
import gzip
import io
import os
import subprocess
import sys
import tempfile

import pytest
import xlsxwriter

import contribgames as cg
from contribgames.cli import main
from contribgames.files import saving
from contribgames.files.writers import workbook

PATH = cg.Game.from_arrays(range(4), range(1, 5), reward="x*y")


class Trickle(io.RawIOBase):
    taken = b""

    def writable(self):
        return True

    def write(self, data):
        self.taken += bytes(data[:7])
        return len(data[:7])


def test_short_writes_are_continued(tmp_path):
    with contextlib.redirect_stdout(io.TextIOWrapper(sink := Trickle(), write_through=True)):
        cg.save(PATH, "-", format="csv")
    cg.save(PATH, tmp_path / "game.csv")
    assert sink.taken == (tmp_path / "game.csv").read_bytes()


_FULL_DISK = """
import resource, sys
from contribgames.cli import main
resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
sys.exit(main(sys.argv[1:]))
"""


@pytest.mark.skipif(os.name != "posix", reason="needs limits on a process")
@pytest.mark.parametrize(
    ("line", "unbuffered"), [("convert example:product-path --to csv", "1"), ("-h", "1"), ("examples", "")]
)
def test_a_full_disk_is_one_error(tmp_path, line, unbuffered):
    with open(tmp_path / "out", "wb") as out:
        command = [sys.executable, "-B", "-c", _FULL_DISK, *line.split()]
        environment = os.environ | {"PYTHONUNBUFFERED": unbuffered}
        done = subprocess.run(command, stdout=out, stderr=subprocess.PIPE, text=True, env=environment)
    assert (done.returncode, done.stderr) == (2, "Error: File too large\n")


def test_packing_in_pieces_loses_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(saving, "_PIECE", 10)
    for name in ("game.csv", "game.csv.gz"):
        cg.save(PATH, tmp_path / name)
    assert gzip.decompress((tmp_path / "game.csv.gz").read_bytes()) == (tmp_path / "game.csv").read_bytes()


@pytest.mark.parametrize("step", ["write_number", "_write_sheet_data"])
def test_ctrl_c_ends_a_workbook_and_leaves_no_file(tmp_path, monkeypatch, step):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(xlsxwriter.worksheet.Worksheet, step, interrupt)
    if step == "write_number":
        monkeypatch.delattr(xlsxwriter.Workbook, "close")
    assert main(["convert", "example:product-path", "-o", str(tmp_path / "game.xlsx")]) == 130
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize("command", ["solve", "optimum", "prices", "simulate", "convert"])
def test_too_many_rows_are_refused_before_the_work(tmp_path, monkeypatch, capsys, command):
    monkeypatch.setattr(workbook, "_MOST_ROWS", 3)
    monkeypatch.setattr(cg, command, None, raising=False)
    monkeypatch.setattr(workbook, "_all_tables", None)
    assert main([command, "example:product-path", "-o", str(tmp_path / "game.xlsx")]) == 2
    assert "cannot hold the 4 rows of the table of players, only 2" in capsys.readouterr().err


def test_only_the_chosen_table_must_fit(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "_MOST_ROWS", 5)
    cg.save(PATH, tmp_path / "game.xlsx", table="projects")
    assert len(cg.load_game(tmp_path / "game.xlsx").projects) == 4


def test_rows_are_counted_as_they_are_written():
    players = [{"id": name} for name in "abcd"]
    teams = cg.Game.from_dict({"players": players, "projects": [{"members": list("abc"), "reward": "1"}]})
    for game, player in ((PATH, 0), (teams, "a")):
        state = cg.State.from_records(game, [{"project": "e1", "player": player, "effort": 1}])
        heights = {name: state.to_polars(name).height for name in ("efforts", "players", "projects")}
        assert state._view().row_counts() == heights

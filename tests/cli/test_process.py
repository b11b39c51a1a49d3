"""What only a process of its own shows: imports, pipes, signals and the terminal."""

import contextlib
import json
import os
import signal
import subprocess
import sys

import pytest

import contribgames as cg
from contribgames.cli.app import COMMANDS
from contribgames.runtime import progress
from contribgames.runtime.kernels import COMPILING

COMMAND = [sys.executable, "-m", "contribgames"]
HEAVY = {"polars", "networkx", "matplotlib", "pyscipopt", "ortools", "dask", "pandas", "rustworkx"}

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")


def modules_loaded_by(*lines):
    script = (
        "import sys; from contribgames.cli import main\n"
        f"assert {{main(line.split()) for line in {lines!r}}} == {{0}}\n"
        "print(*sys.modules, file=sys.stderr)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    return set(done.stderr.split())


def test_help_loads_neither_numba_nor_a_solver():
    loaded = modules_loaded_by("--help", *(f"{command} --help" for command in COMMANDS))
    assert loaded.isdisjoint(HEAVY | {"numba", "numpy", "scipy"})


def test_a_small_solve_loads_only_what_it_needs():
    assert modules_loaded_by("solve example:product-path").isdisjoint(HEAVY | {"rich", "scipy.sparse"})


def test_a_game_comes_from_standard_input_and_any_name_can_be_printed():
    done = subprocess.run(
        [*COMMAND, "solve", "-", "--reward", "weight*x*y"],
        input="Łukasz 李 3\n".encode(),
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    assert done.returncode == 0
    assert b"welfare 6" in done.stdout
    assert b"\\u0141ukasz" in done.stdout


@posix_only
def test_a_closed_pipe_is_quiet_and_the_file_is_still_written(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    line = [*COMMAND, "convert", "example:product-path", "--json", "-o", "game.json"]
    done = subprocess.run(line, stdout=writer, stderr=subprocess.PIPE, text=True, cwd=tmp_path)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, "Wrote game.json.\n")
    assert json.loads((tmp_path / "game.json").read_text()) == cg.example("product-path").to_dict()


@posix_only
def test_help_into_a_closed_pipe_is_no_definite_no():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "--help"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_compiling_is_announced_once_without_a_terminal(run, monkeypatch):
    def solve(game, **_):
        for activity in (COMPILING, "Searching", COMPILING):
            progress.report(activity)
        return cg.examples()

    monkeypatch.setattr(cg, "solve", solve)
    assert run("solve example:product-path").err == f"{COMPILING} ...\n"


_SILENCED_WORK = """
import sys, time
import contribgames as cg
from contribgames.cli import main
from contribgames.solvers.redirect_output import output_redirected
from contribgames.runtime import progress

def solve(game, **_):
    with output_redirected():
        progress.report("Halfway [there]", 1, 2)
        for _ in range(1200):  # A signal just before one long sleep would not end it.
            time.sleep(0.1)

cg.solve = solve
sys.exit(main(["solve", "example:product-path"]))
"""


@posix_only
def test_progress_shows_while_the_solver_is_silenced_and_ctrl_c_ends_cleanly():
    screen, terminal = os.openpty()
    with subprocess.Popen(
        [sys.executable, "-c", _SILENCED_WORK],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "100"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        os.close(terminal)
        shown = b""
        while b"Halfway [there]" not in shown or b"50%" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        with contextlib.suppress(OSError):  # Linux ends a closed terminal with an error.
            while more := os.read(screen, 4096):
                shown += more
        assert (process.wait(), process.stdout.read()) == (130, b"")
    os.close(screen)
    assert shown.endswith(b"Interrupted.\r\n")
    assert shown.rfind(b"\x1b[?25h") > shown.rfind(b"\x1b[?25l")  # The cursor is back.

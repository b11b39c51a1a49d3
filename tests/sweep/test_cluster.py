"""Studies on real Dask processes. All of them are started here, and listen on loopback only."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
from distributed import Client

from contribgames.errors import ContribGamesError
from contribgames.runtime import kernels, limits
from contribgames.sweep import cluster, watch, worker
from contribgames.sweep.checkpoint import open_checkpoint
from contribgames.sweep.config import read_study
from contribgames.sweep.run import complete
from contribgames.sweep.worker import packed, unpacked
from tests.sweep.studies import Deadly, run_here, study_of, untimed, written

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

COMMAND = [sys.executable, "-c", "import sys, contribgames.cli as cli; sys.exit(cli.main())"]
DASK = [sys.executable, "-m", "dask"]
PRIVATE = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
PATIENCE = 600  # Seconds; only a failing test waits that long.

GAME = 'reward = "w*x*y"\nw = "uniform(1, 10)"'


@pytest.fixture
def start():
    """Start a process in a group of its own, which ends with the test."""
    started = []

    def launch(words, folder, **variables):
        options = {"env": os.environ | variables}
        options["preexec_fn"] = lambda: signal.signal(
            signal.SIGINT, signal.SIG_DFL
        )  # Ignored in the background.
        if words[:3] == COMMAND:
            options |= {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        started.append(subprocess.Popen(words, cwd=folder, start_new_session=True, text=True, **options))
        return started[-1]

    yield launch
    for process in started:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


def wait_until(condition, process=None):
    end = time.monotonic() + PATIENCE
    while not condition():
        assert process is None or process.poll() is None, process.communicate()
        assert time.monotonic() < end
        time.sleep(0.01)


def saved(path):
    return path.read_bytes().count(b"\n") - 1 if path.exists() else 0


def has_ended(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_every_row_arrives_once_though_a_worker_is_killed_or_stopped(tmp_path, start, monkeypatch):
    home, away = tmp_path / "home", tmp_path / "away"
    home.mkdir(), away.mkdir()
    edges = "".join(f"{v},{(v * v + 1) % 5000}\n" for v in range(5000) if (v * v + 1) % 5000 != v)
    (home / "edges.csv").write_text(f"source,target\n{edges}")
    study = read_study(written(home, top="repeats = 300", network='file = "edges.csv"', game=GAME))
    run_here(study, tmp_path / "expected.csv")

    contact = away / "scheduler.json"
    scheduler = start([*DASK, "scheduler", *PRIVATE, "--port", "0", "--scheduler-file", contact], away)
    wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("\n}"), scheduler)
    address = json.loads(contact.read_text())["address"]
    joining = [*DASK, "worker", address, *PRIVATE, "--nthreads", "1", "--no-nanny", "--local-directory", away]
    doomed, survivor = start(joining, away), start(joining, away)
    with Client(address, set_as_default=False) as onlooker:
        onlooker.wait_for_workers(2, timeout=PATIENCE)

    sweep = start([*COMMAND, "sweep", "study.toml", "-o", "results.csv", "--scheduler", address], home)
    wait_until(lambda: saved(home / "results.csv") >= 10, sweep)
    doomed.kill()
    assert saved(home / "results.csv") < len(study)
    summary, remarks = sweep.communicate(timeout=PATIENCE)
    assert (sweep.returncode, summary.splitlines()[0]) == (0, "300 games: 300 done."), remarks
    assert untimed(home / "results.csv") == untimed(tmp_path / "expected.csv")
    assert survivor.poll() is None

    (away / "bare").mkdir()
    (away / "bare" / "contribgames.py").write_text("raise ModuleNotFoundError('not installed here')")
    bare = start(joining, away, PYTHONPATH=str(away / "bare"))
    with Client(address, set_as_default=False) as onlooker:
        onlooker.wait_for_workers(2, timeout=PATIENCE)
    with (
        pytest.raises(ContribGamesError, match="says: not installed here"),
        open_checkpoint(study, home / "more.csv") as checkpoint,
    ):
        complete(study, checkpoint, workers=None, scheduler=address)
    assert bare.poll() is None

    bare.send_signal(signal.SIGSTOP)
    monkeypatch.setattr(limits, "SECONDS_FOR_A_SILENT_WORKER", 0)
    study = study_of(away, top='measure = "solve"\ntime_limit = 4')
    with open_checkpoint(study, away / "results.csv") as checkpoint:
        assert complete(study, checkpoint, workers=None, scheduler=address)["status"].to_list() == ["done"]


def test_a_local_study_stays_on_loopback_and_resumes_after_ctrl_c_and_a_kill(tmp_path, start):
    network = 'model = "erdos-renyi"\nplayers = 2000\ndegree = 4'
    study = study_of(tmp_path, top="repeats = 200", network=network, game=GAME)
    run_here(study, tmp_path / "expected.csv")
    results, words = tmp_path / "results.csv", [*COMMAND, "sweep", "study.toml", "-o", "results.csv"]

    sweep = start([*words, "--workers", "1"], tmp_path)
    wait_until(lambda: saved(results) > 0, sweep)
    family = [psutil.Process(sweep.pid), *psutil.Process(sweep.pid).children(recursive=True)]
    assert {socket.laddr.ip for member in family for socket in member.net_connections()} == {"127.0.0.1"}
    os.killpg(sweep.pid, signal.SIGINT)  # As a terminal does.
    _, remarks = sweep.communicate(timeout=PATIENCE)
    stopped_at = saved(results)
    assert sweep.returncode == 130
    assert remarks == f"{stopped_at} of 200 games saved; the same command resumes the study.\nInterrupted.\n"

    sweep = start([*words, "--workers", "1"], tmp_path)
    wait_until(lambda: saved(results) > stopped_at, sweep)
    family += psutil.Process(sweep.pid).children(recursive=True)
    sweep.kill()
    wait_until(lambda: all(map(has_ended, family)))
    kept = results.read_text().splitlines()[:-1]

    sweep = start([*words, "--workers", "2"], tmp_path)
    _, remarks = sweep.communicate(timeout=PATIENCE)
    assert sweep.returncode == 0, remarks
    assert set(kept) < set(results.read_text().splitlines())
    assert untimed(results) == untimed(tmp_path / "expected.csv")


def test_only_the_game_that_kills_a_lone_worker_fails_and_a_stopped_one_stalls_nothing(tmp_path, monkeypatch):
    monkeypatch.setitem(cluster._LOCAL_CONFIGURATION, "distributed.scheduler.allowed-failures", 0)
    monkeypatch.setattr(limits, "SECONDS_FOR_A_STOPPED_WORKER", 0)
    monkeypatch.setattr(watch, "_SECONDS_A_LOOK", 0.2)
    study = study_of(tmp_path, top='repeats = 4\nmeasure = "solve"\ntime_limit = inf')
    study = Deadly.like(study, tmp_path / "stopped")
    with open_checkpoint(study, tmp_path / "results.csv") as checkpoint:
        results = complete(study, checkpoint, workers=2, scheduler=None)
    assert results["status"].to_list() == ["done", "failed", "done", "done"]
    assert "its worker died" in results["note"][1]


def test_a_task_is_late_after_its_deadline_unless_it_is_compiling(monkeypatch):
    assert worker.is_on_time()
    monkeypatch.setattr(worker, "_end_of_task", -1e9)
    assert not worker.is_on_time()
    monkeypatch.setattr(kernels._watch, "depth", 1)
    assert worker.is_on_time()


@pytest.mark.parametrize(
    ("change", "message"), [({"version": "0.0.1"}, "not 0.0.1"), ({"sample": {}}, "NumPy")]
)
def test_a_worker_that_would_give_other_rows_is_refused(tmp_path, change, message):
    parcel = packed(study_of(tmp_path))
    vars(parcel).update(change)
    with pytest.raises(ContribGamesError, match=message):
        unpacked(parcel)

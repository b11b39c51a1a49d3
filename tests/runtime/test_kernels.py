"""Kernels run uncompiled too, and their caches follow the kernels that they call."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from contribgames.dynamics import engine
from contribgames.runtime import kernels
from tests.runtime import changed_numba, small_games

ROOT = Path(__file__).parents[2]


def test_every_kernel_runs_uncompiled_and_gives_the_same_answers():
    done = subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", "-m", small_games.__name__],
        cwd=ROOT,
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stderr
    uncompiled = json.loads(done.stdout)
    assert uncompiled["missed"] == []
    source = "".join(path.read_text("utf-8") for path in (ROOT / "src").rglob("*.py"))
    assert len(uncompiled["reached"]) >= len(re.findall(r"^@\w*kernel$", source, re.MULTILINE))
    assert uncompiled["answers"] == [
        [status, pytest.approx(welfare, rel=1e-5)] for status, welfare in small_games.summaries()
    ]


@pytest.mark.skipif(kernels.numba.config.DISABLE_JIT, reason="nothing is cached")
def test_an_edit_to_a_rule_or_to_what_it_calls_renews_the_engines_cache():
    stamped = kernels._source_stamps(engine.__name__, {})
    assert {"contribgames.dynamics.rules.convex", "contribgames.rewards.primitives"} <= set(stamped)


@pytest.mark.skipif(kernels.numba.config.DISABLE_JIT, reason="nothing is compiled")
@pytest.mark.parametrize("changes", ["", "options cache-class events", "cache-file"])
def test_a_numba_without_its_private_parts_only_costs_time(changes, tmp_path):
    done = subprocess.run(
        [sys.executable, "-m", changed_numba.__name__, *changes.split()],
        cwd=ROOT,
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stderr

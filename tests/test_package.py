"""The package as users get it."""

import os
import pathlib
import subprocess
import sys
import sysconfig

import pytest

ROOT = pathlib.Path(__file__).parents[1]
SOLVE = """
import contribgames as cg
print(cg.__file__, cg.solve(cg.Game.from_arrays([0, 1], [1, 2], reward="3*x*y")).welfare)
"""


def run(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == 0, done.stderr
    return done


def install(source, target):
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--no-compile",
        "--no-build-isolation",
        "--target",
        target,
        source,
    )
    # Without `site`, the checkout's own editable install cannot stand in for the one under test.
    paths = os.pathsep.join([str(target), sysconfig.get_path("purelib")])
    return os.environ | {
        "PYTHONPATH": paths,
        "NUMBA_DISABLE_JIT": "1",
    }  # `.ci/run` compiles an installed copy.


def test_the_wheel_solves_a_game_outside_the_checkout(tmp_path):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    target = tmp_path / "installed"
    environment = install(next(tmp_path.glob("*.whl")), target)
    path, welfare = run(sys.executable, "-S", "-c", SOLVE, cwd=tmp_path, env=environment).stdout.split()
    assert (pathlib.Path(path).parents[1], welfare) == (target, "6.0")
    command = [sys.executable, "-S", target / "bin" / "contribgames"]
    assert (
        "strong equilibrium"
        in run(*command, "solve", "example:product-path", cwd=tmp_path, env=environment).stdout
    )
    sources = {
        p.relative_to(ROOT / "src") for p in (ROOT / "src").rglob("*.*") if "__pycache__" not in p.parts
    }
    assert [source for source in sources if not (target / source).exists()] == []


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a git clone")
def test_it_installs_from_a_git_url(tmp_path):
    environment = install(f"git+{ROOT.as_uri()}", tmp_path / "installed")
    assert (
        "solve"
        in run(sys.executable, "-S", "-m", "contribgames", "--help", cwd=tmp_path, env=environment).stdout
    )


def test_an_unwritable_cache_only_costs_time(tmp_path):
    (blocked := tmp_path / "a file").touch()
    # A cache under a file cannot be made even by root, and the other places are ruled out.
    settings = {
        "NUMBA_CACHE_DIR": str(blocked / "cache"),
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
    }
    done = run(
        sys.executable, "-m", "contribgames", "solve", "example:product-path", env=os.environ | settings
    )
    assert "Compiling" in done.stderr
    assert "strong equilibrium" in done.stdout


def test_the_readme_and_the_checks_run_one_test_command():
    command = next(line for line in (ROOT / ".ci" / "run").read_text().splitlines() if "pytest" in line)
    assert command in (ROOT / "README.md").read_text("utf-8").splitlines()

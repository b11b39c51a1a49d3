"""Runs every example in the README, the manual and the docstrings.

On a page, a `pycon` block is a doctest and a `console` block is a session in a shell, whose standard
output is compared; `...` matches anything. A block with `title="name"` is written to that file first.
"""

import doctest
import importlib
import os
import pathlib
import re
import shlex
import subprocess
import sys

import pytest

import contribgames
from contribgames.cli import main

ROOT = pathlib.Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SOURCE = pathlib.Path(contribgames.__file__).parent
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
BLOCK = re.compile(r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def has_examples(page):
    return any(language in ("pycon", "console") for language, _, _ in BLOCK.findall(page.read_text("utf-8")))


def run_python(text, names, page):
    test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
    failed, attempted = doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False)
    assert attempted
    assert not failed
    names.update(test.globs)


def run_command(command, capfd):
    """Without `capfd`, or for more than one plain command, start a shell; that costs seconds."""
    words = shlex.split(command.replace("\\\n", ""))
    if (
        capfd
        and words[0] == "contribgames"
        and not re.search(r"[|<>;&$`#~*?()]", re.sub("'[^']*'", "", command))
    ):
        capfd.readouterr()
        return subprocess.CompletedProcess(words, main(words[1:]), *capfd.readouterr())
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    return subprocess.run(
        command, shell=True, capture_output=True, text=True, env=os.environ | {"PATH": path}, timeout=600
    )


def run_shell(text, capfd):
    for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
        command, expected = re.split(r"(?<!\\)\n", step, maxsplit=1)
        done = run_command(command, capfd)
        # An example of bad input shows the message that it earns.
        shown = done.stdout + done.stderr * (done.returncode == 2)
        assert done.returncode in (0, 1, 3) or (done.returncode == 2 and expected.strip()), done.stderr
        assert "Traceback" not in done.stderr
        assert doctest.OutputChecker().check_output(expected, shown, FLAGS), f"{command}\n{shown}"


@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=lambda page: page.stem)
def test_page(page, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, title, text in BLOCK.findall(page.read_text("utf-8")):
        if title:
            (tmp_path / title).write_text(text, "utf-8")
        elif language == "pycon":
            run_python(text, names, page)
        elif language == "console":
            run_shell(text, None if page.name == "README.md" else capfd)


@pytest.mark.parametrize(
    "path",
    [path for path in sorted(SOURCE.rglob("*.py")) if ">>> " in path.read_text("utf-8")],
    ids=lambda path: path.stem,
)
def test_docstrings(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = ".".join(path.relative_to(SOURCE.parent).with_suffix("").parts).removesuffix(".__init__")
    failed, attempted = doctest.testmod(importlib.import_module(name), optionflags=FLAGS)
    assert attempted
    assert not failed

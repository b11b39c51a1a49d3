"""The reference has every exported name, and the docstrings that it is made of are complete."""

import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest

import contribgames as cg

ROOT = Path(__file__).parents[1]
HEADING = re.compile(r"^(\w[\w ]*)\n-{3,}$", re.MULTILINE)


def sections(docstring):
    """Split a docstring in NumPy's style. The text before the first heading is under ""."""
    opening, *rest = HEADING.split(docstring)
    return {"": opening, **dict(zip(rest[::2], rest[1::2], strict=True))}


def entries(section):
    """Return each unindented line of a section, with the indented text below it."""
    return [(head, text.strip()) for head, text in re.findall(r"^(\S.*)((?:\n(?: .*)?$)*)", section, re.M)]


def parameters_of(function):
    return [name for name in inspect.signature(function).parameters if name != "self"]


def faults(function):
    """Say what the docstring of a function, or of a class and its constructor, lacks."""
    docstring = inspect.getdoc(function) or ""
    if is_class := inspect.isclass(function):
        docstring += "\n\n" + inspect.cleandoc(function.__init__.__doc__ or "")
    parts, found = sections(docstring), []
    described = entries(parts.get("Parameters", ""))
    names = [name.strip(" *\\") for head, _ in described for name in head.partition(":")[0].split(",")]
    if not parts[""].strip():
        found.append("no summary")
    if names != parameters_of(function):
        found.append(f"documents {names}, but takes {parameters_of(function)}")
    found += [f"says nothing of {head}" for head, text in described if not text]
    if not is_class and inspect.signature(function).return_annotation not in (None, "None"):
        results = entries(parts.get("Returns", parts.get("Yields", "")))
        if not results or not all(text for _, text in results):
            found.append("no result")
    return found


def methods():
    classes = [name for name in cg.__all__ if inspect.isclass(getattr(cg, name))]
    return {
        f"{name}.{attribute}": member
        for name in classes
        for attribute, member in inspect.getmembers(getattr(cg, name), inspect.isroutine)
        if attribute[0] != "_" and (inspect.isfunction(member) or inspect.ismethod(member))
    }


EXPORTED = {name: getattr(cg, name) for name in cg.__all__}
CALLS = {
    **{name: thing for name, thing in EXPORTED.items() if not inspect.isclass(thing)},
    **{name: method for name, method in methods().items() if parameters_of(method)},
    "Run": cg.Run,
}


def test_the_page_has_each_exported_name_once_and_no_other():
    page = (ROOT / "docs" / "python.md").read_text("utf-8")
    assert sorted(re.findall(r"^::: (.*)", page, re.M)) == sorted(f"contribgames.{name}" for name in EXPORTED)


@pytest.mark.parametrize("name", CALLS)
def test_a_call_documents_its_parameters_and_its_result(name):
    assert faults(CALLS[name]) == []


def test_examples_stand_under_their_heading():
    """Anywhere else they are rendered as prose, in which `3*x*y` loses its stars."""
    docstrings = {name: inspect.getdoc(thing) or "" for name, thing in (EXPORTED | methods()).items()}
    parts = {name: sections(docstring) | {"Examples": ""} for name, docstring in docstrings.items()}
    assert [name for name, texts in parts.items() if ">>> " in "".join(texts.values())] == []


def test_the_rendered_page_shows_nothing_internal(tmp_path):
    pytest.importorskip("mkdocstrings_handlers.python")
    line = [sys.executable, "-m", "mkdocs", "build", "--strict", "--quiet", "--site-dir", tmp_path]
    subprocess.run(line, cwd=ROOT, check=True)
    page = (tmp_path / "python" / "index.html").read_text("utf-8")
    anchors = set(re.findall(r'id="contribgames\.([\w.]+)"', page))
    assert anchors >= {*EXPORTED, *methods()}
    assert [anchor for anchor in anchors if "._" in anchor] == []
    assert set(re.findall(r"contribgames[./](\w+)", page)) <= {*EXPORTED, "errors", "progress"}
    assert "Source code in" not in page


COMPLETE = """Scale a number.

Parameters
----------
value : float
    The number.

    It may be negative.
factor, shift
    The line.
**options
    Ignored.

Returns
-------
float
    The image.
"""


def made_up(docstring):
    def scaled(value, factor=2, *, shift=0, **options) -> float: ...

    scaled.__doc__ = docstring
    return scaled


def test_the_checker_accepts_complete_docstrings():
    def nothing() -> None:
        """Do nothing."""

    class Scaler:
        __doc__ = COMPLETE.partition("Returns")[0]

        def __init__(self, value, factor, shift, **options): ...

    assert faults(made_up(COMPLETE)) == faults(nothing) == faults(Scaler) == []


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("factor, shift", "factor", "documents"),
        ("factor, shift", "shift, factor", "documents"),
        ("factor, shift", "factor, shift, extra", "documents"),
        ("Parameters", "Arguments", "documents"),
        ("    The line.\n", "", "says nothing of factor"),
        ("Returns", "Notes", "no result"),
        ("    The image.\n", "", "no result"),
        ("Scale a number.", "", "no summary"),
    ],
)
def test_the_checker_finds_a_fault(old, new, fault):
    (found,) = faults(made_up(COMPLETE.replace(old, new)))
    assert found.startswith(fault)

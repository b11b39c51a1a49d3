"""Programs depend on the Python interface in `surface.txt`. Everything is reached by public calls."""

import functools
import importlib
import inspect
import json
import logging
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from pathlib import Path

import networkx
import pytest

import contribgames as cg
from tests.surface import assert_pinned, differences, keys_of, parsed, subjects


@functools.cache
def objects():
    """One object of each type, and one more for each case that has other JSON keys."""
    game, triangle = cg.example("product-path"), cg.example("linear-triangle")
    optimum, prices, description = cg.optimum(game), cg.prices(game), cg.describe(game)
    verdict = cg.check(game, optimum.state, alpha=True)
    simulation = cg.simulate(game)
    return {
        "Bounds": prices.anarchy,
        "Catalogue": cg.examples(),
        "Description": description,
        "Deviation": verdict.deviations[0],
        "Example": cg.examples()["product-path"],
        "Game": cg.Game.from_arrays([0, 1], [1, 2], reward="w*x*y", parameters={"w": [2, 3]}),
        "Game, mixed": cg.Game.from_dict(triangle.to_dict() | {"projects": MIXED_PROJECTS}),
        "Guarantee": description.guarantees[0],
        "Obstruction": cg.solve(triangle, closest=False).obstruction,
        "Optimum": optimum,
        "Prices": prices,
        "Prices, none": cg.prices(triangle),
        "Reduction": cg.reduction([[1, 2, 3]]),
        "Response": cg.best_response(game, optimum.state, *verdict.deviations[0].players),
        "Run": cg.Run(cg.Game.from_networkx(networkx.path_graph(3), reward="x*y")),
        "Runs": cg.simulate_many(game, 2),
        "Simulation": simulation,
        "Simulation, cycle": cg.simulate(triangle, schedule="round-robin", moves="better"),
        "Simulation, stalled": cg.simulate(
            cg.example("no-convergence"), start=cg.examples()["no-convergence"].state("start")
        ),
        "Solution": cg.solve(game),
        "Solution, none": cg.solve(triangle),
        "State": cg.State.from_records(game, optimum.state.to_records()),
        "Step": simulation.steps[0],
        "Verdict": cg.check(game, optimum.state),
        "Verdict, alpha": verdict,
    }


MIXED_PROJECTS = [
    {"id": "e1", "members": ["u1", "u2"], "reward": "x*y"},
    {"id": "e2", "members": ["u2", "u3"], "reward": "x+y"},
]


def members(thing):
    return {name: getattr(thing, name) for name in dir(thing) if name[0] != "_"}


def attribute_items(thing):
    """A value that is a mapping or a sequence must stay one, whatever its class."""
    for name, value in members(thing).items():
        if callable(value):
            yield f"{name}()"
        elif isinstance(value, Mapping):
            yield f"{name}{{}}"
        else:
            yield f"{name}[]" if isinstance(value, Sequence) and not isinstance(value, str) else name
    yield from (f"is:{kind.__name__}" for kind in (Iterable, Mapping, tuple) if isinstance(thing, kind))
    yield from (f"{at}:{name}" for at, name in enumerate(getattr(thing, "_fields", ()), 1))


def signature_items(function):
    for at, one in enumerate(inspect.signature(function).parameters.values(), 1):
        name = {
            one.POSITIONAL_ONLY: f"{at}:{one.name}/",
            one.POSITIONAL_OR_KEYWORD: f"{at}:{one.name}",
            one.VAR_POSITIONAL: f"{at}:*{one.name}",
            one.KEYWORD_ONLY: one.name,
            one.VAR_KEYWORD: f"**{one.name}",
        }[one.kind]
        yield name if one.default is one.empty else f"{name}={one.default!r}"


@functools.cache
def calls():
    functions = {name: getattr(cg, name) for name in cg.__all__ if not inspect.isclass(getattr(cg, name))}
    methods = {
        f"{kind}.{name}": value
        for kind, thing in objects().items()
        for name, value in members(thing).items()
        if "," not in kind
        and inspect.isroutine(value)
        and (value.__module__ or "").startswith("contribgames")
    }
    return {**functions, "Run": cg.Run, **methods}


def test_the_exported_names():
    assert_pinned("exports", cg.__all__)
    assert set(dir(cg)) >= set(cg.__all__)
    assert all(getattr(cg, name).__doc__ for name in cg.__all__)


def test_the_version_is_that_of_the_package():
    settings = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
    assert cg.__version__ == settings["project"]["version"]


def test_everything_that_was_reached_is_pinned():
    classes = {name for name in cg.__all__ if inspect.isclass(getattr(cg, name))} - {*subjects("error")}
    assert all(isinstance(objects()[name], getattr(cg, name)) for name in classes)
    assert {name for name in objects() if "," not in name} == {*subjects("attributes")}
    assert {name for name, thing in objects().items() if hasattr(thing, "to_dict")} == {*subjects("json")}
    assert {*calls()} == {*subjects("call")}


@pytest.mark.parametrize("name", subjects("call"))
def test_a_signature(name):
    assert_pinned(f"call {name}", signature_items(calls()[name]))


@pytest.mark.parametrize("name", subjects("attributes"))
def test_attributes(name):
    assert_pinned(f"attributes {name}", attribute_items(objects()[name]))


@pytest.mark.parametrize("name", subjects("json"))
def test_json_keys(name):
    assert_pinned(f"json {name}", keys_of(objects()[name].to_dict()))


def test_the_rows_of_a_state():
    assert_pinned("rows State", keys_of(objects()["State"].to_records()))


@pytest.mark.parametrize("name", subjects("saved"))
def test_a_saved_result_says_what_it_is(name, tmp_path):
    thing, path = objects()[name], tmp_path / "saved.json"
    cg.save(thing, path)
    document = json.loads(path.read_text("utf-8"))
    own = keys_of(thing.to_dict()) if hasattr(thing, "to_dict") else []
    labels = [f"{key}={document[key]}" for key in ("format", "version", "kind") if key in document]
    assert set(keys_of(document)) >= set(own)
    assert_pinned(f"saved {name}", labels + [key for key in keys_of(document) if key not in own])


@pytest.mark.parametrize("name", subjects("error"))
def test_an_error_keeps_its_module_and_its_bases(name):
    error = getattr(importlib.import_module("contribgames.errors"), name)
    assert error is getattr(cg, name)
    assert error.__module__ == "contribgames.errors"
    assert_pinned(f"error {name}", [base.__name__ for base in error.__mro__[1:-2]])


def test_progress_is_logged_with_done_and_total(caplog):
    with caplog.at_level(logging.INFO, logger="contribgames.progress"):
        cg.simulate_many(cg.example("product-path"), 3)
    records = [record for record in caplog.records if record.name == "contribgames.progress"]
    assert {record.levelno for record in records} == {logging.INFO}
    counted = [
        (record.done, record.total) for record in records if (record.done, record.total) != (None, None)
    ]
    assert {(0, 3), (1, 3), (2, 3)} <= set(counted)
    assert all(isinstance(done, Real) and 0 <= done <= total for done, total in counted)


RELEASED = "call f: 1:a 2:b=1\n    c=2 d=3\n"


@pytest.mark.parametrize(
    ("function", "line", "passes"),
    [
        (lambda a, b=1, *, c=2, d=3: 0, "", True),
        (lambda a, b=1, *, c=2, e=4, d=3: 0, "call f: e=4", True),
        (lambda a, b=1, e=4, *, c=2, d=3: 0, "call f: 3:e=4", True),
        (lambda a, b=1, *, c=2, d=3, e=4: 0, "", False),
        (lambda a, b=1, *, c=2, d=3, e: 0, "call f: e", False),
        (lambda a, e=4, b=1, *, c=2, d=3: 0, "call f: 2:e=4 3:b=1", False),
        (lambda a, b=1, *, c=2: 0, "", False),
        (lambda a, b=0, *, c=2, d=3: 0, "call f: 2:b=0", False),
        (lambda a, *, b=1, c=2, d=3: 0, "", False),
        (lambda a, /, b=1, *, c=2, d=3: 0, "", False),
        (lambda a, b=1, *, d=3, c=2: 0, "", False),
    ],
)
def test_only_an_optional_addition_passes_with_one_more_line(function, line, passes):
    assert (not differences("call f", list(signature_items(function)), parsed(RELEASED + line))) == passes

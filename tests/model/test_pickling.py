"""Games, states and results go to other processes and into caches, whatever was read from them."""

import copy
import inspect
import io
import pickle

import pytest

import contribgames as cg


def path():
    return cg.example("product-path")


def unstable():
    game = path()
    return cg.check(game, cg.optimum(game).state, alpha=True)


THINGS = {
    "example": path,
    "file": lambda: cg.load_game(io.StringIO("a,b,3\nb,c,2\n"), reward="weight*x*y"),
    "arrays": lambda: cg.Game.from_arrays([3, 7], [7, 9], reward="x*y"),
    "generated": lambda: cg.generate("teams", players=5, projects=3),
    "state": lambda: cg.examples()["product-path"].state("optimum"),
    "catalogue": cg.examples,
    "entry": lambda: cg.examples()["team-min-star"],
    "reduction": lambda: cg.reduction([[1, -2]]),
    "description": lambda: cg.describe(path()),
    "solution": lambda: cg.solve(path()),
    "no solution": lambda: cg.solve(cg.example("linear-triangle")),
    "verdict": unstable,
    "deviation": lambda: unstable().deviations[0],
    "response": lambda: cg.best_response(game := path(), cg.State.from_records(game, []), "v", "w"),
    "optimum": lambda: cg.optimum(path()),
    "prices": lambda: cg.prices(path()),
    "simulation": lambda: cg.simulate(path()),
    "step": lambda: cg.simulate(path()).steps[0],
    "runs": lambda: cg.simulate_many(path(), 2),
}


def read(thing):
    """Read every public attribute, at any depth, and return them as plain data."""
    if isinstance(thing, list | tuple):
        return [read(part) for part in thing]
    if not type(thing).__module__.startswith("contribgames.") or isinstance(thing, str):
        return dict(thing) if hasattr(thing, "items") else thing
    values = {name: getattr(thing, name) for name in dir(thing) if not name.startswith("_")}
    plain = {name: read(value) for name, value in values.items() if not inspect.isroutine(value)}
    return plain, repr(thing), [values[name]() for name in ("to_dict", "to_records") if name in values]


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))])
@pytest.mark.parametrize("name", THINGS)
def test_a_copy_is_equal_after_everything_was_read(name, duplicate):
    thing = THINGS[name]()
    before = read(thing)
    assert read(duplicate(thing)) == before


def test_a_copied_state_is_read_only_and_can_be_checked():
    state = pickle.loads(pickle.dumps(cg.solve(path()).state))
    assert not state._efforts.flags.writeable
    assert cg.check(state.game, state).status == "stable"

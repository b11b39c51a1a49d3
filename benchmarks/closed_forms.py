"""Each closed form against the general code that could replace it."""

from collections.abc import Iterator
from functools import partial
from unittest import mock

import numpy as np

import contribgames as cg
from benchmarks.harness import Edges, Row, faster, random_graph, timed
from contribgames.dynamics import rules
from contribgames.equilibria import concave_minimum_filling
from contribgames.runtime.deadline import Deadline


def run(quick: bool) -> Iterator[Row]:
    for reward in ("weight*x*y", "weight*sqrt(min(x,y))", "weight*log(1+min(x,y))"):
        yield _responses(reward, random_graph(200 if quick else 5_000))
    for reward in ("weight*sqrt(min(x,y))", "weight*min(min(x,y),0.4)"):
        yield _filling(reward, random_graph(2_000 if quick else 200_000))


def _game(reward: str, edges: Edges) -> cg.Game:
    return cg.Game.from_arrays(
        edges.sources, edges.targets, reward=reward, parameters={"weight": edges.weights}
    )


def _responses(reward: str, edges: Edges) -> Row:
    """Both play ten sweeps of the same fixed order, and must reach the same welfare."""
    game = _game(reward, edges)
    rounds = 10 * (len(game.players) + len(game.projects))
    play = partial(cg.simulate, game, schedule="round-robin", max_rounds=rounds, time_limit=None)
    ours, closed = timed(play)
    with mock.patch.object(rules, "CLOSED_FORM_RULES", ()):
        theirs, general = timed(play)
    assert np.isclose(closed.welfare, general.welfare, rtol=1e-4), (closed.welfare, general.welfare)
    return faster(f"Best responses, `{reward}`", edges.size, ours, "the general rule", theirs, 2)


def _filling(reward: str, edges: Edges) -> Row:
    game, never = _game(reward, edges)._indexed, Deadline.after(None)
    ours, closed = timed(partial(concave_minimum_filling._common_efforts, game, never))
    theirs, general = timed(partial(concave_minimum_filling._fill_in_general, game, never))
    assert np.allclose(closed, general, atol=1e-8)
    return faster(f"Progressive filling, `{reward}`", edges.size, ours, "the general form", theirs, 2)

"""The first moves of a run, each with all that it changes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from contribgames.model.state import State
from contribgames.report.panels import Panel
from contribgames.runtime.arrays import Floats, Ints
from contribgames.stability.moves import Move, replay, seats_of
from contribgames.stability.verdict import Deviation

MOST_STEPS = 300
_MOST_VALUES = 40_000


@dataclass(frozen=True, eq=False)
class Step:
    """A move, and the new values of the `seats`, `projects` and `players` that it touches."""

    move: Move
    told: str
    seats: Ints
    efforts: Floats
    projects: Ints
    gains: Floats
    players: Ints
    utilities: Floats
    welfare: float


@dataclass(frozen=True, eq=False)
class Replay:
    start: State
    steps: list[Step]
    ending: str


def _steps(start: State, moves: Iterable[tuple[Ints, Ints, Floats]]) -> Iterator[Step]:
    """Replay moves given as movers, seats and new efforts, for as long as the page has room."""
    game, arena = start.game, start.game._arena
    network, efforts, values = arena.network, start._efforts.copy(), 0
    utilities, welfare = arena.utilities(efforts), start.welfare
    for movers, given, amounts in moves:
        state, after = State(game, efforts), efforts.copy()
        after[given] = amounts
        move = replay(arena, efforts, movers, after[seats_of(arena, movers)])
        seats = Panel(game, "", state, move).changes[0]
        projects = np.unique(network.project_of[seats])
        part = arena.part(projects)
        if (values := values + len(seats) + len(part.players)) > _MOST_VALUES:
            return
        old, new = efforts[part.seats], after[part.seats]
        utilities[part.players] += part.arena.utilities(new) - part.arena.utilities(old)
        welfare += part.arena.welfare_gain(new) - part.arena.welfare_gain(old)
        told = repr(Deviation(state, move))
        yield Step(
            move,
            told,
            seats,
            after[seats],
            projects,
            part.arena.gains(new),
            part.players,
            utilities[part.players],
            welfare,
        )
        efforts = after

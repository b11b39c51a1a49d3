"""The first moves of a run, each with all that it changes."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from contribgames.dynamics import Simulation
from contribgames.model.state import State
from contribgames.model.tolerance import ROUNDING
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.words import counted
from contribgames.stability.moves import Move, replay, seats_of
from contribgames.stability.verdict import Deviation

_MOST_STEPS = 300
_MOST_VALUES = 40_000
_SEATS_A_VALUE = 4  # Seats that stay as they are take no room, but replaying them takes time.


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


def replay_of(run: Simulation) -> Replay:
    steps = list(_steps(run))
    outcome = run._lines()[0]
    if len(steps) < run.moves:
        outcome = f"This page holds only the first {counted(len(steps), 'move')}. The whole run: {outcome}"
    return Replay(run.start, steps, outcome)


def _steps(run: Simulation) -> Iterator[Step]:
    """Replay the moves up to the first gap in the record, for as long as the page has room."""
    game, arena = run.start.game, run.start.game._arena
    network, efforts, values = arena.network, run.start._efforts, 0
    utilities, welfare = arena.utilities(efforts), run.start.welfare
    for number, made in enumerate(run.steps[:_MOST_STEPS], start=1):
        seats, after = made._seats, efforts.copy()
        after[seats] = made._efforts
        movers, part = np.unique(network.members[seats]), arena.part(np.unique(network.project_of[seats]))
        all_seats = seats_of(arena, movers)
        values += len(seats) + len(part.players) + len(all_seats) // _SEATS_A_VALUE
        if made.number != number or values > _MOST_VALUES:
            return
        move = replay(arena, efforts, movers, after[all_seats])
        old, new = efforts[part.seats], after[part.seats]
        earned = _changed(utilities[part.players], part.arena.utilities(new) - part.arena.utilities(old))
        welfare += part.arena.welfare_gain(new) - part.arena.welfare_gain(old)
        told = repr(Deviation(State(game, efforts), move))
        gains = part.arena.gains(new)
        yield Step(move, told, seats, after[seats], part.projects, gains, part.players, earned, welfare)
        utilities[part.players], efforts = earned, after


def _changed(values: Floats, changes: Floats) -> Floats:
    """Add, and let what cancels out be 0 rather than rounding."""
    return np.where(values + changes > ROUNDING * values, values + changes, 0.0)

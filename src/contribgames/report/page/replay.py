"""The first moves of a run, each with all that it changes."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from contribgames.model.state import State
from contribgames.model.tolerance import ROUNDING
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.text import counted
from contribgames.simulation import Simulation
from contribgames.stability.moves import Move, evaluate_move
from contribgames.stability.verdict import Deviation

_MOST_STEPS = 300
_MOST_VALUES = 40_000
_MEMBERSHIPS_A_VALUE = 4  # Memberships that stay as they are take no room, but replaying them takes time.


@dataclass(frozen=True, eq=False)
class ReplayStep:
    """A move, and the new values of the `memberships`, `projects` and `players` that it touches."""

    move: Move
    told: str
    memberships: Ints
    efforts: Floats
    projects: Ints
    rewards: Floats
    net_rewards: Floats
    players: Ints
    utilities: Floats
    welfare: float


@dataclass(frozen=True, eq=False)
class Replay:
    start: State
    steps: list[ReplayStep]
    ending: str


def replay_of(run: Simulation) -> Replay:
    steps = list(_steps(run))
    outcome = run._lines()[0]
    if len(steps) < run.moves:
        outcome = f"This page holds only the first {counted(len(steps), 'move')}. The whole run: {outcome}"
    return Replay(run.start, steps, outcome)


def _steps(run: Simulation) -> Iterator[ReplayStep]:
    """Replay the moves up to the first gap in the record, for as long as the page has room."""
    game, indexed = run.start.game, run.start.game._indexed
    network, efforts, values = indexed.network, run.start._efforts, 0
    utilities, welfare = indexed.payoffs.utilities(efforts), run.start.welfare
    for number, made in enumerate(run.steps[:_MOST_STEPS], start=1):
        memberships, after = made._memberships, efforts.copy()
        after[memberships] = made._efforts
        movers = np.unique(network.members[memberships])
        part = indexed.restrict(np.unique(network.project_of[memberships]))
        all_memberships = network.memberships_of(movers)
        values += len(memberships) + len(part.players) + len(all_memberships) // _MEMBERSHIPS_A_VALUE
        if made.number != number or values > _MOST_VALUES:
            return
        move = evaluate_move(indexed, efforts, movers, after[all_memberships])
        old, new = efforts[part.memberships], after[part.memberships]
        payoffs = part.game.payoffs
        earned = _changed(utilities[part.players], payoffs.utilities(new) - payoffs.utilities(old))
        welfare += payoffs.net_welfare(new) - payoffs.net_welfare(old)
        told = repr(Deviation(State(game, efforts), move))
        paid = part.game.rewards_at(new), part.game.net_rewards(new)
        yield ReplayStep(
            move, told, memberships, after[memberships], part.projects, *paid, part.players, earned, welfare
        )
        utilities[part.players], efforts = earned, after


def _changed(values: Floats, changes: Floats) -> Floats:
    """Add, and let what cancels out be 0 rather than rounding."""
    return np.where(values + changes > ROUNDING * values, values + changes, 0.0)

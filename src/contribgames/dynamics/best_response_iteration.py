"""Unilateral best responses, in sweeps over the players, until nobody moves.

Hypotheses: `SCOPE`, in which the sum of the projects' rewards is an exact potential.

Correctness: each move raises the potential, which is bounded, by more than the tolerance of its scale. At
rest no best response beats the tolerance. Callers still check the state, since time may run out first.

Cost: one knapsack for each turn, and a player has a turn only after one of its projects has changed. No
polynomial bound on the number of sweeps is known.

Source: Section 1.1 of the paper.
"""

import numpy as np

from contribgames.dynamics.active_set import active_set_for
from contribgames.dynamics.engine import SWEEP_DONE, play, state_for
from contribgames.dynamics.rules.unilateral import unilateral_rule
from contribgames.dynamics.schedules import LISTED
from contribgames.dynamics.trajectory import no_trajectory
from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL
from contribgames.model.indexed_game import IndexedGame
from contribgames.responses.workspace import buffers_for
from contribgames.runtime import progress
from contribgames.runtime.arrays import Floats
from contribgames.runtime.deadline import Deadline

SCOPE = Scope(BASE_MODEL)


def iterate_best_responses(
    game: IndexedGame, efforts: Floats, tolerance: float, deadline: Deadline, sweeps: int = 1_000_000
) -> Floats:
    """Return the state reached when no best response beats the tolerance, or when the time is up."""
    if not SCOPE.covers_all(game):
        return efforts.copy()
    buffers, active_set = buffers_for(efforts, tolerance), active_set_for(game.network, None, 0)
    state, trajectory, rule = state_for(game, LISTED), no_trajectory(), unilateral_rule(game, buffers, False)
    counts, control = active_set.counts[0], state.control[0]
    for sweep in range(sweeps):
        players = np.sort(active_set.active[: counts.active])
        if not len(players) or deadline.expired:
            break
        activity = f"Best responses: {len(players):,} players still move"
        if sweep % 64 == 63:
            progress.report(activity)
        # Sweeping both ways lets a change run along a path in one sweep, whichever way it points.
        active_set.due[: len(players)] = players[::-1] if sweep % 2 else players
        counts.due, control.asked = len(players), 0
        while play(state, active_set, trajectory, buffers, rule) != SWEEP_DONE and not deadline.expired:
            progress.report(activity, int(control.asked), len(players))
    return buffers.efforts

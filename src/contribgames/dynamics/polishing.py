"""Takes a state to a nearby local optimum of the potential, to about nine digits of each effort.

Near an equilibrium a gain is the square of the distance, so best responses that stop at the tolerance leave
three digits right, and on a network they converge slowly. Here they alternate with Newton steps: best
responses say which efforts are funded, and Newton's method makes each player's slopes agree.

Hypotheses: those of `best_response_iteration`, in which the sum of the rewards is an exact potential.

Correctness: a component keeps a step only if its potential does not fall. Callers check the state.

Cost: at most 200 steps, each a `newton_step` and a sweep over the components that are still rough.
"""

import contextlib

import numpy as np

from contribgames.dynamics.best_response_iteration import SCOPE, iterate_best_responses
from contribgames.dynamics.newton_step import ACTIVITY, QuadraticModel
from contribgames.model.components import Components
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.tolerance import NOISE
from contribgames.runtime import progress
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.deadline import Deadline, OutOfTime

_SWEEPS = 3  # After a step near a saddle point, which best responses leave faster.
_BALANCED = 1e-10  # Slopes that differ by less than this fraction agree.
_FIRST_DAMPING, _LEAST_DAMPING, _MOST_DAMPING = 1e-2, 1e-9, 1e3
_LONGEST_RISE, _LONGEST_FALL = 4.0, 0.95  # Relative to an effort, in one step.
_DYING = 1e-7  # A falling effort below this fraction of its budget is withdrawn.
_FINE = 1e-13  # The tolerance of the best responses.


def polish(game: IndexedGame, efforts: Floats, deadline: Deadline, steps: int = 200) -> Floats:
    """Return the state reached when all slopes agree, no step helps, or the time is up."""
    if not SCOPE.covers_all(game):
        return efforts
    efforts, labels = efforts.copy(), Components(game).label_of_project
    damping = np.full(game.network.player_count, _FIRST_DAMPING)
    rough = np.ones(game.network.player_count, bool)
    with contextlib.suppress(OutOfTime):
        for step in range(steps):
            if not rough[labels].any():
                break
            part = game.restrict(np.flatnonzero(rough[labels]))
            if step:
                progress.report(f"{ACTIVITY} of {len(part.players):,} players")
            efforts[part.memberships], rough = _step(
                part.game, efforts[part.memberships], labels[part.projects], damping, deadline
            )
    return efforts


def _step(
    game: IndexedGame, efforts: Floats, labels: Ints, damping: Floats, deadline: Deadline
) -> tuple[Floats, Bools]:
    """Return the next state and the labels of the components that were rough, and adapt their `damping`."""
    label_of = labels[game.network.project_of]
    model, rough = QuadraticModel(game, efforts, label_of, deadline), np.zeros(len(damping), bool)
    rough[label_of[model.free[np.abs(model.imbalance) > _BALANCED]]] = True
    if not rough.any():
        return efforts, rough
    trial = _moved(game, efforts, model.free, model.step(damping[label_of[model.free]]))
    trial = iterate_best_responses(game, trial, _FINE, deadline, _SWEEPS if model.is_indefinite else 1)
    before = game.net_rewards(efforts)
    kept = np.bincount(labels, game.net_rewards(trial) - before * (1 - NOISE), len(damping)) >= 0
    damping[:] = np.maximum(damping * np.where(kept, 1 / 3, 8), _LEAST_DAMPING)
    return np.where((kept & rough)[label_of], trial, efforts), rough & (damping < _MOST_DAMPING)


def _moved(game: IndexedGame, efforts: Floats, free: Ints, step: Floats) -> Floats:
    """Apply relative changes, and keep each player's total."""
    network, projects = game.network, game.network.project_of[free]
    # A project's efforts are held back alike, since their ratios matter more than their sizes.
    length = np.ones(network.project_count)
    np.maximum.at(length, projects, np.maximum(step / _LONGEST_RISE, -step / _LONGEST_FALL))
    moved, players = efforts[free] * (1 + step / length[projects]), network.members[free]
    dying = (step < -0.1) & (moved < _DYING * network.upper_bounds(free))
    moved[dying] = 0.0
    spent, left = (np.bincount(players, amounts)[players] for amounts in (efforts[free], moved))
    efforts = efforts.copy()
    efforts[free] = moved * np.divide(spent, left, out=np.zeros_like(left), where=left > 0)
    return efforts

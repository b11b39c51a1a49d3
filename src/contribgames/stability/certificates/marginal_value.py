"""The certificate for a concave h of the minimum effort.

A player's level is the least slope that it would give up by taking effort from a project, and 0 if it
has effort to spare. If no project's slope beats the levels of all its members, then the mover with the
highest level in any coalition cannot gain.
"""

import math

import numpy as np

from contribgames.model.indexed_game import IndexedGame
from contribgames.model.tolerance import RESOLUTION, ROUNDING
from contribgames.rewards.bytecode import Evaluator, evaluator_for
from contribgames.rewards.curves import Curves, load_outer_function, new_curves, slope
from contribgames.rewards.properties import CONCAVE_OF_MINIMUM
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.kernels import kernel

REASON = (
    "every project has a member who would lose at least as much elsewhere as more effort on it could bring"
)

_LEVEL, _USED, _FUNDED = range(3)


def applies(game: IndexedGame) -> Bools:
    return game.rewards.have(CONCAVE_OF_MINIMUM)


def holds(game: IndexedGame, efforts: Floats, tolerance: float) -> Bools:
    network, marked = game.network, applies(game)
    evaluator = evaluator_for(game.rewards, network.starts, np.zeros(0))
    least = network.min_by_project(efforts) * (marked & (game.rewards.coefficient > 0))
    left, right = np.empty(network.project_count), network.min_by_project(network.upper_bounds())
    _find_slopes(evaluator, new_curves(1), marked, least, left, right)
    tally = np.tile([np.inf, 0.0, 0.0], (network.player_count, 1))
    _add_up(network.starts, network.members, least, left, tally)
    levels = np.where(tally[:, _USED] < (1 - RESOLUTION) * network.budgets, 0.0, tally[:, _LEVEL])
    # A mover gives up at most its scale on each project, so this slack costs at most the tolerance.
    slack = max(ROUNDING, tolerance / 2 / tally[:, _FUNDED].max(initial=1))
    marked &= right <= -network.min_by_project((-levels * (1 + slack))[network.members])
    return marked


@kernel
def _find_slopes(
    evaluator: Evaluator, curves: Curves, chosen: Bools, efforts: Floats, left: Floats, right: Floats
) -> None:
    """Note the slopes of each h on both sides of its effort. `right` comes in as its limit."""
    curve = curves[0]
    for project in range(len(efforts)):
        effort, most = efforts[project], right[project]
        left[project], right[project] = math.inf, 0.0
        if chosen[project] and evaluator.coefficient[project] > 0:
            load_outer_function(evaluator, project, curve)
            blur = RESOLUTION * effort + 1e-13 * most  # Steps clear of a kink that rounding has moved.
            if effort + blur < most:
                right[project] = slope(evaluator, curve, effort + blur)
            if effort > blur:
                left[project] = slope(evaluator, curve, effort - blur)


@kernel
def _add_up(starts: Ints, members: Ints, efforts: Floats, slopes: Floats, tally: Floats) -> None:
    for project in range(len(efforts)):
        for player in members[starts[project] : starts[project + 1]]:
            tally[player, _LEVEL] = min(tally[player, _LEVEL], slopes[project])
            tally[player, _USED] += efforts[project]
            tally[player, _FUNDED] += efforts[project] > 0

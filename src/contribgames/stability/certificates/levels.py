"""The certificate for a concave h of the minimum effort.

A player's level is the least slope that it would give up by taking effort from a project, and 0 if it
has effort to spare. If no project's slope beats the levels of all its members, then the mover with the
highest level in any coalition cannot gain.
"""

import math

import numpy as np

from contribgames.model.arena import Arena
from contribgames.model.tolerance import RESOLUTION, ROUNDING
from contribgames.rewards.bytecode import Machine, machine_for
from contribgames.rewards.curves import Curves, load_profile, new_curves, slope
from contribgames.rewards.traits import CONCAVE_OF_MINIMUM
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.kernels import leaf

REASON = (
    "every project has a member who would lose at least as much elsewhere as more effort on it could bring"
)

_LEVEL, _USED, _FUNDED = range(3)


def applies(arena: Arena) -> Bools:
    return arena.rewards.have(CONCAVE_OF_MINIMUM)


def holds(arena: Arena, efforts: Floats, tolerance: float) -> Bools:
    network, marked = arena.network, applies(arena)
    machine = machine_for(arena.rewards, network.starts, np.zeros(0))
    least = network.least_by_project(efforts) * (marked & (arena.rewards.scale > 0))
    left, right = np.empty(network.project_count), network.least_by_project(network.seat_budgets())
    _find_slopes(machine, new_curves(1), marked, least, left, right)
    tally = np.tile([np.inf, 0.0, 0.0], (network.player_count, 1))
    _add_up(network.starts, network.members, least, left, tally)
    levels = np.where(tally[:, _USED] < (1 - RESOLUTION) * network.budgets, 0.0, tally[:, _LEVEL])
    # A mover gives up at most its scale on each project, so this slack costs at most the tolerance.
    slack = max(ROUNDING, tolerance / 2 / tally[:, _FUNDED].max(initial=1))
    marked &= right <= -network.least_by_project((-levels * (1 + slack))[network.members])
    return marked


@leaf
def _find_slopes(
    machine: Machine, curves: Curves, chosen: Bools, efforts: Floats, left: Floats, right: Floats
) -> None:
    """Note the slopes of each h on both sides of its effort. `right` comes in as its limit."""
    curve = curves[0]
    for project in range(len(efforts)):
        effort, most = efforts[project], right[project]
        left[project], right[project] = math.inf, 0.0
        if chosen[project] and machine.scale[project] > 0:
            load_profile(machine, project, curve)
            blur = RESOLUTION * effort + 1e-13 * most  # Steps clear of a kink that rounding has moved.
            if effort + blur < most:
                right[project] = slope(machine, curve, effort + blur)
            if effort > blur:
                left[project] = slope(machine, curve, effort - blur)


@leaf
def _add_up(starts: Ints, members: Ints, efforts: Floats, slopes: Floats, tally: Floats) -> None:
    for project in range(len(efforts)):
        for player in members[starts[project] : starts[project + 1]]:
            tally[player, _LEVEL] = min(tally[player, _LEVEL], slopes[project])
            tally[player, _USED] += efforts[project]
            tally[player, _FUNDED] += efforts[project] > 0

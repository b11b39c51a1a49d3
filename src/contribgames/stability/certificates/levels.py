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
from contribgames.runtime.arrays import Bools, Floats, Ints, frozen
from contribgames.runtime.kernels import leaf

REASON = (
    "every project has a member who would lose at least as much elsewhere as more effort on it could bring"
)

_LEVEL, _USED, _FUNDED = range(3)


def applies(arena: Arena) -> Bools:
    return arena.rewards.have(CONCAVE_OF_MINIMUM)


def holds(arena: Arena, efforts: Floats, tolerance: float) -> Bools:
    network = arena.network
    machine = machine_for(arena.rewards, network.starts, np.zeros(0))
    tally, marked = np.zeros((network.player_count, 3)), applies(arena)
    tally[:, _LEVEL] = np.inf
    slopes = np.empty(network.project_count)
    _measure(
        machine,
        new_curves(1),
        network.members,
        network.budgets,
        frozen(efforts, float),
        marked,
        tally,
        slopes,
    )
    levels = np.where(tally[:, _USED] < (1 - RESOLUTION) * network.budgets, 0.0, tally[:, _LEVEL])
    # A mover gives up at most its scale on each project, so this slack costs at most the tolerance.
    slack = max(ROUNDING, tolerance / 2 / tally[:, _FUNDED].max(initial=1))
    marked &= slopes <= -network.least_by_project((-levels * (1 + slack))[network.members])
    return marked


@leaf
def _measure(
    machine: Machine,
    curves: Curves,
    members: Ints,
    budgets: Floats,
    efforts: Floats,
    chosen: Bools,
    tally: Floats,
    slopes: Floats,
) -> None:
    """Note each project's right slope, and each player's least left slope and useful effort."""
    curve = curves[0]
    for project in range(len(slopes)):
        slopes[project] = 0.0
        if not chosen[project] or machine.scale[project] == 0:
            continue
        load_profile(machine, project, curve)
        effort = budget = math.inf
        for seat in range(machine.starts[project], machine.starts[project + 1]):
            effort, budget = min(effort, efforts[seat]), min(budget, budgets[members[seat]])
        blur = RESOLUTION * effort + 1e-13 * budget  # Steps clear of a kink that rounding has moved.
        if effort + blur < budget:
            slopes[project] = slope(machine, curve, effort + blur)
        left = slope(machine, curve, effort - blur) if effort > blur else math.inf
        for seat in range(machine.starts[project], machine.starts[project + 1]):
            player = members[seat]
            tally[player, _LEVEL] = min(tally[player, _LEVEL], left)
            tally[player, _USED] += effort
            tally[player, _FUNDED] += effort > 0

"""The certificate for rewards where splitting a budget never beats the best project's full reward.

A mover can only gain through a project that pays more than it earns now. That project needs a member
who already earns as much, so the best-paid mover of any coalition cannot gain.
"""

import numpy as np

from contribgames.model.arena import Arena
from contribgames.model.tolerance import RESOLUTION
from contribgames.rewards.traits import CONVEX_OF_MINIMUM, CONVEX_VANISHING
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.kernels import leaf

REASON = (
    "every project either has all its members' budgets, or has a member who gives it nothing and "
    "already earns at least its full reward"
)


def applies(arena: Arena) -> Bools:
    """Mark coordinate-convex rewards that need every member, and convex h of the minimum at equal budgets."""
    rewards, network = arena.rewards, arena.network
    marked = rewards.have(CONVEX_VANISHING)
    if not rewards.all_have(CONVEX_VANISHING) and (of_minimum := rewards.have(CONVEX_OF_MINIMUM)).any():
        budgets = network.seat_budgets()
        marked |= of_minimum & (network.least_by_project(budgets) == -network.least_by_project(-budgets))
    return marked


def holds(arena: Arena, efforts: Floats, tolerance: float) -> Bools:
    network = arena.network
    marked, earned = np.zeros(network.project_count, bool), np.zeros(network.player_count)
    _mark(
        network.starts,
        network.members,
        network.budgets,
        arena.rewards.full,
        efforts,
        tolerance,
        earned,
        marked,
    )
    return marked


@leaf
def _mark(
    starts: Ints,
    members: Ints,
    budgets: Floats,
    full: Floats,
    efforts: Floats,
    tolerance: float,
    earned: Floats,
    marked: Bools,
) -> None:
    for project in range(len(full)):
        funded = True
        for seat in range(starts[project], starts[project + 1]):
            if efforts[seat] == 0 or efforts[seat] < (1 - RESOLUTION) * budgets[members[seat]]:
                funded = False
                break
        if funded:
            marked[project] = True
            for seat in range(starts[project], starts[project + 1]):
                earned[members[seat]] = full[project]
    for project in range(len(full)):
        enough, blocked = full[project] * (1 - tolerance / 2), marked[project]
        for seat in range(starts[project], starts[project + 1]):
            player = members[seat]
            idle = efforts[seat] == 0 or efforts[seat] <= RESOLUTION * budgets[player]
            blocked |= idle & (earned[player] >= enough)
        marked[project] = blocked

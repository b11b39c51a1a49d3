"""The certificate for rewards where splitting a budget never beats the best project's full reward.

A mover can only gain through a project that pays more than it earns now. That project needs a member
who already earns as much, so the best-paid mover of any coalition cannot gain.
"""

import numpy as np

from contribgames.model.graph_kernels import memberships_in
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.tolerance import RESOLUTION
from contribgames.rewards.properties import CONVEX_OF_MINIMUM, CONVEX_VANISHING
from contribgames.runtime.arrays import Bools, Floats, Ints, frozen
from contribgames.runtime.kernels import kernel

REASON = (
    "every project either has all its members' budgets, or has a member who gives it nothing and "
    "already earns at least its full reward"
)


def applies(game: IndexedGame) -> Bools:
    """Mark coordinate-convex rewards that need every member, and convex h of the minimum at equal budgets."""
    rewards, network = game.rewards, game.network
    marked = rewards.have(CONVEX_VANISHING)
    if not rewards.all_have(CONVEX_VANISHING) and (of_minimum := rewards.have(CONVEX_OF_MINIMUM)).any():
        budgets = network.upper_bounds()
        marked |= of_minimum & (network.min_by_project(budgets) == network.max_by_project(budgets))
    return marked


def holds(game: IndexedGame, efforts: Floats, tolerance: float) -> Bools:
    network, full = game.network, game.rewards.full_reward
    marked, earned = np.zeros(network.project_count, bool), np.zeros(network.player_count)
    teams = (network.starts, network.all_pairs, network.members, network.budgets)
    _mark(*teams, full, frozen(efforts, float), 1 - tolerance / 2, earned, marked)
    return marked


@kernel
def _mark(
    starts: Ints,
    paired: bool,
    members: Ints,
    budgets: Floats,
    full: Floats,
    efforts: Floats,
    enough: float,
    earned: Floats,
    marked: Bools,
) -> None:
    for project in range(len(full)):
        if efforts[2 * project if paired else starts[project]] > 0:
            funded = True
            for membership in memberships_in(starts, paired, project):
                funded &= efforts[membership] >= (1 - RESOLUTION) * budgets[members[membership]]
            marked[project] = funded
            for membership in memberships_in(starts, paired, project):
                earned[members[membership]] += funded * full[project]
    for project in range(len(full) if paired else 0):  # Most edges, with no branch that is hard to predict.
        most = max(earned[members[2 * project]], earned[members[2 * project + 1]])
        marked[project] |= (most >= enough * full[project]) & (
            efforts[2 * project] + efforts[2 * project + 1] == 0
        )
    for project in range(len(full)):
        if not marked[project]:
            for membership in memberships_in(starts, paired, project):
                idle = efforts[membership] <= RESOLUTION * budgets[members[membership]]
                marked[project] |= idle & (earned[members[membership]] >= enough * full[project])

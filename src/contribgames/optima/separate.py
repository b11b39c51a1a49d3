"""Games in which every player can simply serve its best project.

That is so where rewards are linear in the sum of the efforts, and where nobody has a second project.
"""

import numpy as np

from contribgames.model.components import Components
from contribgames.model.indexed_game import IndexedGame
from contribgames.optima.attempt import Attempt, Method
from contribgames.rewards.properties import Property
from contribgames.runtime.arrays import Bools
from contribgames.runtime.deadline import Deadline


def _applies(components: Components) -> Bools:
    network, rewards = components.game.network, components.game.rewards
    projects_had = np.bincount(network.members, minlength=network.player_count)
    unrivalled: Bools = -network.min_by_project(-projects_had[network.members].astype(float)) == 1
    return components.with_properties(Property.LINEAR) | (unrivalled & rewards.have(Property.NONDECREASING))


def _run(game: IndexedGame, _: Deadline) -> Attempt:
    network = game.network
    budgets = network.upper_bounds()
    slopes = network.sizes * game.rewards.full_reward / np.add.reduceat(budgets, network.starts[:-1])
    slope_of_membership = slopes[network.project_of]
    steepest, choice = np.zeros(network.player_count), np.full(network.player_count, -1)
    np.maximum.at(steepest, network.members, slope_of_membership)
    best_memberships = np.flatnonzero(slope_of_membership == steepest[network.members])
    np.maximum.at(choice, network.members[best_memberships], best_memberships)
    efforts, chosen = game.no_effort(), choice[choice >= 0]
    efforts[chosen] = budgets[chosen]
    return Attempt(efforts, game.payoffs.net_welfare(efforts), "each player's best project", settled=True)


SEPARATE = Method(_applies, _run)

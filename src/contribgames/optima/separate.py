"""Games in which every player can simply serve its best project.

That is so where rewards are linear in the sum of the efforts, and where nobody has a second project.
"""

import numpy as np

from contribgames.model.arena import Arena
from contribgames.model.components import Components
from contribgames.optima.attempt import Attempt, Method
from contribgames.rewards.traits import Trait
from contribgames.runtime.arrays import Bools
from contribgames.runtime.clock import Deadline


def _applies(components: Components) -> Bools:
    network, rewards = components.arena.network, components.arena.rewards
    projects_had = np.bincount(network.members, minlength=network.player_count)
    unrivalled: Bools = -network.least_by_project(-projects_had[network.members].astype(float)) == 1
    return components.with_traits(Trait.LINEAR) | (unrivalled & rewards.have(Trait.MONOTONE))


def _run(arena: Arena, _: Deadline) -> Attempt:
    network = arena.network
    budgets = network.seat_budgets()
    slopes = network.sizes * arena.rewards.full / np.add.reduceat(budgets, network.starts[:-1])
    slope_of_seat = slopes[network.project_of]
    steepest, choice = np.zeros(network.player_count), np.full(network.player_count, -1)
    np.maximum.at(steepest, network.members, slope_of_seat)
    best_seats = np.flatnonzero(slope_of_seat == steepest[network.members])
    np.maximum.at(choice, network.members[best_seats], best_seats)
    efforts, chosen = arena.no_effort(), choice[choice >= 0]
    efforts[chosen] = budgets[chosen]
    return Attempt(efforts, arena.welfare_gain(efforts), "each player's best project", settled=True)


SEPARATE = Method(_applies, _run)

"""What the methods for rewards h(min(efforts)) have in common.

Effort above the least earns nothing, so they choose one *common effort* for each project.
"""

import numpy as np

from contribgames.model.hypotheses import CONCAVE_OF_MINIMUM, Hypothesis
from contribgames.model.indexed_game import IndexedGame
from contribgames.rewards.forms import OuterFunction
from contribgames.rewards.reward_table import Rewards
from contribgames.runtime.arrays import Bools, Floats


def has_power(rewards: Rewards, exponent: float) -> Bools:
    has: Bools = (rewards.outer_functions == OuterFunction.POWER) & (rewards.thetas == exponent)
    return has


def is_linear_in_minimum(game: IndexedGame) -> Bools:
    """Mark the projects that pay in proportion to their least effort, perhaps up to a cap."""
    return game.satisfies(CONCAVE_OF_MINIMUM) & (
        game.satisfies(Hypothesis.H_CONVEX) | has_power(game.rewards, 1.0)
    )


def highest_common_efforts(game: IndexedGame) -> Floats:
    """Return the greatest common effort that each project can use."""
    return np.minimum(game.network.min_by_project(game.network.upper_bounds()), game.rewards.caps)


def matched_efforts(game: IndexedGame, common_efforts: Floats) -> Floats:
    """Let all members of each project give its common effort, lowered as far as their budgets require."""
    network = game.network
    feasible = game.within_budgets(np.repeat(common_efforts, network.sizes))
    return np.repeat(network.min_by_project(feasible), network.sizes)

"""The optimum of a game in which every player can simply serve its best project.

Hypotheses: in a component, all rewards are linear in the sum of the efforts; or it is a single project
with a nondecreasing reward.

Correctness: under linear rewards the welfare is a sum of one linear function for each player, which peaks
where the whole budget goes to the steepest project. A player with one project loses nothing by giving all.

Cost: linear in the number of memberships.
"""

import numpy as np

from contribgames.model.components import Components
from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL, Hypothesis
from contribgames.model.indexed_game import IndexedGame
from contribgames.optima.method import BoundedSolution, Method
from contribgames.runtime.arrays import Bools
from contribgames.runtime.deadline import Deadline


def _is_whole_component(components: Components) -> Bools:
    network = components.game.network
    degrees = np.bincount(network.members, minlength=network.player_count)
    alone: Bools = network.max_by_project(degrees[network.members].astype(float)) == 1
    return alone


def _best_projects(game: IndexedGame, _: Deadline) -> BoundedSolution:
    network = game.network
    upper_bounds = network.upper_bounds()
    slopes = game.payoffs.welfare_terms().full_reward / np.add.reduceat(upper_bounds, network.starts[:-1])
    slope_of_membership = slopes[network.project_of]
    steepest, choice = np.zeros(network.player_count), np.full(network.player_count, -1)
    np.maximum.at(steepest, network.members, slope_of_membership)
    best_memberships = np.flatnonzero(slope_of_membership == steepest[network.members])
    np.maximum.at(choice, network.members[best_memberships], best_memberships)
    efforts, chosen = game.no_effort(), choice[choice >= 0]
    efforts[chosen] = upper_bounds[chosen]
    net_welfare = game.payoffs.net_welfare(efforts)
    return BoundedSolution(efforts, net_welfare, "each player's best project", final=True, basis="theorem")


LINEAR = Method(Scope(BASE_MODEL | Hypothesis.LINEAR), _best_projects)
SINGLE_PROJECT = Method(
    Scope(BASE_MODEL | Hypothesis.NONDECREASING, only_if=_is_whole_component), _best_projects
)

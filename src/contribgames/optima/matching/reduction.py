"""The optimum under rewards that are convex in each effort, as a matching of greatest weight.

A player is matched either with its partner, or with a vertex that stands for serving a project alone.

Hypotheses: every reward is convex in each effort, and a team's reward depends on its greatest effort only.

Correctness: some optimum is tight, with every player's whole budget on one project. There a project is
served by both its members, by one or by none; on a team, a second member adds nothing. These are the
matchings, and a matching's weight is its state's net welfare.

Cost: that of `edmonds`, on at most three edges for each pair and one for each member of a team.

Source: Claim 2.10 of Anshelevich and Hoefer, for tight optima on a graph.
"""

import numpy as np

from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL, Hypothesis
from contribgames.model.indexed_game import IndexedGame
from contribgames.optima.method import BoundedSolution, Method, meets
from contribgames.runtime.arrays import Floats, starts_of
from contribgames.runtime.deadline import Deadline

_NAME = "maximum-weight matching"


def _rewards_alone(game: IndexedGame) -> Floats:
    """Return for each membership the net reward from its whole budget and no other effort.

    It is 0 on the teams whose reward is not that of maximum effort.
    """
    network, rewards = game.network, game.rewards
    alone = game.no_effort()
    paying = (network.sizes == 2) & ~game.satisfies(Hypothesis.VANISHING) | game.satisfies(
        Hypothesis.OF_MAXIMUM
    )
    if paying.any():
        memberships = np.flatnonzero(paying[network.project_of])
        projects = network.project_of[memberships]
        starts = starts_of(np.minimum(network.sizes[projects], 2))  # One idle member stands for all.
        efforts, own = np.zeros(starts[-1]), starts[:-1] + (memberships > network.starts[projects])
        efforts[own] = network.upper_bounds()[memberships]
        alone[memberships] = rewards.take(projects).net_rewards(efforts, starts)
    return alone


def best_matching(game: IndexedGame, deadline: Deadline) -> BoundedSolution:
    """Find the best state in which each player serves at most one project, with its whole budget."""
    from contribgames.optima.matching.edmonds import integral_matching
    from contribgames.optima.matching.fractional import fractional_matching
    from contribgames.optima.matching.graph import graph_of

    network, full = game.network, game.rewards.full_reward
    alone, efforts = _rewards_alone(game), game.no_effort()
    pairs = np.flatnonzero((network.sizes == 2) & (full > network.max_by_project(alone)))
    singles = np.flatnonzero(alone > 0)
    served, stand_ins = np.unique(network.project_of[singles], return_inverse=True)
    memberships = np.concatenate([(network.starts[pairs, None] + [0, 1]).ravel(), np.repeat(singles, 2)])
    ends = network.members[memberships]
    ends[2 * len(pairs) + 1 :: 2] = network.player_count + stand_ins
    weights = (
        np.append(full[pairs], alone[singles]) * game.payoffs.weights[np.append(pairs, served[stand_ins])]
    )
    if not len(weights):
        return BoundedSolution(efforts, 0.0, _NAME, final=True)
    graph = graph_of(ends, weights, network.player_count + len(served))
    edges, bound = integral_matching(graph, fractional_matching(graph, deadline), deadline)
    funded = memberships.reshape(-1, 2)[edges].ravel()
    efforts[funded] = network.upper_bounds()[funded]
    return BoundedSolution(efforts, bound, _NAME, meets(weights[edges].sum(), bound, 1e-12))


MATCHING = Method(
    Scope(BASE_MODEL | Hypothesis.CONVEX, one_of=(Hypothesis.NO_TEAM, Hypothesis.OF_MAXIMUM)), best_matching
)

"""The certificate of the greedy algorithm's equilibria.

It holds if each project either has all its members' budgets, or has a member who gives it nothing and
already earns at least its full reward.

Hypotheses: `SCOPE`. There no split of a budget earns more than the best of the full rewards that it
reaches.

Correctness: a mover can gain only through a project whose full reward is more than it earns now. That
project needs a member who gives it nothing and earns at least as much, so the best-paid mover of any
coalition cannot gain.

Cost: linear.

Source: the proofs of Theorems 2.5 and 4.2 and Corollaries 2.6 and 4.7, with rewards counted above f(0).
"""

import numpy as np

from contribgames.model.dispatch import Scope
from contribgames.model.graph_kernels import memberships_in
from contribgames.model.hypotheses import BASE_MODEL, CONVEX_OF_MINIMUM, CONVEX_VANISHING, Hypothesis
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.tolerance import NOISE
from contribgames.runtime.arrays import Bools, Floats, Ints, frozen
from contribgames.runtime.kernels import kernel

SCOPE = Scope(BASE_MODEL, one_of=(CONVEX_VANISHING, CONVEX_OF_MINIMUM | Hypothesis.EQUAL_BUDGETS))
REASON = (
    "every project either has all its members' budgets, or has a member who gives it nothing and "
    "already earns at least its full reward"
)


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
                funded &= efforts[membership] >= (1 - NOISE) * budgets[members[membership]]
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
                idle = efforts[membership] == 0
                marked[project] |= idle & (earned[members[membership]] >= enough * full[project])

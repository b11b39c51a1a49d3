"""Clauses that forbid a candidate's choices as they are, for a group or for everyone."""

import numpy as np

from contribgames.equilibria.stars.candidate import Candidate
from contribgames.equilibria.stars.hubs import Hubs
from contribgames.model.tolerance import RESOLUTION
from contribgames.runtime.arrays import Ints


def rule_out_group(hubs: Hubs, candidate: Candidate, players: Ints) -> None:
    """Forbid the efforts on all edges of a group that gains, if each is a whole budget or nothing."""
    edges, choices = hubs.edges, hubs.choices
    theirs = edges.network.memberships_of(players)
    unanswered = theirs[candidate.all_in[theirs] & ~candidate.offered[theirs]]
    others = edges.player[edges.partner[unanswered]]
    if candidate.other_lone[theirs].any() or candidate.items.keys() & set(players.tolist()):
        return
    if candidate.is_leaf[others].all():
        involved = np.union1d(players, edges.player[edges.partner[theirs[edges.partner[theirs] >= 0]]])
        of_edges = [
            one[theirs] for one in (choices.all_in, choices.offered, choices.lone, choices.other_lone)
        ]
        _forbid(hubs, candidate, np.concatenate([*of_edges, choices.leaf[others], choices.mover[involved]]))


def rule_out_welfare(hubs: Hubs, candidate: Candidate) -> bool:
    """Forbid all of a candidate's choices, unless an equilibrium with them may have another welfare."""
    for hub, items in candidate.items.items():
        memberships = hubs.memberships[items]
        is_best = candidate.losses[hub, 0] <= RESOLUTION * hubs.edges.full_reward[memberships].sum()
        # A project of one counts only once in the welfare, so beside it a hub's ties matter.
        if not is_best or ((hubs.edges.partner[memberships] < 0).any() and not hubs.determined[items].all()):
            return False
    _forbid(hubs, candidate, np.concatenate([hubs.choices.all_in, hubs.choices.lone]))
    return True


def _forbid(hubs: Hubs, candidate: Candidate, literals: Ints) -> None:
    hubs.solver.learn(set(np.where(candidate.model[literals], -literals, literals).tolist()))

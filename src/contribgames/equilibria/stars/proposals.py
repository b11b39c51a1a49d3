"""Asks the SAT solver for models, each as near to the last as is easily done.

A free solver changes choices all over the network, and every new choice costs clauses. So the choices are
assumed to stay, except those of the players who would move. Where that leaves no model, the players whom
the solver blames are freed too; and where that goes on for long, a whole ring of neighbours.

Correctness: only a core without any such assumption counts as a refutation.
"""

import numpy as np

from contribgames.equilibria.stars.choices import Choices
from contribgames.equilibria.stars.edges import Edges
from contribgames.runtime import limits
from contribgames.runtime.arrays import Bools, Ints
from contribgames.runtime.deadline import Deadline
from contribgames.solvers.sat import TRUE, Model

_CORES_FOR_A_RING = 20
_MANY_TIES = 100


class Proposals:
    def __init__(self, choices: Choices) -> None:
        self.choices, self.edges = choices, choices.edges
        self._paired = np.flatnonzero(self.edges.partner >= 0)
        self._kept = np.zeros(0, np.int64)  # For each player, the literal of its last choice.

    def next(self, movers: Bools, unsettled: Bools, deadline: Deadline) -> Model | Bools:
        """Return a model, or else mark the movers who cannot all be content."""
        choices, has_choice = self.choices, self.choices.leaf != TRUE
        if not len(self._kept):
            self._keep(_greedy_leaves(self.edges, _richest_first(self.edges, bool(movers.all()), deadline)))
        rational = np.where(movers, choices.mover, -choices.mover)[has_choice].tolist()
        free, cores = unsettled, 0
        while True:
            held = has_choice & movers & ~free
            assumptions = rational + self._kept[held].tolist()
            answer = (choices.solver.attempt if held.any() else choices.solver.solve)(assumptions, deadline)
            if isinstance(answer, Model):
                self._keep(np.flatnonzero(answer[choices.all_in] & (self.edges.budget > 0)))
                return answer
            blamed = held & np.isin(self._kept, answer or [])
            if answer is not None and not blamed.any():
                return np.isin(choices.mover, answer)
            free, cores = free | blamed, cores + 1
            if answer is None or cores % _CORES_FOR_A_RING == 0:
                free = self._wider(free)

    def _keep(self, all_in: Ints) -> None:
        self._kept = -self.choices.leaf
        self._kept[self.edges.player[all_in]] = self.choices.all_in[all_in]

    def _wider(self, players: Bools) -> Bools:
        """Add the neighbours, or everyone if there are none."""
        edges, wider = self.edges, players.copy()
        wider[edges.player[edges.partner[self._paired[players[edges.player[self._paired]]]]]] = True
        return np.ones_like(wider) if (wider == players).all() else wider


def _richest_first(edges: Edges, is_whole: bool, deadline: Deadline) -> Ints:
    """Order the memberships. Ties go to a largest matching, which a SAT solver is slow to find."""
    matched = np.zeros(len(edges.budget), bool)
    if is_whole and np.bincount(edges.kind).max() >= 2 * _MANY_TIES:
        from contribgames.optima.matching.reduction import best_matching

        efforts = best_matching(edges.game, deadline.allot(limits.MATCHING_AS_START)).efforts
        matched = (efforts > 0) & (efforts[edges.partner] > 0)
    return np.lexsort((~matched, -edges.full_reward))


def _greedy_leaves(edges: Edges, order: Ints) -> Ints:
    """Match edges in this order, and let those who are left join one end. Return where each is all-in."""
    order = order[(edges.budget[order] > 0) & (edges.other_budget[order] > 0)]
    columns = (order, edges.player[order], edges.partner[order], edges.player[edges.partner[order]])
    rows = list(zip(*[column.tolist() for column in columns], strict=True))
    chosen, mate, hubs = dict[int, int](), dict[int, int](), set[int]()
    for membership, player, partner, other in rows:
        if player not in mate and other not in mate:
            chosen |= {player: membership, other: partner}
            mate |= {player: other, other: player}
    for membership, player, partner, other in rows:
        may_join = player not in chosen and other in mate and mate[other] not in hubs
        if may_join and edges.divisible[partner] and edges.divisible[chosen[other]]:
            chosen[player] = membership
            hubs.add(other)
    return np.array([membership for player, membership in chosen.items() if player not in hubs], np.int64)

"""The variables of the star search, and the clauses that hold before any move is known.

Correctness: an equilibrium, once effort that earns nothing without a partner is withdrawn, gives each
variable its plain meaning, and then satisfies every clause. A clause that needs a player to be rational
names that player's `mover` literal.
"""

import numpy as np

from contribgames.equilibria.stars.edges import Edges
from contribgames.solvers.sat import FALSE, TRUE, SatSolver


class Choices:
    """Literals by membership: `all_in`; `offered` if the other end is all-in; `lone` if it has a part of a
    budget and the other end gives nothing; `other_lone` for the reverse. By player: `leaf`, if it is all-in
    somewhere, and `mover`.
    """

    def __init__(self, edges: Edges) -> None:
        self.edges, self.solver, network = edges, SatSolver(), edges.network
        count, has_partner = len(edges.budget), edges.partner >= 0
        self.all_in = np.where(edges.budget > 0, self.solver.variables(count), TRUE)
        self.offered = np.where(has_partner, self.all_in[edges.partner], TRUE)
        self.lone = np.full(count, FALSE)
        self.lone[edges.lone] = self.solver.variables(int(edges.lone.sum()))
        self.other_lone = np.where(has_partner, self.lone[edges.partner], FALSE)
        self.mover = np.where(network.budgets > 0, self.solver.variables(network.player_count), TRUE)
        self.leaf = np.full(network.player_count, TRUE)
        self._add_players()
        self._add_edges()

    def _add_players(self) -> None:
        edges, solver = self.edges, self.solver
        ordered = edges.network.memberships_by_player[1]
        ordered = ordered[edges.budget[ordered] > 0]
        players = edges.player[ordered]
        is_first, is_last = np.diff(players, prepend=-1) != 0, np.diff(players, append=-1) != 0
        earlier, so_far = solver.count_on(self.all_in[ordered], is_first)
        solver.add_each(-earlier, -self.all_in[ordered])
        self.leaf[players[is_last]] = so_far[is_last]
        # With one leaf, a hub would give it everything and so be a leaf itself.
        offers = np.where(edges.divisible, self.offered, FALSE)[ordered]
        earlier, one = solver.count_on(offers, is_first)
        two = solver.count_on(offers, is_first, earlier)[1]
        spends_all = edges.all_of_player(~edges.divisible | (edges.rises_to_the_end & ~edges.lone))
        at = is_last & spends_all[players]
        solver.add_each(-self.mover[players[at]], so_far[at], -one[at], two[at])

    def _add_edges(self) -> None:
        edges, add = self.edges, self.solver.add_each
        leaf, mover = self.leaf[edges.player], self.mover[edges.player]
        # Effort that a partner ignores is withdrawn.
        offered = np.where(edges.vanishes, self.offered, FALSE)
        add(-offered, self.all_in, -leaf)
        add(-offered, self.all_in, np.where(edges.divisible, TRUE, -mover))
        for rival in (leaf, self.offered, self.other_lone):
            add(-self.lone, -rival)

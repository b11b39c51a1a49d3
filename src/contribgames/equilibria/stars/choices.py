"""The variables of the star search, and the clauses that hold before any move is known.

Correctness: an equilibrium, once effort that earns nothing without a partner is withdrawn, gives each
variable its plain meaning, and then satisfies every clause. A clause that needs a player to be rational
names that player's `mover` literal.
"""

import numpy as np

from contribgames.equilibria.stars.edges import Edges
from contribgames.runtime.deadline import Deadline
from contribgames.solvers.sat import FALSE, TRUE, Count, SatSolver


class Choices:
    """Literals by membership: `all_in`; `offered` if the other end is all-in; `lone` if it has a part of a
    budget and the other end gives nothing; `other_lone` for the reverse. By player: `leaf`, if it is all-in
    somewhere, and `mover`.
    """

    def __init__(self, edges: Edges, deadline: Deadline) -> None:
        self.edges, self.solver, network = edges, SatSolver(), edges.network
        count, has_partner = len(edges.budget), edges.partner >= 0
        self.all_in = np.where(edges.budget > 0, self.solver.variables(count), TRUE)
        self.offered = np.where(has_partner, self.all_in[edges.partner], TRUE)
        self.lone = np.full(count, FALSE)
        self.lone[edges.lone] = self.solver.variables(int(edges.lone.sum()))
        self.other_lone = np.where(has_partner, self.lone[edges.partner], FALSE)
        self.mover = np.where(network.budgets > 0, self.solver.variables(network.player_count), TRUE)
        self.leaf = np.full(network.player_count, TRUE)
        for player in np.flatnonzero(network.budgets > 0).tolist():
            deadline.enforce()
            self._add_player(player)
        self._add_edges()

    def _add_player(self, player: int) -> None:
        edges, solver = self.edges, self.solver
        mine = edges.network.memberships_of_player(player)
        self.leaf[player] = leaf = solver.at_most_one(self.all_in[mine].tolist())
        mine = mine[edges.divisible[mine]]
        if len(mine) and edges.rises_to_the_end[mine].all() and not edges.lone[mine].any():
            # With one leaf, a hub would give it everything and so be a leaf itself.
            offers = Count(solver, self.offered[mine].tolist())
            solver.add(-int(self.mover[player]), leaf, -offers.at_least(1), offers.at_least(2))

    def _add_edges(self) -> None:
        edges, add = self.edges, self.solver.add
        leaf, mover = self.leaf[edges.player], self.mover[edges.player]
        # Effort that a partner ignores is withdrawn.
        ignoring = edges.vanishes & (edges.budget > 0)
        for clause in np.column_stack([-self.offered, self.all_in, -leaf])[ignoring].tolist():
            add(*clause)
        for clause in np.column_stack([-self.offered, self.all_in, -mover])[ignoring & ~edges.divisible]:
            add(*clause.tolist())
        for rival in (leaf, self.offered, self.other_lone):
            for clause in np.column_stack([-self.lone, -rival])[edges.lone].tolist():
                add(*clause)

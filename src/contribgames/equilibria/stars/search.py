"""The star search: decides whether a game of smooth rewards on a simple graph has a pairwise equilibrium.

In such an equilibrium every funded edge has an end that gives it everything. So each player is a *leaf*,
all-in on one edge, or a *hub*, which divides its budget among the leaves that chose it. A SAT solver
proposes who is whose leaf; each move that pays in that state adds clauses; and so on.

Hypotheses: `hypotheses.SCOPE`.

Correctness: if u funds an edge in part and v is not all-in on it, then u loses nothing at first order by
adding effort, which pays v for adding less, which pays u. That needs both slopes to be positive, so an
edge where they may not be can also be *lone*: funded in part by one end alone. Every equilibrium satisfies
all clauses, so "unsatisfiable" proves that there is none. A state counts only once it has passed the check.

Cost: a SAT call and a pass over the edges in each round. The problem is NP-hard (Theorem 2.7).
"""

import numpy as np

from contribgames.equilibria.counting import crowded_edges
from contribgames.equilibria.method import Refutation
from contribgames.equilibria.stars.candidate import FRACTIONS, Candidate, GridOfMoves
from contribgames.equilibria.stars.choices import Choices
from contribgames.equilibria.stars.clauses import MoveClauses
from contribgames.equilibria.stars.edges import Edges
from contribgames.equilibria.stars.hubs import Hubs
from contribgames.equilibria.stars.leaves import LeafLosses
from contribgames.model.indexed_game import IndexedGame
from contribgames.rewards.intervals import Interval
from contribgames.runtime import progress
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.deadline import Deadline, OutOfTime
from contribgames.solvers.sat import Model
from contribgames.stability.verify import StabilityCriterion, verify_state

_MOST_MOVES = 200
_STEPS = np.array([1e-2, 1e-6, 1e-12, 1e-25])
_TOO_FEW = (
    "each of {project_count} among {players} needs the whole budget of one of its ends, or both ends "
    "would move a little effort to it; but they are only {player_count}"
)
_ALWAYS_A_MOVE = (
    "however {players} divide their effort, and whatever the others do, one of them or a pair gains by "
    "moving effort to one of the {project_count} among them"
)


class StarSearch:
    def __init__(self, game: IndexedGame, criterion: StabilityCriterion) -> None:
        self.game, self.criterion, self.edges = game, criterion, Edges(game)
        self._claiming = _edges_that_claim_an_end(self.edges)
        self._clauses: MoveClauses | None = None
        self._grid = GridOfMoves(self.edges, criterion.tolerance)
        self.rounds = 0

    def decide(self, movers: Bools, deadline: Deadline) -> Floats | Refutation | None:
        ends = self.edges.player[self._claiming[:, None] + np.arange(2)]
        among = movers[ends].all(axis=1)
        if len(crowded := crowded_edges(ends[among], len(movers))):
            projects = self.game.network.project_of[self._claiming[among][crowded]]
            return Refutation(_TOO_FEW, np.unique(ends[among][crowded]), projects, "bounds")
        try:
            return self._search(movers, deadline)
        except OutOfTime:
            return None

    def _search(self, movers: Bools, deadline: Deadline) -> Floats | Refutation | None:
        if not self._clauses:
            self._clauses = MoveClauses(
                Hubs(Choices(self.edges, deadline), FRACTIONS), LeafLosses(self.edges)
            )
        clauses = self._clauses
        solver, literals = clauses.solver, clauses.choices.mover
        assumptions = np.where(movers, literals, -literals)[self.game.network.budgets > 0].tolist()
        while True:
            self.rounds += 1
            if not isinstance(model := solver.solve(assumptions, deadline), Model):
                return self._refutation(np.isin(literals, model))
            learnt, candidate = solver.learnt, Candidate(clauses.hubs, clauses.leaves, model, movers)
            progress.report(f"Star search: {learnt:,} clauses")
            for targets in self._grid.paying(candidate):
                deadline.enforce()
                clauses.add(candidate, targets)
            if solver.learnt > learnt:
                continue
            if not movers.all():
                return candidate.efforts
            stability = verify_state(self.game, candidate.efforts, self.criterion, deadline, _MOST_MOVES)
            if stability.status == "stable":
                return candidate.efforts
            for move in stability.moves:
                if len(move.players) <= 2:
                    clauses.add(candidate, candidate.targets_of(move))
            if solver.learnt == learnt:
                return None

    def _refutation(self, movers: Bools) -> Refutation:
        edges = self.edges
        inside = movers[edges.player] & (movers[edges.player[edges.partner]] | (edges.other_budget == 0))
        projects = np.unique(self.game.network.project_of[inside])
        return Refutation(_ALWAYS_A_MOVE, np.flatnonzero(movers), projects, "bounds")


def _edges_that_claim_an_end(edges: Edges) -> Ints:
    """Return the first memberships of the edges on which a small joint move pays unless an end is all-in.

    A player has idle effort, or a project with at least an even share of its budget, and takes it there.
    """
    network, every = edges.network, np.arange(len(edges.budget))
    degrees = np.diff(network.memberships_by_player[0])[edges.player]
    own = Interval(edges.budget / (2 * degrees + 2), edges.budget)
    steepest = np.zeros(network.player_count)
    slopes = edges.steepest(every, own, Interval(0.0, edges.other_budget))
    np.maximum.at(steepest, edges.player, np.where(edges.budget > 0, slopes, 0.0))
    steps = np.minimum(_STEPS[:, None], 1 / (2 * degrees.max() + 2))
    earned = edges.payoffs(every, steps * edges.budget, steps * edges.other_budget)
    pays = edges.least_gain(every, earned, 0 * earned) > steps * edges.budget * steepest[edges.player]
    pays &= ~edges.lone & (edges.budget > 0)
    return np.flatnonzero((pays & pays[:, edges.partner]).any(axis=0) & (edges.partner > every))

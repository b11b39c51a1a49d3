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

import contextlib
import math
from functools import cached_property

import numpy as np

from contribgames.equilibria.counting import crowded_edges
from contribgames.equilibria.method import Extreme, Refutation
from contribgames.equilibria.stars.candidate import FRACTIONS, Candidate, GridOfMoves
from contribgames.equilibria.stars.choices import Choices
from contribgames.equilibria.stars.clauses import MoveClauses
from contribgames.equilibria.stars.edges import Edges
from contribgames.equilibria.stars.hubs import Hubs
from contribgames.equilibria.stars.leaves import LeafLosses
from contribgames.equilibria.stars.nogoods import rule_out_group, rule_out_welfare
from contribgames.equilibria.stars.proposals import Proposals
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.tolerance import RESOLUTION
from contribgames.rewards.intervals import Interval
from contribgames.runtime import progress
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.deadline import Deadline, OutOfTime
from contribgames.solvers.sat import Model
from contribgames.stability.verify import StabilityCriterion, StabilityResult, verify_state

_MOST_MOVES = 200
_STEPS = np.array([1e-2, 1e-6, 1e-12, 1e-25])
_MOST_EQUILIBRIA = 300
_TOO_FEW = (
    "each of {project_count} among {movers} needs the whole budget of one of its ends, or both ends "
    "would move a little effort to it; but they are only {mover_count}"
)
_ALWAYS_A_MOVE = (
    "however {movers} divide their effort, and whatever others do, some of them gain by moving effort to "
    "another of their projects"
)


class StarSearch:
    def __init__(self, game: IndexedGame, criterion: StabilityCriterion) -> None:
        self.game, self.criterion, self.edges = game, criterion, Edges(game)
        self._claiming = _edges_that_claim_an_end(self.edges)
        self._grid = GridOfMoves(self.edges, criterion.tolerance)

    def decide(self, movers: Bools, deadline: Deadline) -> Floats | Refutation | None:
        ends = self.edges.player[self._claiming[:, None] + np.arange(2)]
        among = movers[ends].all(axis=1)
        if len(crowded := crowded_edges(ends[among], len(movers))):
            projects = self.game.network.project_of[self._claiming[among][crowded]]
            return Refutation(_TOO_FEW, np.unique(ends[among][crowded]), projects, "bounds")
        try:
            while isinstance(candidate := self._propose(movers, deadline), Candidate):
                if not movers.all():
                    return candidate.efforts
                stability, is_cut_off = self._check(candidate, deadline)
                if not is_cut_off:
                    return candidate.efforts if stability.status == "stable" else None
        except OutOfTime:
            return None
        return candidate

    def extreme(self, direction: int, found: Floats, deadline: Deadline) -> Extreme | None:
        """List the candidates. The choices fix the welfare, since a hub's best split has one value."""
        net_welfare, everyone = self.game.payoffs.net_welfare, np.ones(self.game.network.player_count, bool)
        best = Extreme(found, "theorem", direction * math.inf, "bounds")
        with contextlib.suppress(OutOfTime):
            for _ in range(_MOST_EQUILIBRIA):
                if not isinstance(candidate := self._propose(everyone, deadline), Candidate):
                    return best._replace(limit=net_welfare(best.found))
                reached = net_welfare(best.found)
                if direction * (net_welfare(candidate.efforts) - reached) > RESOLUTION * reached:
                    stability, is_cut_off = self._check(candidate, deadline)
                    if is_cut_off:
                        continue
                    if stability.status != "stable":
                        break
                    best = best._replace(found=candidate.efforts, basis_of_found=stability.basis or "solver")
                if not rule_out_welfare(self._clauses.hubs, candidate):
                    break
        return best

    @cached_property
    def _clauses(self) -> MoveClauses:
        return MoveClauses(Hubs(Choices(self.edges), FRACTIONS), LeafLosses(self.edges))

    @cached_property
    def _proposals(self) -> Proposals:
        return Proposals(self._clauses.choices)

    def _propose(self, movers: Bools, deadline: Deadline) -> Candidate | Refutation:
        """Add clauses until a candidate gives no new one, or there is no candidate."""
        clauses, solver, unsettled = self._clauses, self._clauses.solver, np.zeros(len(movers), bool)
        while isinstance(model := self._proposals.next(movers, unsettled, deadline), Model):
            learnt, unsettled = solver.learnt, np.zeros(len(movers), bool)
            candidate = Candidate(clauses.hubs, clauses.leaves, model, movers, deadline)
            progress.report(f"Star search: {learnt:,} clauses")
            for targets in self._grid.paying(candidate, deadline):
                deadline.enforce()
                clauses.add(candidate, targets)
                unsettled[self.edges.player[list(targets)]] = True
            if solver.learnt == learnt:
                return candidate
        return self._refutation(model)

    def _check(self, candidate: Candidate, deadline: Deadline) -> tuple[StabilityResult, bool]:
        """Run the general check, and say whether its moves gave a new clause."""
        clauses = self._clauses
        learnt = clauses.solver.learnt
        stability = verify_state(self.game, candidate.efforts, self.criterion, deadline, _MOST_MOVES)
        for move in stability.moves:
            if len(move.players) <= 2:
                clauses.add(candidate, candidate.targets_of(move))
            else:
                rule_out_group(clauses.hubs, candidate, move.players)
        return stability, clauses.solver.learnt > learnt

    def _refutation(self, movers: Bools) -> Refutation:
        edges = self.edges
        usable = movers[edges.player[edges.partner]] | (edges.other_budget == 0) | edges.lone
        projects = np.unique(self.game.network.project_of[movers[edges.player] & usable])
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

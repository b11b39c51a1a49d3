"""The pattern search: decides whether a game of concave rewards of totals has an equilibrium.

The `master` problem proposes a state. Each direction that pays there gives a cut, which depends only on the
state's pattern: who funds what, and between which thresholds each total lies. Where rewards are curved,
directions that barely pay wait until no others are left.

Hypotheses: `CONCAVE_OF_TOTAL`, for any concept.

Correctness: every equilibrium meets all cuts, so a contradiction proves that there is none. A cut assumes
nothing of players who do not move in it, and it holds in any game that has its targets. A state counts only
once it has passed the check.

Cost: piecewise-linear rewards have finitely many cuts, so the search ends, after exponentially many rounds
at worst. With curved ones it ends at the latest when the slopes are resolved to nine digits.
"""

import contextlib
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from contribgames.dynamics.best_response_iteration import iterate_best_responses
from contribgames.equilibria.method import Refutation
from contribgames.equilibria.patterns.flow import Flow
from contribgames.equilibria.patterns.master import Bound, Core, Master, Stalled
from contribgames.equilibria.patterns.nash_slopes import bounds_of_equilibria
from contribgames.equilibria.patterns.neighbourhoods import neighbourhoods
from contribgames.equilibria.patterns.separation import PRECISIONS, Separation
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.tolerance import ROUNDING
from contribgames.model.totals import Curves
from contribgames.runtime import limits, progress
from contribgames.runtime.arrays import Bools, Floats
from contribgames.runtime.deadline import Deadline, OutOfTime
from contribgames.stability.concave_totals.move_lp import SPARE, Changes
from contribgames.stability.verify import StabilityCriterion, verify_state

_REASON = (
    "however effort is divided, one or more of {movers} can gain by shifting some of theirs to {projects}"
)
_ROUNDS_OF_A_PART, _ROUNDS_OF_A_GLANCE, _FIRST_ROUNDS = 1_000, 60, 40
_SIZES_NEARBY, _FIRST_SEEDS = (12, 25, 50), 2
_POLISHED = 1e-15  # The tolerance of best responses. Slopes then agree to about its square root.
_MOST_SHRUNK = 40  # Projects.


class PatternSearch:
    def __init__(self, game: IndexedGame, criterion: StabilityCriterion) -> None:
        self.game, self.criterion, self.curves = game, criterion, Curves(game)
        self.budgets: list[float] = game.network.budgets.tolist()
        self.master = Master(self.curves, self.budgets)
        self._last: dict[int, dict[int, float]] = {}
        self._cleared: set[object] = set()

    def decide(self, movers: Bools, deadline: Deadline) -> Floats | Refutation | None:
        try:
            if movers.all():
                answer = self._decide_whole(deadline)
            else:
                answer = self._decide_part(np.flatnonzero(movers).tolist(), _ROUNDS_OF_A_PART, deadline)
        except OutOfTime:
            return None
        return self._refutation(answer, deadline) if isinstance(answer, Core) else answer

    def _decide_part(self, movers: list[int], rounds: int, deadline: Deadline) -> Floats | Core | None:
        separation, self.master.rounds_left = self.separation(movers), rounds
        try:
            return self._exhaust(separation, (), PRECISIONS[0], deadline) or self.efforts_of(separation.flow)
        except Stalled:
            return None

    def _decide_whole(self, deadline: Deadline) -> Floats | Core | None:
        """Search in ever longer turns. In between, look for an obstruction where most cuts were needed."""
        nash, effort = self.polished(self.game.even_split(), deadline), 1
        separation = self.separation(range(len(self.budgets)), nash)
        assumed = bounds_of_equilibria(self.curves, separation.flow)
        while True:
            self.master.rounds_left = effort * _FIRST_ROUNDS
            try:
                answer = self._find(separation, assumed, deadline)
                break
            except Stalled:
                if core := self._near(self._troubled(), effort * _FIRST_SEEDS, deadline):
                    return core
            effort *= 2
        if not isinstance(answer, Core) or not answer.assumed:
            return answer
        # The bounds on the totals rest on all players, but a proof without them may need only a few.
        core, network = None, self.game.network
        with contextlib.suppress(OutOfTime):
            turn = deadline.allot(limits.OBSTRUCTION_NEAR_A_CORE)
            core = self._near([*answer.targets, *answer.assumed], _FIRST_SEEDS, turn, _ROUNDS_OF_A_PART)
        return core or Core(separation.movers, [*range(network.project_count)], answer.assumed)

    def _find(
        self, separation: Separation, assumed: Sequence[Bound], deadline: Deadline
    ) -> Floats | Core | None:
        precisions = [*PRECISIONS[-1:]] if self.is_piecewise_linear else [*PRECISIONS]
        while not (core := self._exhaust(separation, assumed, precisions[0], deadline)):
            efforts = self.efforts_of(separation.flow)
            polished = None if self.is_piecewise_linear else self.polished_if_calm(efforts, deadline)
            if (
                polished is not None
                and verify_state(self.game, polished, self.criterion, deadline).status == "stable"
            ):
                return polished
            if len(precisions) > 1:
                del precisions[0]
                continue
            stability = verify_state(self.game, efforts, self.criterion, deadline)
            directions = [self.changes_of(efforts, move.applied_to(efforts)) for move in stability.moves]
            if not sum(self.master.add(cut) for cut in separation.cuts_of(directions)):
                return efforts if stability.status == "stable" else None
        return core

    @cached_property
    def is_piecewise_linear(self) -> bool:
        return all(self.curves[f].shape.is_piecewise_linear for f in range(self.game.network.project_count))

    def _exhaust(
        self,
        separation: Separation,
        assumed: Sequence[Bound],
        precision: float,
        deadline: Deadline,
    ) -> Core | None:
        """Add cuts until they contradict one another, or the flow's state shows no new one."""
        while True:
            progress.report(f"Searching patterns: {self.master.solver.learnt:,} clauses")
            demands = self.master.realise(separation.flow, separation.movers, assumed, deadline)
            if isinstance(demands, Core):
                return demands
            if not sum(self.master.add(cut) for cut in separation.cuts(demands, precision, deadline)):
                return None

    def _troubled(self) -> list[int]:
        """Order the projects by their cuts for each membership of their members, so that hubs come late."""
        network, troubles = self.game.network, self.master.troubles
        degrees = np.diff(network.memberships_by_player[0])[network.members]
        ties = np.add.reduceat(degrees, network.starts[:-1]).tolist()
        return sorted(troubles, key=lambda project: -troubles[project] / ties[project])

    def _near(
        self, seeds: list[int], count: int, deadline: Deadline, rounds: int = _ROUNDS_OF_A_GLANCE
    ) -> Core | None:
        for movers in neighbourhoods(self.game.network, seeds, _SIZES_NEARBY, count):
            if isinstance(answer := self._decide_part(movers, rounds, deadline), Core):
                return answer
        return None

    def _refutation(self, core: Core, deadline: Deadline) -> Refutation:
        """Drop the projects that the known clauses can do without, the largest first."""
        sizes, turn = self.game.network.sizes, deadline.allot(limits.FEWER_PROJECTS)
        small = len(core.targets) <= _MOST_SHRUNK and not core.assumed
        with contextlib.suppress(OutOfTime):
            for project in sorted(core.targets, key=lambda f: -sizes[f]) if small else ():
                others = [target for target in core.targets if target != project]
                if len(others) < len(core.targets):
                    answer = self.master.solve(core.movers, others, (), set(), turn)
                    core = answer if isinstance(answer, Core) else core
        return Refutation(_REASON, np.array(core.movers), np.array(core.targets), "bounds")

    def separation(self, players: Sequence[int], efforts: Floats | None = None) -> Separation:
        """Set up a flow over some players' projects, from these efforts or else from the last flow."""
        network = self.game.network
        first = network.memberships_by_player[0]
        movers = [u for u in players if self.budgets[u] > 0 and first[u] < first[u + 1]]
        memberships = network.memberships_of(np.array(movers, np.int64))
        members = {
            project: [player for player in network.members_of(project).tolist() if self.budgets[player] > 0]
            for project in np.unique(network.project_of[memberships]).tolist()
        }
        start = self._last
        if efforts is not None:
            start, funded = {}, np.flatnonzero(efforts > 0)
            for player, project, effort in zip(
                *(column[funded].tolist() for column in (network.members, network.project_of, efforts)),
                strict=True,
            ):
                start.setdefault(player, {})[project] = effort
        flow = Flow(members, self.budgets, start)
        self._last = flow.holdings
        return Separation(self.curves, flow, movers, self.criterion.concept, self._cleared)

    def efforts_of(self, flow: Flow) -> Floats:
        network = self.game.network
        pairs = zip(network.members.tolist(), network.project_of.tolist(), strict=True)
        efforts = np.array([flow.holdings.get(player, {}).get(project, 0.0) for player, project in pairs])
        return self.game.within_budgets(efforts)

    def polished(self, efforts: Floats, deadline: Deadline) -> Floats:
        return iterate_best_responses(
            self.game, efforts, _POLISHED, deadline.allot(limits.NASH_FOR_PATTERNS), 2_000
        )

    def polished_if_calm(self, efforts: Floats, deadline: Deadline) -> Floats | None:
        """Return the Nash equilibrium nearby, unless it shows a cut."""
        polished = self.polished(efforts, deadline)
        trial = self.separation(range(len(self.budgets)), polished)
        return None if any(trial.cuts(None, 1e-6, deadline)) else polished

    def changes_of(self, before: Floats, after: Floats) -> Changes:
        """Utilities are concave, so the direction of a move that pays does so too."""
        network = self.game.network
        changes: Changes = {}
        for membership in np.flatnonzero(after != before).tolist():
            own = changes.setdefault(int(network.members[membership]), {})
            own[int(network.project_of[membership])] = float(after[membership] - before[membership])
        for own in changes.values():
            if (added := sum(own.values())) > ROUNDING * max(map(abs, own.values())):
                own[SPARE] = -added
        return changes

"""The best or the worst equilibrium of a game in the scope of the pattern search.

Under smooth rewards the totals of all Nash equilibria are bounded first, which settles strictly concave
ones. Otherwise the cuts become a mixed-integer program with welfare as its objective, and each solution
gives more cuts or a better equilibrium.

Correctness: every equilibrium has the welfare of one that meets all cuts and bounds, so the solver's bound
holds for all, once it is confirmed. A state counts only once it has passed the check.

Cost: a global solve in each round.
"""

import math

import numpy as np

from contribgames.equilibria.method import Extreme
from contribgames.equilibria.patterns.flow import Demands
from contribgames.equilibria.patterns.master import LEAST, Bound, Cut
from contribgames.equilibria.patterns.nash_slopes import bounds_of_equilibria
from contribgames.equilibria.patterns.search import PatternSearch
from contribgames.equilibria.patterns.separation import PRECISIONS
from contribgames.model.basis import Basis
from contribgames.model.indexed_game import IndexedGame
from contribgames.runtime import limits, progress
from contribgames.runtime.arrays import Floats
from contribgames.runtime.deadline import Deadline, OutOfTime
from contribgames.solvers.atoms import Estimator
from contribgames.solvers.gate import NumericalTrouble
from contribgames.solvers.minlp import RelaxedMINLP, confirm
from contribgames.solvers.state_variables import StateVariables
from contribgames.solvers.terms import Term, total
from contribgames.solvers.translate import net_reward
from contribgames.stability.concave_totals.move_lp import SPARE
from contribgames.stability.verify import StabilityCriterion, verify_state

_GAP = 2e-4


def extreme_equilibrium(
    game: IndexedGame, criterion: StabilityCriterion, direction: int, found: Floats, deadline: Deadline
) -> Extreme | None:
    """Start from an equilibrium, and look for the best (1) or the worst (-1)."""
    best = _Incumbent(PatternSearch(game, criterion), direction)
    try:
        best.consider(found, deadline)
        if best.efforts is None:
            return None
        search = best.search
        nash = search.separation(range(game.network.player_count), search.polished(found, deadline))
        assumed = bounds_of_equilibria(search.curves, nash.flow)
        bound = best.most_within(assumed)
        basis: Basis = "bounds"
        if not best.closes(bound):
            program = _Program(best, assumed, deadline)
            bound, basis = confirm(program.add_cuts, deadline, limits.UNCONFIRMED_WELFARE_BOUND), "solver"
    except (OutOfTime, NumericalTrouble):
        return None
    if bound == math.inf:
        return None
    return Extreme(best.efforts, best.basis, direction * max(bound, best.score), basis)


class _Incumbent:
    """The equilibrium of the highest score so far, which is its net welfare times the direction."""

    def __init__(self, search: PatternSearch, direction: int) -> None:
        self.search, self.game, self.direction = search, search.game, direction
        self.efforts: Floats | None = None
        self.basis: Basis = "solver"
        self.score = -math.inf

    def consider(self, efforts: Floats, deadline: Deadline) -> list[Floats]:
        """Keep a state if it is a better equilibrium. Return where the moves lead that pay there."""
        if (score := self.direction * self.game.payoffs.net_welfare(efforts)) <= self.score:
            return []
        stability = verify_state(self.game, efforts, self.search.criterion, deadline)
        if stability.status == "stable":
            self.efforts, self.score, self.basis = efforts, score, stability.basis or "solver"
        return [move.applied_to(efforts) for move in stability.moves]

    def closes(self, bound: float) -> bool:
        return bound - self.score <= 2 * _GAP * abs(self.score)

    def most_within(self, bounds: list[Bound]) -> float:
        """Return the highest score that bounds on the totals allow."""
        network = self.game.network
        fractions = np.full(network.project_count, float(self.direction > 0))
        for project, side, amount in bounds:
            if side != self.direction:
                fractions[project] = min(1.0, amount / self.search.curves[project].reach)
        efforts = network.upper_bounds() * fractions[network.project_of]
        return self.direction * self.game.payoffs.net_welfare(efforts)


class _Program:
    """The master problem for the global solver: a binary for each condition of a cut."""

    def __init__(self, best: _Incumbent, assumed: list[Bound], deadline: Deadline) -> None:
        self.best, self.search, self.program = best, best.search, RelaxedMINLP(deadline)
        game = best.game
        network, self._assumed = game.network, assumed
        self.program.gate.prefer_branching(cuts=True, first_depth=0, every=-1, small=True)
        self.variables = StateVariables(self.program, game)
        pairs = zip(network.members.tolist(), network.project_of.tolist(), strict=True)
        self._held = dict(zip(pairs, self.variables.efforts, strict=True))
        for player, spent in enumerate(self.variables.spent):
            self._held[player, SPARE] = (self.search.budgets[player] - spent).within(0.0, math.inf)
        self._empty: dict[tuple[int, int], Term] = {}
        self._bounds: dict[Bound, Term] = {}
        self._totals = [self._total_of(project) for project in range(network.project_count)]
        for bound in assumed:
            if bound[2] < math.inf:
                self.program.at_most(*self._sides(bound))
        rewards = []
        for project, size in enumerate(network.sizes.tolist()):
            # As a function of one variable, a reward is far easier for the solver to minimise.
            efforts = [self._totals[project], *[Term.of(0.0)] * (size - 1)]
            reward = net_reward(self.program, game.rewards, project, efforts, Estimator(best.direction))
            rewards.append(int(game.payoffs.weights[project]) * reward)
        self.program.maximize(best.direction * total(rewards), abs(best.score) or None)

    def _total_of(self, project: int) -> Term:
        curve, starts = self.search.curves[project], self.best.game.network.starts
        variable = self.program.variable(min(curve.reach, curve.top))
        self.program.equal(variable, total(self.variables.efforts[starts[project] : starts[project + 1]]))
        return variable

    def add_cuts(self, deadline: Deadline, alternate: bool) -> float:
        """Solve and cut until the gap closes or progress ends; return the bound."""
        bound = math.inf
        try:
            while True:
                progress.report("Searching patterns for the most extreme equilibrium")
                outcome = self.program.solve(deadline, gap=_GAP, alternate=alternate)
                bound = min(bound, outcome.bound)
                if self.best.closes(bound) or not outcome.has_solution:
                    return bound
                cuts = self._cuts(deadline)
                if self.best.closes(bound) or not sum(map(self._add, cuts)):
                    return bound
        except OutOfTime:
            return bound

    def _cuts(self, deadline: Deadline) -> list[Cut]:
        """Clear the solution of the solver's slack, and return its cuts. Without any, it may be the best."""
        search, everyone = self.search, range(len(self.search.budgets))
        separation = search.separation(everyone, self.variables.solution(noise=1e-7))
        least = dict.fromkeys(separation.flow.members, 0.0)
        most = {project: search.curves[project].top for project in least}
        chosen = [bound for bound, binary in self._bounds.items() if self.program.value(binary) > 0.5]
        for project, side, amount in [*self._assumed, *chosen]:
            if side == LEAST:
                least[project] = max(least[project], amount)
            else:
                most[project] = min(most[project], amount)
        empty = {source for source, binary in self._empty.items() if self.program.value(binary) > 0.5}
        list(separation.flow.mend(demands := Demands(least, most, empty)))
        efforts = search.efforts_of(separation.flow)
        for precision in PRECISIONS:
            if cuts := list(separation.cuts(demands, precision, deadline)):
                return cuts
            if (
                not search.is_piecewise_linear
                and (polished := search.polished_if_calm(efforts, deadline)) is not None
            ):
                self.best.consider(polished, deadline)
        return list(
            separation.cuts_of(
                search.changes_of(efforts, after) for after in self.best.consider(efforts, deadline)
            )
        )

    def _add(self, cut: Cut) -> bool:
        if not self.search.master.add(cut):
            return False
        for source in cut.empty:
            if source not in self._empty:
                self._empty[source] = self.program.only_if(self._held[source], 0.0)
        bounds = [bound for bound in cut.bounds if bound[2] < math.inf]
        for bound in bounds:
            if bound not in self._bounds:
                self._bounds[bound] = self.program.only_if(*self._sides(bound))
        binaries = [self._empty[source] for source in cut.empty] + [self._bounds[bound] for bound in bounds]
        self.program.at_most(1.0, total(binaries), unit=1.0)
        return True

    def _sides(self, bound: Bound) -> tuple[Term, Term]:
        project, side, amount = bound
        sides = Term.of(amount), self._totals[project]
        return self.program.with_slack(*(sides if side == LEAST else sides[::-1]))

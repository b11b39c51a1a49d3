"""Decides with the global solver whether some players gain together.

A mixed-integer nonlinear program maximises the least gain of the movers, above what the tolerance allows.
The subsets of a small group are listed; in a larger one binaries choose the movers. The tolerance is
relative to the payoffs that a move changes, which a program cannot say. So each program covers an interval
of scales for each mover, and asks for the gain that its low end allows. If the solver's move does not pay
in plain arithmetic, an interval is split.

Hypotheses: none on the shape of the rewards, beyond finite bounds on all their parts.

Correctness: the intervals cover all scales, and a deviation is feasible in the program of its own. So there
is none if every program is infeasible, which rests on the solver and is confirmed by a second solve. Gains
below `_FINEST_SCALE` of the tolerance are not seen.

Cost: exponential at worst; bounded by the deadline, and by 40 programs for each set of movers.
"""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from contribgames.runtime import limits
from contribgames.runtime.arrays import Ints
from contribgames.runtime.deadline import Deadline
from contribgames.solvers.minlp import MINLP, NumericalTrouble
from contribgames.solvers.terms import Term, total
from contribgames.solvers.translate import Estimator, ProjectFormula
from contribgames.stability.deviation_problem import DeviationProblem
from contribgames.stability.moves import Move, evaluate_move

# Of a mover's smallest project. The tolerance of that is about the least gain that the solver resolves.
_FINEST_SCALE = 1e-2
_MOST_LISTED = 3  # Larger groups leave the choice of movers to the solver.
_MOST_INTERVALS = 40


class ScaleInterval(NamedTuple):
    """The moves whose scale, for one mover, lies between two values."""

    low: float
    high: float = math.inf


@dataclass
class _Payoff:
    formula: ProjectFormula
    term: Term
    before: float


class DeviationMINLP:
    """Maximises the least gain, above what the tolerance allows, of a group or of up to `most` of it."""

    def __init__(
        self, problem: DeviationProblem, group: Ints, intervals: list[ScaleInterval], most: int | None = None
    ) -> None:
        self.problem, self.group = problem, group
        self.program = program = MINLP(problem.deadline, feasibility=1e-9)
        self.moves = [Term.of(1.0) if most is None else program.binary() for _ in group]
        if most is not None:
            program.at_most(2.0, total(self.moves), 1.0)
            program.at_most(total(self.moves), most, 1.0)
        self.efforts: dict[int, Term] = {}
        for player, moves in zip(group.tolist(), self.moves, strict=True):
            self._add_efforts(player, moves)
        self._payoffs: dict[int, _Payoff] = {}
        payoffs = [self._payoffs_of(player) for player in group.tolist()]
        self.largest = [max((payoff.term.size for payoff in mine), default=0.0) for mine in payoffs]
        self.least_visible = [_least_visible_scale(mine) for mine in payoffs]
        self.intervals = intervals or list(map(self._widest_interval, group.tolist(), payoffs))
        self.gains = list(map(self._gain, payoffs, self.intervals))
        self.unit = min(self.largest) or 1.0
        self.surplus = program.variable(
            max(0.0, min(gain.high for gain in self.gains) if most is None else self.unit)
        )
        # An interval may reach down to 0, and then staying put would do. So somebody has to gain visibly.
        visible = [program.variable(1.0) for _ in group]
        program.at_most(1.0, total(visible), 1.0)
        for at, (gain, (low, _)) in enumerate(zip(self.gains, self.intervals, strict=True)):
            program.at_most(visible[at], self.moves[at], 1.0)
            scale = low + visible[at] * max(0.0, self.least_visible[at] - low)
            needed = self.surplus + problem.margins[group[at]] + 0.75 * problem.tolerance * scale
            program.at_most_if(self.moves[at], needed, gain, max(low, 1e-4 * gain.size))
        program.maximize(self.surplus, self.unit)

    def _widest_interval(self, player: int, payoffs: list[_Payoff]) -> ScaleInterval:
        """Without free effort, a mover takes from a project that pays, so its scale is at least that."""
        paid = [abs(payoff.before) for payoff in payoffs]
        return ScaleInterval(
            min(paid if self.problem.needed_efforts(player)[1] else filter(None, paid), default=0.0)
        )

    def _add_efforts(self, player: int, moves: Term) -> None:
        network, program = self.problem.game.network, self.program
        budget, memberships = float(network.budgets[player]), network.memberships_of_player(player).tolist()
        for membership, bound in zip(memberships, network.upper_bounds(memberships).tolist(), strict=True):
            effort = self.efforts[membership] = program.variable(bound)
            if not moves.fixed:
                program.at_most_if(1 - moves, effort, self.problem.efforts[membership], budget)
                program.at_most_if(1 - moves, self.problem.efforts[membership], effort, budget)
        spent = max(budget, self.problem.efforts[memberships].sum())
        program.at_most(total(self.efforts[membership] for membership in memberships), spent, budget)

    def _payoffs_of(self, player: int) -> list[_Payoff]:
        """Return those of the player's net payoffs that the group can change."""
        game, state = self.problem.game, self.problem.efforts
        projects = game.payoffs.rows_of_player(player)
        for project in projects:
            if project not in self._payoffs:
                memberships = range(game.network.starts[project], game.network.starts[project + 1])
                efforts = [self.efforts.get(each, float(state[each])) for each in memberships]
                formula = ProjectFormula(self.program, game.rewards, project, efforts)
                before = float(self.problem.net_rewards[project])
                self._payoffs[project] = _Payoff(formula, formula.net_reward(Estimator.UNDER), before)
        return [payoff for project in projects if not (payoff := self._payoffs[project]).term.fixed]

    def _gain(self, payoffs: list[_Payoff], interval: ScaleInterval) -> Term:
        changes = []
        for payoff in payoffs:
            ceiling = max(interval.high, payoff.before)
            if payoff.term.high > ceiling:
                self.program.at_most(payoff.formula.net_reward(Estimator.OVER), ceiling)
            if payoff.before >= interval.high:
                self.program.at_most(payoff.before, payoff.term)
            else:
                changes.append(payoff.term.within(-math.inf, ceiling) - payoff.before)
        return total(changes)

    def exclude(self, movers: Ints) -> None:
        chosen = np.isin(self.group, movers).tolist()
        differences = [
            1 - moves if inside else moves for moves, inside in zip(self.moves, chosen, strict=True)
        ]
        self.program.at_most(1.0, total(differences), 1.0)

    def move(self) -> Move:
        """Return the last solution, cleaned of noise and evaluated."""
        game, state, value = self.problem.game, self.problem.efforts, self.program.value
        movers = self.group[[value(moves) > 0.5 for moves in self.moves]]
        memberships = game.network.memberships_of(movers)
        efforts = np.array([value(self.efforts[membership]) for membership in memberships.tolist()])
        noise = 2e-9 * game.network.upper_bounds(memberships)
        efforts = np.where(np.abs(efforts - state[memberships]) > noise, efforts, state[memberships])
        return evaluate_move(game, state, movers, np.where(efforts > noise, efforts, 0.0))


def _least_visible_scale(payoffs: list[_Payoff]) -> float:
    return min((max(abs(payoff.before), _FINEST_SCALE * payoff.term.size) for payoff in payoffs), default=1.0)


class Undecided(Exception):
    """The solver gave no answer that can be relied on. The message says why."""


def find_coalition_deviation(
    problem: DeviationProblem, group: Ints, most: int, deadline: Deadline
) -> Move | None:
    """Return a paying move of two to `most` players of the group, or of a group of one; else prove `None`."""
    if len(problem.game.network.memberships_of(group)) > limits.LARGEST_COALITION:
        raise Undecided("the group that is left is too large for the global solver")
    try:
        if len(group) > _MOST_LISTED:
            return _with_chosen_movers(problem, group, most, deadline)
        sizes = range(min(2, len(group)), min(most, len(group)) + 1)
        subsets = (np.array(chosen) for size in sizes for chosen in itertools.combinations(group, size))
        return next(filter(None, (_with_these_movers(problem, movers, deadline) for movers in subsets)), None)
    except NumericalTrouble as trouble:
        raise Undecided(str(trouble)) from None


def _with_these_movers(problem: DeviationProblem, movers: Ints, deadline: Deadline) -> Move | None:
    waiting: list[list[ScaleInterval]] = [[]]
    for _ in range(_MOST_INTERVALS):
        if not waiting:
            return None
        program = DeviationMINLP(problem, movers, waiting.pop())
        if not (move := _next_move(program, deadline)):
            continue
        if profitable := _profitable_part(problem, move):
            return profitable
        mover, middle = _where_to_split(program, move)
        low, high = program.intervals[mover]
        for interval in (ScaleInterval(low, middle), ScaleInterval(middle, high)):
            waiting.append([*program.intervals[:mover], interval, *program.intervals[mover + 1 :]])
    raise Undecided("the rewards span too many orders of magnitude for the global solver")


def _profitable_part(problem: DeviationProblem, move: Move) -> Move | None:
    """Return the move if it pays, or else that of its movers who gain, if that pays."""
    gaining = move.players[move.utility_gains > move.noise]
    if not problem.is_profitable(move) and 0 < len(gaining) < len(move.players):
        theirs = np.isin(problem.game.network.members[move.memberships], gaining)
        move = evaluate_move(problem.game, problem.efforts, gaining, move.efforts[theirs])
    return move if problem.is_profitable(move) else None


def _where_to_split(program: DeviationMINLP, move: Move) -> tuple[int, float]:
    problem = program.problem
    short = move.utility_gains - problem.margins[move.players] <= problem.tolerance * move.scales / 2
    for mover, (low, high) in enumerate(program.intervals):
        if short[mover] and 1.45 * low < move.scales[mover] < 1.4 * high:
            return mover, 0.7 * float(move.scales[mover])
    lows, highs = np.array(program.intervals).T
    lows = np.maximum(lows, 1e-6 * np.array(program.least_visible))
    spans = np.minimum(highs, program.largest) / lows
    widest = int(np.argmax(spans))
    if spans[widest] < 10:
        raise Undecided("the best move is too close to the tolerance for the global solver to tell")
    return widest, float(lows[widest]) * math.sqrt(spans[widest])


def _with_chosen_movers(problem: DeviationProblem, group: Ints, most: int, deadline: Deadline) -> Move | None:
    program = DeviationMINLP(problem, group, [], most)
    while move := _next_move(program, deadline):
        if found := _profitable_part(problem, move) or _with_these_movers(problem, move.players, deadline):
            return found
        program.exclude(move.players)
    return None


def _next_move(moves: DeviationMINLP, deadline: Deadline) -> Move | None:
    """Return a move that the solver believes in, or `None` if it is confirmed that there is none."""
    outcome, found = moves.program.solve_confirmed(moves.move, deadline, solutions=1)
    if outcome.status == "infeasible":
        return None
    if not found:
        raise Undecided(outcome.unknown_reason)
    # The first move may barely pay. A short search for a larger one is worth it.
    again = moves.program.solve(deadline.allot(limits.LARGER_DEVIATION), gap=0.01, nodes=30)
    return moves.move() if again.has_solution and moves.problem.is_profitable(moves.move()) else found[0]

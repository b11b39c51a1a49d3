"""The optimum under a concave h of the minimum, by coordinate descent on the Lagrangian dual.

Each player's budget has a multiplier. A project is charged the sum of its members' multipliers, and
*demands* the common effort at which its slope falls to that charge. One player after another, the
multiplier moves to where demand equals the budget, or a little beyond (over-relaxation). The demand of a
linear h jumps, which would stall the descent; so such a project gets a proximal term that ties it to its
last effort (the proximal method of multipliers).

Hypotheses: every reward is h(min(efforts)) with h concave. Teams are allowed.

Correctness: by weak duality, any multipliers bound the net welfare by the budgets' worth plus the
projects' surpluses, and that bound is computed without the proximal terms. The demands, lowered into the
budgets, are a state. Only the gap between the two is relied on, never convergence.

Cost: a sweep takes a few evaluations of demand for each membership. Where h is linear the last digits
come slowly, so small games leave such rewards to `packing_lp`, and large ones take a short descent
first, which gives a close bound early. It is our own because a conic solver is far slower on this problem
(docs/benchmarks.md).
"""

import contextlib
import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from contribgames.model.components import Components
from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL, CONCAVE_OF_MINIMUM, Hypothesis
from contribgames.model.indexed_game import IndexedGame
from contribgames.optima.method import TARGET_GAP, BoundedSolution, Method, meets
from contribgames.optima.minimum_effort import (
    has_power,
    highest_common_efforts,
    is_linear_in_minimum,
    matched_efforts,
)
from contribgames.responses.multiplier_search import next_trial, start_search
from contribgames.rewards.bytecode import Evaluator, evaluator_for
from contribgames.rewards.curves import Curves, inverse_marginal, load_outer_function, new_curves
from contribgames.rewards.forms import OuterFunction
from contribgames.runtime import limits, progress
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.deadline import Deadline, OutOfTime, in_chunks
from contribgames.runtime.kernels import kernel
from contribgames.runtime.limits import CHUNK
from contribgames.runtime.records import Record, Records, columns, new_records

_PLAIN_SWEEPS, _OVERSHOOT = 32, 0.25
_PATIENCE = 256  # From this step on, each doubling of the steps has to narrow the gap.
_PROXIMAL_STEP = 3.0  # In units of a project's highest effort over its slope.
_MOST_TRIALS = 60
_ANY_STRIDE = 1e30  # Our Newton step is safe at any length within the bracket.


class _Project(Record):
    """Under its proximal term, a linear h demands `intercept - step * charge`."""

    charge: float
    root: float  # Half the coefficient of a square root, and 0 for any other h.
    highest: float
    intercept: float
    step: float


class DualArrays(NamedTuple):
    """Player v has `projects[first[v]:first[v + 1]]`. `residuals` are fractions of the budgets."""

    evaluator: Evaluator
    curves: Curves
    table: Records[_Project]
    first: Ints
    projects: Ints
    budgets: Floats
    multipliers: Floats
    typical_multipliers: Floats
    residuals: Floats


class DualProblem:
    """The multipliers of a game's budgets, with the demands and the bound that they give."""

    def __init__(self, game: IndexedGame) -> None:
        network, terms = game.network, game.payoffs.welfare_terms()
        self.game, self.highest = game, highest_common_efforts(game)
        linear, slopes = is_linear_in_minimum(game), terms.full_reward / self.highest
        self.linear, intercept = np.flatnonzero(linear), linear * _PROXIMAL_STEP * self.highest
        table = new_records(
            _Project,
            network.project_count,
            root=has_power(terms, 0.5) * terms.coefficient / 2,
            highest=self.highest,
            intercept=intercept,
            step=np.divide(intercept, slopes, out=np.zeros_like(slopes), where=linear),
        )
        first, memberships = network.memberships_by_player
        typical = network.sum_by_player(np.repeat(slopes / network.sizes, network.sizes))
        typical /= 2 * np.sqrt(np.maximum(np.diff(first), 1))
        rewards = evaluator_for(terms, network.starts, np.zeros(0)), new_curves(1)
        by_player = network.budgets, typical.copy(), typical, np.zeros_like(typical)
        self.arrays = DualArrays(*rewards, table, first, network.project_of[memberships], *by_player)
        self.set_multipliers(typical)

    def set_multipliers(self, multipliers: Floats) -> None:
        self.arrays.multipliers[:] = multipliers
        columns(self.arrays.table)["charge"] = self.charges()

    def charges(self) -> Floats:
        network = self.game.network
        return np.add.reduceat(self.arrays.multipliers[network.members], network.starts[:-1])

    def sweep(self, players: Ints, overshoot: float, deadline: Deadline) -> None:
        """Move each multiplier past the one that spends its budget, by this fraction. Raises `OutOfTime`."""
        _recentre(self.arrays.table, self.linear)
        step = partial(_adjust_in_turn, self.arrays, overshoot)
        in_chunks(step, players, deadline, "Adjusting the players' prices")

    def demands(self, deadline: Deadline) -> tuple[Floats, float]:
        """Return each project's common effort without proximal terms, and the bound. Raises `OutOfTime`."""
        arrays, network, demands = self.arrays, self.game.network, np.zeros_like(self.highest)
        self.set_multipliers(arrays.multipliers)  # Clears the rounding that sweeps have left in the charges.
        step = partial(_fill_demands, arrays, demands)
        in_chunks(step, np.arange(len(demands)), deadline, "Bounding the welfare")
        efforts = np.repeat(demands, network.sizes)
        unspent = arrays.budgets - network.sum_by_player(efforts)
        return demands, self.game.payoffs.net_welfare(efforts) + float((arrays.multipliers * unspent).sum())

    def solution(self, deadline: Deadline) -> BoundedSolution:
        """Raises `OutOfTime`."""
        (demands, bound), rows = self.demands(deadline), columns(self.arrays.table)[self.linear]
        demands[self.linear] = np.clip(
            rows["intercept"] - rows["step"] * rows["charge"], 0.0, rows["highest"]
        )
        efforts = matched_efforts(self.game, demands)
        final = meets(self.game.payoffs.net_welfare(efforts), bound)
        return BoundedSolution(efforts, bound, "descent on the players' prices", final)


def _is_worthwhile(components: Components) -> Bools:
    game, rewards = components.game, components.game.rewards
    closed_form = (rewards.outer_functions != OuterFunction.OTHER) & ~has_power(rewards, 1.0)
    linear = is_linear_in_minimum(game)
    linear &= np.count_nonzero(linear) >= limits.SMALLEST_LINEAR_DESCENT
    worthwhile: Bools = game.satisfies(Hypothesis.H_STRICTLY_CONCAVE) | closed_form | linear
    return worthwhile


def _run(game: IndexedGame, deadline: Deadline) -> BoundedSolution | None:
    dual = DualProblem(game)
    with contextlib.suppress(OutOfTime):
        return _descend(dual, deadline.allot(limits.DUAL_DESCENT))
    with contextlib.suppress(OutOfTime):
        return dual.solution(Deadline.after(deadline.remaining + limits.SECONDS_TO_RECOVER_A_STATE))
    return None


def _descend(dual: DualProblem, deadline: Deadline) -> BoundedSolution:
    """Look at the gap now and then, and whenever demand has come much nearer to the budgets."""
    all_linear = len(dual.linear) == dual.game.network.project_count
    worth_a_look, earlier_gap = 2 * TARGET_GAP, math.inf
    for step, _ in enumerate(_steps(dual, deadline), 1):
        residual, reviewing = float(dual.arrays.residuals.mean()), step >= _PATIENCE and step.bit_count() == 1
        if residual <= worth_a_look or step % _PLAIN_SWEEPS == 0:
            solution = dual.solution(deadline)
            net_welfare = dual.game.payoffs.net_welfare(solution.efforts)
            if meets(net_welfare, solution.bound, TARGET_GAP if step < _PATIENCE else 3 * TARGET_GAP):
                break
            if reviewing and (all_linear or not solution.bound - net_welfare < 0.8 * earlier_gap):
                break
            earlier_gap = solution.bound - net_welfare if reviewing else earlier_gap
            worth_a_look = min(worth_a_look, residual / 2)
            progress.report(f"Adjusting prices: demand misses the budgets by {residual:.0e}")
    return solution


def _steps(dual: DualProblem, deadline: Deadline) -> Iterator[None]:
    """Sweep over the players. On long paths and grids multipliers drift slowly, so then they get momentum."""
    multipliers, players = dual.arrays.multipliers, np.arange(dual.game.network.player_count)
    while len(dual.linear):  # Proximal terms have a momentum of their own.
        dual.sweep(players, 0.0, deadline)
        yield
    for sweep in range(_PLAIN_SWEEPS):
        dual.sweep(players, 1 - 1 / (1.5 + sweep / 25), deadline)
        yield
    there_and_back, kept, least, run = np.append(players, players[::-1]), multipliers.copy(), math.inf, 0
    while True:
        dual.sweep(there_and_back, _OVERSHOOT, deadline)
        bound = dual.demands(deadline)[1]
        if run and not bound <= least:
            dual.set_multipliers(kept)
            run = 0
            continue
        yield
        ahead = np.maximum(multipliers + run / (run + 3) * (multipliers - kept), 0.0)
        kept, least, run = multipliers.copy(), bound, run + 1
        dual.set_multipliers(ahead)


DUAL_DESCENT = Method(Scope(BASE_MODEL | CONCAVE_OF_MINIMUM, only_if=_is_worthwhile), _run)


@kernel
def _recentre(table: Records[_Project], linear: Ints) -> None:
    """Centre each proximal term on the effort that its project now demands."""
    for project in linear:
        row = table[project]
        effort = min(max(row.intercept - row.step * row.charge, 0.0), row.highest)
        row.intercept = effort + _PROXIMAL_STEP * row.highest


@kernel
def _general_demand(
    evaluator: Evaluator, curves: Curves, project: int, charge: float, highest: float
) -> tuple[float, float]:
    load_outer_function(evaluator, project, curves[0])
    return inverse_marginal(evaluator, curves[0], charge, 0.0, highest) if charge > 0 else (highest, 0.0)


@kernel
def _fill_demands(arrays: DualArrays, demands: Floats, projects: Ints) -> int:
    for project in projects[:CHUNK]:
        row = arrays.table[project]
        demands[project] = _general_demand(arrays.evaluator, arrays.curves, project, row.charge, row.highest)[
            0
        ]
    return min(CHUNK, len(projects))


@kernel
def _demand_on(arrays: DualArrays, player: int, rise: float) -> tuple[float, float]:
    """Return the demand for a player's effort if its multiplier rose, and the slope of that demand."""
    demand = slope = 0.0
    for at in range(arrays.first[player], arrays.first[player + 1]):
        project = arrays.projects[at]
        row = arrays.table[project]
        charge, highest = max(row.charge + rise, 1e-300), row.highest
        inverse = 1 / charge
        if row.root > 0:
            effort = (row.root * inverse) ** 2
            effort, change = (effort, -2 * effort) if effort < highest else (highest, 0.0)
        elif row.step > 0:
            change = -row.step * charge
            effort = row.intercept + change
            effort, change = (effort, change) if 0 < effort < highest else (highest * (effort > 0), 0.0)
        else:
            effort, change = _general_demand(arrays.evaluator, arrays.curves, project, charge, highest)
        demand, slope = demand + effort, slope + change * inverse
    return demand, slope


@kernel
def _adjust_in_turn(arrays: DualArrays, overshoot: float, players: Ints) -> int:
    """Search each player's multiplier, with Newton steps on the inverse square root of the demand.

    A multiplier is only a part of each charge, and may be 0. So this step suits better than the
    logarithmic one, and the arithmetic middle of a bracket better than the geometric.
    """
    work = done = 0
    while done < len(players) and work < CHUNK:
        player = players[done]
        budget, old = arrays.budgets[player], arrays.multipliers[player]
        search, target, close, binding = start_search(old, 0.0, math.inf, _ANY_STRIDE), budget, 0.0, False
        for trials in range(_MOST_TRIALS):
            trial = search.trial
            demand, slope = _demand_on(arrays, player, trial - old)
            work += arrays.first[player + 1] - arrays.first[player]
            if trials == 0:
                excess = demand - budget if old > 0 else max(demand - budget, 0.0)
                arrays.residuals[player] = abs(excess) / budget if budget > 0 else 0.0
                if abs(excess) < 0.1 * budget:
                    target -= overshoot * excess
                close = max((1 - overshoot) / 4 * abs(excess), 1e-13 * budget)
            if abs(demand - target) <= close or (trial == 0 and demand < target):
                break
            too_low = demand > target
            binding |= too_low
            newton = trial + 2 * demand * (1 - np.sqrt(demand / target)) / slope if slope < 0 else 0.0
            if newton <= 0 and not binding:  # The search itself never tries 0.
                search = start_search(0.0, 0.0, trial, _ANY_STRIDE)
                continue
            fallback = (trial + (search.high if too_low else search.low)) / 2
            if fallback == math.inf:
                fallback = (
                    newton if trial == 0 < newton else max(2 * trial, arrays.typical_multipliers[player])
                )
            search = next_trial(search, too_low, newton, fallback)
        arrays.multipliers[player] = search.trial
        for at in range(arrays.first[player], arrays.first[player + 1]):
            arrays.table[arrays.projects[at]].charge += search.trial - old
        done += 1
    return done

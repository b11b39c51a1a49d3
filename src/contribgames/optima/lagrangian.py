"""A bound on the welfare of any game, from the Lagrangian relaxation of the budgets.

With a multiplier for each player's effort in place of its budget, the projects no longer interact, and
each maximises its own *surplus*: its net reward less the multipliers times the efforts (`subproblems`).
A subgradient method, with steps on the logarithms, looks for the multipliers of the least bound. The
projects' average demands on the way are a start for the local search.

Hypotheses: none on the formulas. A project whose subproblem is not solved counts with its greatest reward.

Correctness: by weak duality, any nonnegative multipliers bound a component's net welfare by its budgets'
worth plus its surpluses. Only upper bounds on the surpluses enter that sum. Unless the rewards are jointly
concave, even the least such bound may exceed the optimum.

Cost: at most 400 rounds, each of which solves every subproblem roughly.
"""

import contextlib
import itertools
from collections.abc import Iterator
from functools import partial

import numpy as np

from contribgames.model.components import Components
from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL, Hypothesis
from contribgames.model.indexed_game import IndexedGame
from contribgames.optima.subproblems import PAIR, SEPARABLE, UNSOLVED, bound_surpluses, subproblems_of
from contribgames.rewards.bytecode import evaluator_for
from contribgames.rewards.interval_autodiff import Box
from contribgames.rewards.intervals import Interval
from contribgames.runtime import progress
from contribgames.runtime.arrays import Floats, Ints, groups_of
from contribgames.runtime.deadline import Deadline, OutOfTime, in_chunks
from contribgames.runtime.kernels import kernel

LAGRANGIAN = Scope(BASE_MODEL)
REWARD_BOUND = Scope(BASE_MODEL)

_ROUNDS = 400
_FIRST_STEP, _LAST_STEP = 0.5, 0.001  # Of a multiplier's logarithm, where demand is off by a whole budget.
_LONG_IDLE = 12
_BURN_IN = 0.3  # The first part of the rounds, whose demands say little.
_COARSE, _SCANS = 1 / 4, (1 / 3, 1 / 6, 1 / 16, 1 / 64, 1 / 256)
_GRID = (0.0, 1 / 64, 1 / 16, 1 / 6, 1 / 3, 0.6, 1.0)  # Fractions of an effort's upper bound.
_ACTIVITY = "Bounding the welfare"


def reward_upper_bounds(game: IndexedGame) -> Floats:
    """Bound each net reward. One that is not proven to rise may peak below full effort."""
    network, rewards = game.network, game.rewards
    highest = rewards.full_reward.copy()
    unproven = np.flatnonzero(~game.satisfies(Hypothesis.NONDECREASING))
    upper_bounds = network.max_by_project(network.upper_bounds())
    for group in groups_of(rewards.form_of[unproven]):
        projects = unproven[group]
        reach, columns = Interval(0.0, upper_bounds[projects]), list(rewards.constants[projects].T)
        box = Box("effort", reach, reach, reach, network.sizes[projects], columns, True)
        top = box.enclose(rewards.form(projects[0]).shape).value.high
        highest[projects] = rewards.coefficient[projects] * (top - rewards.base[projects])
    return np.where(REWARD_BOUND.projects(Components(game)) & ~np.isnan(highest), highest, np.inf)


class Lagrangian:
    """Bounds the sum of each component's net rewards; `bounds` has the least so far, by component label.

    `average_demand` is the recent demand on each membership, and `frequencies` how often a project had any.
    """

    def __init__(self, components: Components) -> None:
        self._components, game = components, components.game
        self._evaluator = evaluator_for(game.rewards, game.network.starts, game.no_effort())
        self._subproblems, self._highest = subproblems_of(game), reward_upper_bounds(game)
        self._solvable = np.flatnonzero(self._subproblems.kinds != UNSOLVED)
        self.bounds = np.full(game.network.player_count, np.inf)
        self.average_demand, self.frequencies = game.no_effort(), np.zeros(game.network.project_count)

    def _set_multipliers(self, multipliers: Floats) -> None:
        np.take(multipliers, self._components.game.network.members, out=self._subproblems.multipliers)
        self._subproblems.surpluses[:] = self._highest

    def _solve(self, projects: Ints, coarseness: float, deadline: Deadline) -> None:
        step = partial(bound_surpluses, self._evaluator, self._subproblems, coarseness)
        in_chunks(step, projects, deadline, _ACTIVITY)

    def _tighten(self, multipliers: Floats) -> None:
        components, count = self._components, len(self.bounds)
        worth = np.bincount(components.label_of_player, multipliers * components.game.network.budgets, count)
        surplus = np.bincount(components.label_of_project, self._subproblems.surpluses, count)
        np.fmin(self.bounds, surplus + worth, out=self.bounds)

    def bounds_at(self, multipliers: Floats, deadline: Deadline) -> Floats:
        """Scan ever more finely, and return `bounds`. A scan that is cut short counts as far as it came."""
        self._set_multipliers(multipliers)
        with contextlib.suppress(OutOfTime):
            for coarseness in _SCANS:
                self._solve(self._solvable, coarseness, deadline)
        self._tighten(multipliers)
        return self.bounds

    def subgradient_method(self, deadline: Deadline) -> Floats:
        """Raise the multipliers of effort that is short and lower the others, in ever smaller steps."""
        game, subproblems, demands = self._components.game, self._subproblems, self._evaluator.efforts
        network = game.network
        budgets = np.where(network.budgets > 0, network.budgets, 1.0)
        multipliers, idle_rounds, weight = np.zeros(len(budgets)), np.zeros(len(budgets)), 1.0
        np.maximum.at(
            multipliers, network.members, (game.rewards.full_reward / network.sizes)[network.project_of]
        )
        multipliers /= budgets
        # Where a pair's subproblem is slow, a grid guesses its demand. No bound rests on that.
        slow = (network.sizes == 2) & np.isin(subproblems.kinds, (UNSOLVED, PAIR, SEPARABLE))
        fast, pairs = self._solvable[~slow[self._solvable]], network.starts[:-1][slow]
        with contextlib.suppress(OutOfTime):
            grid = _rewards_on_grid(game, np.flatnonzero(slow), deadline)
            for stage, stride in _stages(deadline):
                self._set_multipliers(multipliers)
                self._solve(fast, _COARSE, deadline)
                if len(pairs):
                    _best_on_grid(grid, pairs, subproblems.multipliers, subproblems.upper_bounds, demands)
                if stage > _BURN_IN:
                    self._tighten(multipliers)
                    self.average_demand += weight * (demands - self.average_demand)
                    self.frequencies += weight * ((network.max_by_project(demands) > 0) - self.frequencies)
                    weight = max(weight / (1 + weight), min(1.0, 5 * stride))
                excess = network.sum_by_player(demands) / budgets - 1
                idle_rounds = np.where(excess < 0, idle_rounds + 1, 0)
                multipliers *= np.exp(np.minimum(_step_sizes(stage, idle_rounds) * excess, 1.0))
        return multipliers


def _step_sizes(stage: float, idle_rounds: Floats) -> Floats:
    """Effort that has long been left over is probably worth nothing, so its multiplier falls ever faster."""
    step = _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** stage
    sizes: Floats = np.minimum(step * np.maximum(idle_rounds - _LONG_IDLE, 1) ** 2, 1.0)
    return sizes


def _stages(deadline: Deadline) -> Iterator[tuple[float, float]]:
    """Go from 0 to 1 in even strides, or in longer ones where the time would not suffice."""
    stage, stride = 0.0, 1 / _ROUNDS
    while stage < 1 and not deadline.expired:
        progress.report(_ACTIVITY, stage, 1.0)
        before = deadline.remaining
        yield stage, stride
        spent = 1 - deadline.remaining / before if 0 < before < np.inf else 0.0
        stride = max(1 / _ROUNDS, (1 - stage) * spent)
        stage += stride


def _rewards_on_grid(game: IndexedGame, pairs: Ints, deadline: Deadline) -> Floats:
    """Return the net rewards of some projects of two at each point of the grid. Raises `OutOfTime`."""
    grid = np.empty((len(pairs), len(_GRID), len(_GRID)))
    if len(pairs):
        part = game.restrict(pairs).game
        upper_bounds = part.network.upper_bounds().reshape(-1, 2)
        for (row, one), (column, other) in itertools.product(enumerate(_GRID), repeat=2):
            deadline.enforce()
            grid[:, row, column] = part.net_rewards((upper_bounds * (one, other)).ravel())
    return grid


@kernel
def _best_on_grid(
    grid: Floats, starts: Ints, multipliers: Floats, upper_bounds: Floats, efforts: Floats
) -> None:
    """Write each pair's point of greatest surplus into `efforts`; `starts` are their first memberships."""
    for pair, first in enumerate(starts):
        best = efforts[first] = efforts[first + 1] = 0.0
        for row in range(len(_GRID)):
            one = _GRID[row] * upper_bounds[first]
            for column in range(len(_GRID)):
                other = _GRID[column] * upper_bounds[first + 1]
                surplus = grid[pair, row, column] - multipliers[first] * one - multipliers[first + 1] * other
                if surplus > best:
                    best, efforts[first], efforts[first + 1] = surplus, one, other

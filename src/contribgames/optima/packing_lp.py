"""The optimum under a concave h of the minimum, by a packing linear program over chords of h.

Each h starts as one chord, which is exact if h is linear. The program's multipliers show where the chords
are too coarse; there they are split, until the bound is met (column generation by grid refinement).

Hypotheses: every reward is h(min(efforts)) with h concave. Teams are allowed.

Correctness: no figure of the solver is believed. Its efforts are lowered into the budgets, and the bound is
that of `dual_descent` at its multipliers, for the true h.

Cost: one linear program, solved by HiGHS, for each round of splitting. It has a row for each player and a
column for each chord. On a graph with a linear h it is a minimum-cost flow, but a flow solver is not faster
throughout (docs/benchmarks.md).

Source: the proof of Theorem 4.1 of Anshelevich and Hoefer has the program for a linear h.
"""

import contextlib
import math

import numpy as np

from contribgames.model.components import Components
from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL, CONCAVE_OF_MINIMUM
from contribgames.model.indexed_game import IndexedGame
from contribgames.optima.dual_descent import DualProblem
from contribgames.optima.method import TARGET_GAP, BoundedSolution, Method, meets
from contribgames.optima.minimum_effort import matched_efforts
from contribgames.runtime import progress
from contribgames.runtime.arrays import Floats, Ints, positions_in, starts_of
from contribgames.runtime.deadline import Deadline, OutOfTime
from contribgames.solvers.packing_lp import Packing

_MOST_ROUNDS = 60


class _Chords:
    """Chord j of `projects[j]` ends at `ends[j]`, and starts where that project's chord before it ends.

    `values[j]` is the project's net welfare at that end.
    """

    def __init__(self, game: IndexedGame, highest: Floats) -> None:
        self.game, self.highest = game, highest
        self.projects: Ints = np.arange(len(highest))
        self.ends, self.values = highest, game.payoffs.welfare_terms().full_reward
        # The solver's tolerances are absolute, so each component is measured in its own unit.
        components, greatest = Components(game), np.zeros(game.network.player_count)
        np.maximum.at(greatest, components.label_of_project, self.values)
        self.units = greatest[components.label_of_player]

    def _steps(self, values: Floats) -> Floats:
        return np.where(np.diff(self.projects, prepend=-1) > 0, values, np.diff(values, prepend=0.0))

    def solve(self, deadline: Deadline) -> tuple[Floats, Floats] | None:
        """Return the best common efforts under the chords, and the budgets' multipliers."""
        network, projects = self.game.network, self.projects
        sizes, widths = network.sizes[projects], self._steps(self.ends) / self.highest[projects]
        starts, rows = starts_of(sizes), network.members[positions_in(network.starts, projects)]
        worths = self._steps(self.values) / widths / self.units[rows[starts[:-1]]]
        loads = np.repeat(self.highest[projects], sizes) / network.budgets[rows]
        answer = Packing(worths, widths, starts, rows, loads, network.player_count).solve(deadline)
        if answer is None:
            return None
        multipliers = answer[1] * self.units / np.where(network.budgets > 0, network.budgets, 1.0)
        return np.bincount(projects, answer[0]) * self.highest, multipliers

    def split(self, demands: Floats, charges: Floats, negligible: float) -> bool:
        """Add an end at each demand whose surplus beats that of all present ends; say if there was one."""
        values = self.game.payoffs.net_welfare_by_project(np.repeat(demands, self.game.network.sizes))
        reached = np.zeros(len(demands))
        np.maximum.at(reached, self.projects, self.values - charges[self.projects] * self.ends)
        new = np.flatnonzero(values - charges * demands - reached > negligible)
        projects, ends = np.append(self.projects, new), np.append(self.ends, demands[new])
        order = np.lexsort((ends, projects))
        self.projects, self.ends = projects[order], ends[order]
        self.values = np.append(self.values, values[new])[order]
        return len(new) > 0


def _run(game: IndexedGame, deadline: Deadline) -> BoundedSolution | None:
    dual = DualProblem(game)
    chords, efforts, least_bound = _Chords(game, dual.highest), None, math.inf
    with contextlib.suppress(OutOfTime):
        for number in range(1, _MOST_ROUNDS):
            progress.report(f"Solving linear program {number}")
            if not (answer := chords.solve(deadline)):
                break
            efforts = matched_efforts(game, answer[0])
            dual.set_multipliers(answer[1])
            demands, bound = dual.demands(deadline)
            net_welfare, least_bound = game.payoffs.net_welfare(efforts), min(least_bound, bound)
            negligible = TARGET_GAP / 2 * net_welfare / len(demands)
            if meets(net_welfare, least_bound, TARGET_GAP) or not chords.split(
                demands, dual.charges(), negligible
            ):
                break
    return None if efforts is None else BoundedSolution(efforts, least_bound, "linear programming")


PACKING_LP = Method(Scope(BASE_MODEL | CONCAVE_OF_MINIMUM), _run)

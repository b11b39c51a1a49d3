"""Any concave h of the minimum, teams included: a packing linear program.

Each h is replaced by chords, which is exact for a linear one. The program's prices give a bound and
show where the chords are too coarse; there they are split, until the bound is met.
"""

import contextlib
import math

import numpy as np

from contribgames.model.components import Components
from contribgames.model.indexed_game import IndexedGame
from contribgames.optima.attempt import AIM, Attempt, Method, meets
from contribgames.optima.profiles import counted_by_members, matched_efforts
from contribgames.rewards.properties import CONCAVE_OF_MINIMUM
from contribgames.runtime import progress
from contribgames.runtime.arrays import Floats, Ints, positions_in, starts_of
from contribgames.runtime.deadline import Deadline, OutOfTime
from contribgames.solvers.packing_lp import Packing

_MOST_ROUNDS = 60


class _Chords:
    """Chord j of `projects[j]` ends at `ends[j]`, and starts where that project's chord before it ends."""

    def __init__(self, game: IndexedGame, highest: Floats) -> None:
        self.game, self.highest = counted_by_members(game), highest
        self.projects: Ints = np.arange(len(highest))
        self.ends, self.gains = highest, self.game.rewards.full_reward
        # The solver's tolerances are absolute, so each component is measured in its own unit.
        components, greatest = Components(game), np.zeros(game.network.player_count)
        np.maximum.at(greatest, components.label_of_project, self.gains)
        self.units = greatest[components.label_of_player]

    def _steps(self, values: Floats) -> Floats:
        return np.where(np.diff(self.projects, prepend=-1) > 0, values, np.diff(values, prepend=0.0))

    def solve(self, deadline: Deadline) -> tuple[Floats, Floats] | None:
        """Return the best levels under the chords, and the players' prices."""
        network, projects = self.game.network, self.projects
        sizes, widths = network.sizes[projects], self._steps(self.ends) / self.highest[projects]
        starts, rows = starts_of(sizes), network.members[positions_in(network.starts, projects)]
        worths = self._steps(self.gains) / widths / self.units[rows[starts[:-1]]]
        loads = np.repeat(self.highest[projects], sizes) / network.budgets[rows]
        answer = Packing(worths, widths, starts, rows, loads, network.player_count).solve(deadline)
        if answer is None:
            return None
        prices = answer[1] * self.units / np.where(network.budgets > 0, network.budgets, 1.0)
        return np.bincount(projects, answer[0]) * self.highest, prices

    def split(self, levels: Floats, prices: Floats, negligible: float) -> bool:
        """Add an end at each level whose surplus beats that of all present ends; say if there was one."""
        network = self.game.network
        charges = np.add.reduceat(prices[network.members], network.starts[:-1])
        gains, reached = self.game.net_rewards(np.repeat(levels, network.sizes)), np.zeros(len(levels))
        np.maximum.at(reached, self.projects, self.gains - charges[self.projects] * self.ends)
        new = np.flatnonzero(gains - charges * levels - reached > negligible)
        projects, ends = np.append(self.projects, new), np.append(self.ends, levels[new])
        order = np.lexsort((ends, projects))
        self.projects, self.ends = projects[order], ends[order]
        self.gains = np.append(self.gains, gains[new])[order]
        return len(new) > 0


def _run(game: IndexedGame, deadline: Deadline) -> Attempt | None:
    from contribgames.optima.market import Exchange

    exchange = Exchange(game)
    chords, efforts, upper = _Chords(game, exchange.highest), None, math.inf
    with contextlib.suppress(OutOfTime):
        for number in range(1, _MOST_ROUNDS):
            progress.report(f"Solving linear program {number}")
            if not (answer := chords.solve(deadline)):
                break
            efforts = matched_efforts(game, answer[0])
            exchange.set_prices(answer[1])
            levels, bound = exchange.demands(deadline)
            gain, upper = game.payoffs.net_welfare(efforts), min(upper, bound)
            if meets(gain, upper, AIM) or not chords.split(levels, answer[1], AIM / 2 * gain / len(levels)):
                break
    return None if efforts is None else Attempt(efforts, upper, "linear programming")


PACKING = Method(lambda components: components.with_properties(CONCAVE_OF_MINIMUM), _run)

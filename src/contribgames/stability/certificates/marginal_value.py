"""The certificate of progressive filling's equilibria.

A player's *marginal value* is the least left slope among the projects that it funds, and 0 if it has effort
that is unspent or unmatched. The certificate holds if each project's right slope is at most the marginal
value of one of its members.

Hypotheses: `SCOPE`, a concave h of the minimum effort. Projects may have any size; on teams a state can be
stable without the certificate.

Correctness: take the mover with the highest marginal value λ. A project that is steeper than λ has a member
who gives just its minimum and does not move, so it cannot rise. By concavity each unit added elsewhere
earns at most λ, and each unit taken away loses at least λ. So that mover cannot gain.

Cost: linear.

Source: this extends Theorem 4.8 and Corollary 4.11 to teams.
"""

import math

import numpy as np

from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL, CONCAVE_OF_MINIMUM
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.tolerance import RESOLUTION, ROUNDING
from contribgames.rewards.bytecode import Evaluator, evaluator_for
from contribgames.rewards.curves import Curves, load_outer_function, new_curves, slope, value
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.kernels import kernel

SCOPE = Scope(BASE_MODEL | CONCAVE_OF_MINIMUM)
REASON = (
    "every project has a member who would lose at least as much elsewhere as more effort on it could bring"
)

_MARGINAL_VALUE, _USED, _FUNDED = range(3)


def holds(game: IndexedGame, efforts: Floats, tolerance: float) -> Bools:
    network, marked = game.network, game.satisfies(SCOPE.needs)
    evaluator = evaluator_for(game.rewards, network.starts, np.zeros(0))
    least = network.min_by_project(efforts) * (marked & (game.rewards.coefficient > 0))
    left, right = np.empty(network.project_count), network.min_by_project(network.upper_bounds())
    _find_slopes(evaluator, new_curves(1), marked, least, left, right)
    tally = np.tile([np.inf, 0.0, 0.0], (network.player_count, 1))
    _add_up(network.starts, network.members, least, left, tally)
    marginal_values = np.where(
        tally[:, _USED] < network.budgets - game.negligible_efforts, 0.0, tally[:, _MARGINAL_VALUE]
    )
    # A mover gives up at most its scale on each project, so this slack costs at most the tolerance.
    slack = max(ROUNDING, tolerance / 2 / tally[:, _FUNDED].max(initial=1))
    marked &= right <= network.max_by_project((marginal_values * (1 + slack))[network.members])
    return marked


@kernel
def _find_slopes(
    evaluator: Evaluator,
    curves: Curves,
    chosen: Bools,
    efforts: Floats,
    left: Floats,
    right: Floats,
) -> None:
    """Note the slopes of each h on both sides of its effort. `right` comes in as its limit."""
    curve = curves[0]
    for project in range(len(efforts)):
        effort, most = efforts[project], right[project]
        left[project], right[project] = math.inf, 0.0
        if chosen[project] and evaluator.coefficient[project] > 0:
            load_outer_function(evaluator, project, curve)
            step = RESOLUTION * effort + 1e-13 * most  # Steps clear of a kink that rounding has moved.
            # What the step skips must be negligible too, or like the rise of a root.
            skipped = value(evaluator, curve, min(effort + step, most)) - value(evaluator, curve, effort) * (
                1 + 10 * RESOLUTION
            )
            right[project] = skipped / step / 100 if skipped > 0 else 0.0
            if effort + step < most:
                right[project] = max(right[project], slope(evaluator, curve, effort + step))
            if effort > 0:
                left[project] = slope(evaluator, curve, effort - min(step, 1e-7 * effort))


@kernel
def _add_up(starts: Ints, members: Ints, efforts: Floats, slopes: Floats, tally: Floats) -> None:
    for project in range(len(efforts)):
        for player in members[starts[project] : starts[project + 1]]:
            tally[player, _MARGINAL_VALUE] = min(tally[player, _MARGINAL_VALUE], slopes[project])
            tally[player, _USED] += efforts[project]
            tally[player, _FUNDED] += efforts[project] > 0

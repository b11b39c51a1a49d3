"""The linear program for the move of a group that is best for the mover who gains least.

Each reward is bounded by some lines in the change of its project's total. With the two tangents at the
present total, the solution is a direction; with all the pieces of a piecewise-linear reward, the best move.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from contribgames.runtime import limits
from contribgames.runtime.deadline import Deadline
from contribgames.solvers.simplex import maximize_first

SPARE = -1  # Stands for a player's unspent effort, among its projects.
_DUST = 1e-12

# For each mover, the change of its effort on some projects and of its `SPARE` effort. They add up to 0.
Changes: TypeAlias = dict[int, dict[int, float]]


class Line(NamedTuple):
    """A reward changes by at most `gap + slope * change of the total`."""

    slope: float
    gap: float = 0.0


class Mover(NamedTuple):
    """It can take up to `holdings` from its sources. Its gain is measured above a `margin`, in a `unit`."""

    projects: Collection[int]
    holdings: Mapping[int, float]
    unit: float
    margin: float = 0.0


class Solution(NamedTuple):
    """Every mover gains `least` units. The dual gives `weights` of the movers, and a mean of the `lines`."""

    least: float
    changes: Changes
    weights: dict[int, float]
    lines: dict[int, Line]


def best_move(
    movers: Mapping[int, Mover], lines: Mapping[int, Sequence[Line]], most: float, deadline: Deadline
) -> Solution | None:
    """Solve for a move that shifts at most so much effort in all; `None` is a failure."""
    steps = [(u, f, 1.0) for u, mover in movers.items() for f in mover.projects if lines[f][0].slope > 0]
    steps += [(u, f, -1.0) for u, mover in movers.items() for f in mover.holdings]
    row_of = {u: row for row, u in enumerate(movers)}
    limited = [at for at, (u, f, sign) in enumerate(steps, 1) if sign < 0 and movers[u].holdings[f] < most]
    first_line, height = {}, 2 * len(movers) + 1 + len(limited)
    for project, own in lines.items():
        first_line[project], height = height, height + len(own)
    if height * (len(steps) + 2 * len(lines)) > limits.LARGEST_TABLEAU:
        return None
    # The columns: the least gain plus 1, the steps in units of `most`, and each reward's rise and fall.
    matrix, bounds = np.zeros((height, 1 + len(steps) + 2 * len(lines))), np.zeros(height)
    slopes = {project: np.array([line.slope for line in own]) for project, own in lines.items()}
    for column, (player, project, sign) in enumerate(steps, 1):
        matrix[len(movers) + row_of[player], column], matrix[2 * len(movers), column] = sign, sign > 0
        if project != SPARE:
            matrix[first_line[project] : first_line[project] + len(slopes[project]), column] = (
                -sign * most * slopes[project]
            )
    bounds[2 * len(movers)] = 1.0
    for row, column in enumerate(limited, 2 * len(movers) + 1):
        player, project, _ = steps[column - 1]
        matrix[row, column], bounds[row] = 1.0, movers[player].holdings[project] / most
    rise_of, sizes = {}, {}
    for at, (project, own) in enumerate(lines.items()):
        rows, column = slice(first_line[project], first_line[project] + len(own)), 1 + len(steps) + 2 * at
        rise_of[project], sizes[project] = column, most * own[0].slope
        matrix[rows, column : column + 2] = sizes[project], -sizes[project]
        bounds[rows] = [line.gap for line in own]
    for row, mover in enumerate(movers.values()):
        matrix[row, 0] = mover.unit
        for project in mover.projects:
            matrix[row, rise_of[project] : rise_of[project] + 2] = -sizes[project], sizes[project]
    shifted = any(mover.margin for mover in movers.values())
    bounds[: len(movers)] = [shifted * mover.unit - mover.margin for mover in movers.values()]
    if not np.isfinite(matrix).all() or not (solved := maximize_first(matrix, bounds, deadline)):
        return None
    values, multipliers = solved
    means = {f: _mean(own, multipliers[first_line[f] :].tolist()) for f, own in lines.items()}
    weights = dict(zip(movers, multipliers.tolist(), strict=False))
    return Solution(values[0] - shifted, _changes(steps, values[1:].tolist(), most), weights, means)


def _mean(lines: Sequence[Line], weights: list[float]) -> Line:
    if not (total := sum(weights[: len(lines)])):
        return lines[0]
    slope = sum(weight * line.slope for weight, line in zip(weights, lines, strict=False))
    gap = sum(weight * line.gap for weight, line in zip(weights, lines, strict=False))
    return Line(slope / total, gap / total)


def _changes(steps: list[tuple[int, int, float]], values: list[float], unit: float) -> Changes:
    """Net the steps, and make each mover add exactly what it takes."""
    netted: Changes = {}
    for (player, project, sign), value in zip(steps, values, strict=False):
        own = netted.setdefault(player, {})
        own[project] = own.get(project, 0.0) + sign * value
    changes: Changes = {}
    for player, own in netted.items():
        added = sum(amount for amount in own.values() if amount > _DUST)
        taken = -sum(amount for amount in own.values() if amount < -_DUST)
        if moved := min(added, taken) * unit:
            changes[player] = {
                project: amount * moved / (added if amount > 0 else taken)
                for project, amount in own.items()
                if abs(amount) > _DUST
            }
    return changes

"""The simplex method on a dense tableau, for programs so small that calling a solver would take longer.

Its answers are proposals: callers replay the solution, and recompute the bound that the multipliers give.
"""

import numpy as np

from contribgames.runtime.arrays import Floats
from contribgames.runtime.deadline import Deadline

_PIVOT = 1e-9
_IMPROVEMENT = 1e-13
_GOLDEN_RATIO = (1 + 5**0.5) / 2


def maximize_first(matrix: Floats, bounds: Floats, deadline: Deadline) -> tuple[Floats, Floats] | None:
    """Maximise z[0] for z ≥ 0 and `matrix @ z <= bounds`, where no bound is negative.

    Return z and the rows' multipliers up to a common factor, or `None` if the method fails. The caller
    scales the columns, so that z is of a size near 1. Raises `OutOfTime`.
    """
    height, width = matrix.shape
    sizes = np.abs(matrix).max(axis=1)
    sizes[sizes == 0] = 1.0
    tableau = np.zeros((height + 1, width + 2))
    tableau[:-1, :width], tableau[:-1, -2], tableau[-1, 0] = matrix / sizes[:, None], bounds / sizes, -1.0
    # Pivots follow slightly larger bounds, all different, since most bounds are 0 and ties would cycle.
    tableau[:-1, -1] = tableau[:-1, -2] + 1e-11 * (1 + np.arange(height) * _GOLDEN_RATIO % 1)
    basic, free = np.arange(width, width + height), np.arange(width)
    for _ in range(10 * (height + width)):
        deadline.enforce()
        column = int(tableau[-1, :width].argmin())
        if tableau[-1, column] > -_IMPROVEMENT:
            values, multipliers = np.zeros((2, width + height))
            values[basic], multipliers[free] = tableau[:-1, -2], tableau[-1, :width]
            multipliers[multipliers < _IMPROVEMENT] = 0.0
            return np.maximum(values[:width], 0.0), multipliers[width:] / sizes
        rows = np.flatnonzero(tableau[:-1, column] > _PIVOT)
        if not len(rows):
            tableau[-1, column] = 0.0  # The callers' programs are bounded, so that was rounding.
            continue
        row = int(rows[(tableau[rows, -1] / tableau[rows, column]).argmin()])
        _pivot(tableau, row, column)
        basic[row], free[column] = free[column], basic[row]
    return None


def _pivot(tableau: Floats, row: int, column: int) -> None:
    entering = tableau[:, column].copy()
    tableau[:, column], tableau[row, column] = 0.0, 1.0
    tableau[row] /= entering[row]
    entering[row] = 0.0
    tableau -= entering[:, None] * tableau[row]

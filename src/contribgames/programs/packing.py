"""Packing linear programs, solved by HiGHS."""

from dataclasses import dataclass

import numpy as np

from contribgames.programs.isolation import isolated
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.clock import Deadline

_MOST_ENTRIES_IN_PROCESS = 20_000  # Such a program takes less time than starting a process.


@dataclass(frozen=True)
class Packing:
    """Maximise `worths @ z` for `0 <= z <= limits`, while no row's load exceeds 1.

    A unit of column j puts `loads[starts[j]:starts[j + 1]]` on the `rows` at the same positions.
    """

    worths: Floats
    limits: Floats
    starts: Ints
    rows: Ints
    loads: Floats
    row_count: int

    def solve(self, deadline: Deadline) -> tuple[Floats, Floats] | None:
        """Return z and the rows' prices, both still to be checked; or `None` if the solver gave up."""
        if len(self.rows) > _MOST_ENTRIES_IN_PROCESS:
            return isolated(_solve, (self, deadline.remaining), deadline)
        return None if deadline.expired else _solve(self, deadline.remaining)


def _solve(packing: Packing, seconds: float) -> tuple[Floats, Floats] | None:
    from scipy.optimize import linprog
    from scipy.sparse import csc_array

    shape = (packing.row_count, len(packing.worths))
    result = linprog(
        -packing.worths,
        A_ub=csc_array((packing.loads, packing.rows, packing.starts), shape),
        b_ub=np.ones(packing.row_count),
        bounds=np.column_stack([np.zeros_like(packing.limits), packing.limits]),
        method="highs-ipm" if len(packing.rows) > _MOST_ENTRIES_IN_PROCESS else "highs-ds",
        options={
            "time_limit": min(seconds, 1e9),
            "primal_feasibility_tolerance": 1e-9,
            "dual_feasibility_tolerance": 1e-9,
        },
    )
    if result.status != 0:
        return None
    return np.clip(result.x, 0.0, packing.limits), np.maximum(-result.ineqlin.marginals, 0.0)

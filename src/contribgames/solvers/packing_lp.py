"""Packing linear programs, solved by HiGHS."""

import contextlib
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar, cast

import numpy as np

from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.deadline import Deadline

_MOST_ENTRIES_IN_PROCESS = 20_000  # Such a program takes less time than starting a process.
Answer = TypeVar("Answer")

# The solver's own printing is sent after its errors, to nowhere, so that it cannot spoil the answer.
_WORKER = """
import os, pickle, sys
answer = os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)
sys.path[:] = pickle.load(sys.stdin.buffer)
function, arguments = pickle.load(sys.stdin.buffer)
pickle.dump(function(*arguments), answer)
answer.close()
"""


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
        """Return z and the rows' multipliers, both still to be checked; or `None` if the solver gave up."""
        if len(self.rows) > _MOST_ENTRIES_IN_PROCESS:
            return call_in_subprocess(_solve, (self, deadline.remaining), deadline)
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


def call_in_subprocess(
    function: Callable[..., Answer], arguments: tuple[Any, ...], deadline: Deadline
) -> Answer | None:
    """Return the function's answer, or `None` if the time ran out or the process failed."""
    if deadline.expired:
        return None
    with contextlib.suppress(OSError, subprocess.SubprocessError), tempfile.TemporaryFile() as question:
        pickle.dump(sys.path, question)
        pickle.dump((function, arguments), question)
        question.seek(0)
        command = [sys.executable, "-P", "-c", _WORKER]
        with subprocess.Popen(
            command, stdin=question, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as worker:
            try:
                answer = worker.communicate(timeout=min(deadline.remaining, 1e6))[0]
            finally:  # Also at the time-out, and on Ctrl-C.
                worker.kill()
                worker.wait()
        if answer and worker.returncode == 0:
            return cast(Answer, pickle.loads(answer))
    return None

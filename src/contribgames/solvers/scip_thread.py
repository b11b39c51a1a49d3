"""Runs SCIP on one thread of its own, so that its caller still sees Ctrl-C and the clock.

SCIP's own handler of Ctrl-C loses signals and replaces the host's, so it is off. All solves of a process
take turns on the same thread, since SCIP's libraries are not safe beside one another and number their
threads. A fork pauses the solve, so that the child inherits none of their locks.
"""

import contextlib
import os
import queue
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from contribgames.runtime import limits
from contribgames.runtime.deadline import Deadline
from contribgames.solvers.redirect_output import output_redirected, solver_messages_muted

NOT_STARTED, ABANDONED, RAISED = "not started", "abandoned", "raised"
_POLL = 0.02
_INITSOLVE = 8  # The one stage in which SCIP refuses an interrupt.


@dataclass
class _Solve:
    model: Any
    deadline: Deadline
    status: str = NOT_STARTED
    cancelled: bool = False
    started: threading.Lock = field(default_factory=threading.Lock)  # Taken by whoever starts or drops it.
    done: threading.Event = field(default_factory=threading.Event)

    def interrupt(self) -> None:
        """SCIP forgets an interrupt that comes just before it starts, so callers repeat this."""
        with contextlib.suppress(Exception):
            if self.model.getStage() != _INITSOLVE:
                self.model.interruptSolve()


class _Worker:
    def __init__(self) -> None:
        self.waiting: queue.SimpleQueue[_Solve] = queue.SimpleQueue()
        self.current: _Solve | None = None
        self.forking = threading.Lock()
        self._starting, self._thread = threading.Lock(), threading.Thread(target=self._work, daemon=True)

    def submit(self, solve: _Solve) -> None:
        with self._starting:
            if self._thread.ident is None:
                self._thread.start()
        self.waiting.put(solve)

    def _work(self) -> None:
        while True:
            self._run(self.waiting.get())

    def _run(self, solve: _Solve) -> None:
        if not solve.started.acquire(blocking=False):
            return
        try:
            solve.model.setParam("limits/time", min(solve.deadline.remaining, 1e9))
            while solve.status == NOT_STARTED or (solve.status == "userinterrupt" and not solve.cancelled):
                with self.forking:
                    self.current = solve
                with solver_messages_muted():
                    solve.model.optimizeNogil()
                self.current, solve.status = None, solve.model.getStatus()
        except Exception:  # PySCIPOpt raises a bare Exception for every error of the solver.
            self.current, solve.status = None, RAISED
        solve.done.set()


_worker, _silenced = _Worker(), False


def optimize(model: Any, deadline: Deadline) -> str:
    """Return SCIP's status, or one of ours. After `ABANDONED` the model must not be touched again."""
    solve = _Solve(model, deadline)
    with output_redirected() if _silenced else contextlib.nullcontext():
        try:
            _worker.submit(solve)
            while not solve.done.wait(_POLL) and not deadline.expired:
                pass
        finally:
            stopped = solve.done.is_set() or _stop(solve)
    return solve.status if stopped else ABANDONED


def _stop(solve: _Solve) -> bool:
    solve.cancelled, end = True, time.monotonic() + limits.SECONDS_FOR_THE_SOLVER_TO_STOP
    if solve.started.acquire(blocking=False):
        return True
    while not solve.done.is_set() and time.monotonic() < end:
        solve.interrupt()
        solve.done.wait(_POLL)
    return solve.done.is_set()


def is_busy() -> bool:
    return _worker.current is not None


@contextlib.contextmanager
def silenced() -> Iterator[None]:
    """Let solves redirect the output of the whole process. Only a program that owns it may ask for that."""
    global _silenced
    before, _silenced = _silenced, True
    try:
        yield
    finally:
        _silenced = before


def _pause() -> None:
    _worker.forking.acquire()
    end = time.monotonic() + 5 * limits.SECONDS_FOR_THE_SOLVER_TO_STOP
    while (solve := _worker.current) and time.monotonic() < end:
        solve.interrupt()
        time.sleep(_POLL / 10)


def _start_afresh() -> None:
    global _worker
    _worker = _Worker()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_pause, after_in_parent=lambda: _worker.forking.release(), after_in_child=_start_afresh
    )

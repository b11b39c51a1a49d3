"""Hands rows to the workers a few at a time, so that the client's memory does not grow with the study."""

import contextlib
import itertools
import pkgutil
import queue
import re
import time
import uuid
from collections import deque
from collections.abc import Generator, Iterator

from distributed import Client, Future, KilledWorker

from contribgames.sweep.cluster import ClusterError
from contribgames.sweep.evaluate import failed
from contribgames.sweep.results_table import Row
from contribgames.sweep.study import Study
from contribgames.sweep.worker import packed, run_rows

_TASKS_A_WORKER = 2  # One that runs, and one that is ready.
_MOST_ROWS_A_TASK = 200
_SECONDS_BETWEEN_LOOKS = 1.0


class TaskQueue:
    """Yields each wanted row exactly once, in the order in which they finish."""

    def __init__(self, client: Client, study: Study, wanted: Iterator[int]) -> None:
        self._client, self._study, self._wanted = client, study, wanted
        self._plugin_name = f"contribgames-{uuid.uuid4().hex}"
        self._returned: deque[int] = deque()
        self._to_run_alone: deque[int] = deque()
        self._running: dict[Future, list[int]] = {}
        self._finished: queue.SimpleQueue[Future] = queue.SimpleQueue()
        self._running_alone: Future | None = None
        self._rows_a_task = 1
        self._next_look = 0.0
        self.workers = 0

    def batches(self) -> Generator[list[Row], None, None]:
        """Yield rows as they arrive, and an empty list for each second in which none does."""
        try:
            with _cluster_errors():
                self._client.register_plugin(packed(self._study), name=self._plugin_name)
                while not self._client.nthreads():
                    yield []
                    time.sleep(_SECONDS_BETWEEN_LOOKS)
                self._check_workers()
            while True:
                with _cluster_errors():
                    self._fill()
                    if not self._running:
                        return
                    rows = self._collect()
                yield rows
        finally:
            if self._client.status == "running" and self._client.cluster is None:
                with contextlib.suppress(Exception):
                    self._client.cancel(list(self._running))
                    self._client.unregister_worker_plugin(self._plugin_name)

    def _check_workers(self) -> None:
        """A worker that is sent a task which it cannot import shuts down, so ask each one first."""
        answers = self._client.run(pkgutil.resolve_name, f"{run_rows.__module__}:__name__", on_error="return")
        for address, answer in answers.items():
            if isinstance(answer, ImportError):
                raise ClusterError(f"the worker {address} says: {answer}")

    def _fill(self) -> None:
        if time.monotonic() >= self._next_look:
            self.workers = len(self._client.nthreads())
            self._next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS
        while len(self._running) < _TASKS_A_WORKER * max(1, self.workers) and (rows := self._next_rows()):
            self._submit(rows)
        # Dask blames a worker's death on all the tasks that it held. A game that runs alone is to blame.
        if not self._running and self._to_run_alone:
            self._running_alone = self._submit([self._to_run_alone.popleft()])

    def _next_rows(self) -> list[int]:
        rows = [self._returned.popleft() for _ in range(min(self._rows_a_task, len(self._returned)))]
        return rows + list(itertools.islice(self._wanted, self._rows_a_task - len(rows)))

    def _submit(self, rows: list[int]) -> Future:
        future = self._client.submit(run_rows, self._plugin_name, rows, pure=False)
        self._running[future] = rows
        future.add_done_callback(self._finished.put)
        return future

    def _collect(self) -> list[Row]:
        try:
            future = self._finished.get(timeout=_SECONDS_BETWEEN_LOOKS)
        except queue.Empty:
            return []
        given = self._running.pop(future)
        try:
            rows: list[Row] = future.result()
        except KilledWorker:
            if future is self._running_alone:
                cause = "its worker died each time that it ran, perhaps for lack of memory"
                return [failed(given[0], cause)]
            self._to_run_alone.extend(given)
            return []
        finally:
            future.release()
        self._returned.extend(given[len(rows) :])
        # Quick games travel in bulk, since a task costs Dask more time than such a game takes.
        self._rows_a_task = min(2 * len(rows), _MOST_ROWS_A_TASK) if len(rows) == len(given) else len(rows)
        return rows


@contextlib.contextmanager
def _cluster_errors() -> Iterator[None]:
    """A game's own errors are in its row, so what is raised here comes from the cluster."""
    try:
        yield
    except Exception as error:
        told = getattr(error, "reason", None) or re.split(r"\. |\n", str(error))[0]
        cause = told or type(error).__name__
        raise ClusterError(
            f"the cluster cannot go on ({cause}). Its scheduler and workers must be running, with this "
            "version of contribgames; then the same command resumes the study"
        ) from error

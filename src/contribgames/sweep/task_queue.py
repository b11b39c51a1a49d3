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
from contribgames.sweep.watch import Watch
from contribgames.sweep.worker import packed, run_rows

_TASKS_A_WORKER = 2  # One that runs, and one that is ready.
_MOST_ROWS_A_TASK = 200
_SECONDS_BETWEEN_LOOKS = 1.0
_SECONDS_BETWEEN_FIRST_LOOKS = 0.1
_SECONDS_TO_LEAVE = 1.0

_DIED = "its worker died each time that it ran, perhaps for lack of memory"
_LATE = "its worker stopped, or went far beyond the time limit, each time that it ran"


class TaskQueue:
    """Yields the wanted rows in the order in which they finish.

    A lost worker may have held innocent games too, so they become `suspects`. A game run `alone` is to blame.
    """

    def __init__(self, client: Client, study: Study, wanted: Iterator[int], alone: bool = False) -> None:
        self._client, self._study, self._wanted, self._alone = client, study, wanted, alone
        self._plugin_name = f"contribgames-{uuid.uuid4().hex}"
        self._watch = Watch(client, self._plugin_name, study.longest_time_limit)
        self._returned: deque[int] = deque()
        self._running: dict[Future, list[int]] = {}
        self._finished: queue.SimpleQueue[Future] = queue.SimpleQueue()
        self._task_numbers = itertools.count()
        self._late_alone: set[int] = set()
        self._rows_a_task = 1
        self._next_look = 0.0
        self.suspects: list[int] = []
        self.workers = 0

    def batches(self) -> Generator[list[Row], None, None]:
        """Yield rows as they arrive, and an empty list at least once a second while none does."""
        try:
            with self._watch.running():
                with _cluster_errors():
                    while not (workers := set(self._client.nthreads())) or workers - self._watch.answered:
                        yield []
                        time.sleep(_SECONDS_BETWEEN_FIRST_LOOKS)
                    self._client.register_plugin(packed(self._study), name=self._plugin_name)
                    self._check_workers()
                while True:
                    with _cluster_errors():
                        self._fill()
                        if not self._running:
                            return
                        rows = self._collect() + self._give_up_late_tasks()
                    yield rows
        finally:
            if self._client.status == "running" and self._client.cluster is None:
                with contextlib.suppress(Exception):
                    self._client.sync(self._leave, callback_timeout=_SECONDS_TO_LEAVE)

    async def _leave(self) -> None:
        await self._client.cancel(list(self._running))
        await self._client.unregister_worker_plugin(self._plugin_name)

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
        most_tasks = 1 if self._alone else _TASKS_A_WORKER * max(1, self.workers)
        while len(self._running) < most_tasks and (rows := self._next_rows()):
            self._submit(rows)

    def _next_rows(self) -> list[int]:
        rows = [self._returned.popleft() for _ in range(min(self._rows_a_task, len(self._returned)))]
        return rows + list(itertools.islice(self._wanted, self._rows_a_task - len(rows)))

    def _submit(self, rows: list[int]) -> None:
        key = f"{self._plugin_name}-{next(self._task_numbers)}"
        future = self._client.submit(run_rows, self._plugin_name, rows, key=key)
        self._running[future] = rows
        future.add_done_callback(self._finished.put)

    def _collect(self) -> list[Row]:
        try:
            future = self._finished.get(timeout=_SECONDS_BETWEEN_LOOKS)
        except queue.Empty:
            return []
        if (given := self._running.pop(future, None)) is None:  # It was given up.
            return []
        try:
            rows: list[Row] = future.result()
        except KilledWorker:
            return self._lost(given, _DIED)
        finally:
            future.release()
        self._returned.extend(given[len(rows) :])
        # Quick games travel in bulk, since a task costs Dask more time than such a game takes.
        if not self._alone:
            self._rows_a_task = (
                min(2 * len(rows), _MOST_ROWS_A_TASK) if len(rows) == len(given) else len(rows)
            )
        return rows

    def _give_up_late_tasks(self) -> list[Row]:
        keys, rows = {self._watch.late_keys.get() for _ in range(self._watch.late_keys.qsize())}, list[Row]()
        for future in [future for future in self._running if future.key in keys]:
            given = self._running.pop(future)
            future.cancel()
            if self._alone and given[0] not in self._late_alone:  # As after a death, it gets a second try.
                self._late_alone.add(given[0])
                self._returned.extend(given)
            else:
                rows += self._lost(given, _LATE)
        return rows

    def _lost(self, given: list[int], cause: str) -> list[Row]:
        if self._alone:
            return [failed(given[0], cause)]
        self.suspects += given
        return []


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

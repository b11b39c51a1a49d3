"""The deadline of a task: a worker that is stopped, or stuck in a game, is restarted.

Only a worker knows when its task began, and that it is compiling, which is off the clock. So each is asked
every few seconds, and is late once it has not said for too long that it is on time.
"""

import asyncio
import contextlib
import queue
from collections import Counter
from collections.abc import Iterator

import psutil
from distributed import Client

from contribgames.runtime import limits
from contribgames.sweep.worker import is_on_time

_SECONDS_A_LOOK = 1.0  # Time is counted in looks, so a study that was suspended as a whole is not late.
_LOOKS_A_QUESTION = 3


class Watch:
    """Runs beside the client's own calls, some of which wait for a stopped worker too."""

    def __init__(self, client: Client, key_prefix: str, time_limit: float) -> None:
        self._client, self._key_prefix, self._time_limit = client, key_prefix, time_limit
        self._waited = Counter[str]()
        self._questions: dict[str, asyncio.Task[None]] = {}
        self.answered: set[str] = set()
        self.late_keys: queue.SimpleQueue[str] = queue.SimpleQueue()

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        watching = asyncio.run_coroutine_threadsafe(self._run(), self._client.loop.asyncio_loop)
        try:
            yield
        finally:
            with contextlib.suppress(RuntimeError):  # The loop has closed.
                watching.cancel()

    async def _run(self) -> None:
        async with asyncio.TaskGroup() as questions:
            while True:
                with contextlib.suppress(Exception):  # The client's own calls report a broken cluster.
                    await self._look(questions)
                await asyncio.sleep(_SECONDS_A_LOOK)

    async def _look(self, questions: asyncio.TaskGroup) -> None:
        workers = await self._client.nthreads()
        self._waited = Counter({address: self._waited[address] + 1 for address in workers})
        self._questions = {address: asked for address, asked in self._questions.items() if not asked.done()}
        for address, looks in self._waited.items():
            if address not in self._questions and (
                looks >= _LOOKS_A_QUESTION or address not in self.answered
            ):
                self._questions[address] = questions.create_task(self._ask(address))
        if late := [address for address in workers if self._is_late(address)]:
            await self._restart(late)

    async def _ask(self, address: str) -> None:
        with contextlib.suppress(Exception):
            answer = (await self._client.run(is_on_time, workers=[address], on_error="return"))[address]
            # Any other error is an answer: that the worker lacks this version, which its tasks will report.
            if not isinstance(answer, OSError):
                self.answered.add(address)
                if answer is not False:
                    self._waited[address] = 0

    def _is_late(self, address: str) -> bool:
        seconds = self._waited[address] * _SECONDS_A_LOOK
        if seconds > limits.SECONDS_FOR_A_STOPPED_WORKER and self._is_stopped(address):
            return True
        # A solver can keep its process from answering until its time is up.
        return seconds > self._time_limit + limits.SECONDS_FOR_A_SILENT_WORKER

    def _is_stopped(self, address: str) -> bool:
        nannies = self._client.cluster.workers.values() if self._client.cluster else ()
        with contextlib.suppress(psutil.Error):
            for nanny in nannies:
                if nanny.worker_address == address and nanny.pid:
                    return bool(psutil.Process(nanny.pid).status() == psutil.STATUS_STOPPED)
        return False

    async def _restart(self, late: list[str]) -> None:
        """Do what Dask's scheduler does after its `worker-ttl`, except where others have tasks."""
        ours = {
            address: keys
            for address, keys in (await self._client.processing(late)).items()
            if all(str(key).startswith(self._key_prefix) for key in keys)
        }
        for address, keys in ours.items():
            self._waited[address] = 0
            for key in keys:
                self.late_keys.put(key)
        if ours:  # `Client.restart_workers` refuses a worker without a nanny, and waits for the others.
            await self._client.scheduler.restart_workers(
                workers=list(ours), wait_for_workers=False, on_error="return", stimulus_id=self._key_prefix
            )

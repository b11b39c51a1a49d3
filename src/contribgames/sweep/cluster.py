"""A Dask client: of a cluster on this machine, or of the user's own."""

import asyncio
import contextlib
import logging
import signal
from collections.abc import Iterator
from multiprocessing import resource_tracker

import dask.config
import psutil
from dask.system import CPU_COUNT
from distributed import Client, LocalCluster

from contribgames.errors import ContribGamesError, InputError
from contribgames.runtime import progress

LOOPBACK = "127.0.0.1"

_SECONDS_TO_CONNECT = 10
_SECONDS_TO_LEAVE = 0.4
_SECONDS_TO_BE_KILLED = 60

_LOCAL_CONFIGURATION: dict[str, object] = {
    # Dask always opens an HTTP port; without routes it serves nothing.
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    # A worker in a long computation answers late, and is not dead.
    "distributed.scheduler.worker-ttl": None,
    "distributed.comm.timeouts.connect": "5 minutes",
    "distributed.scheduler.allowed-failures": 1,
    # A worker's memory is one game, which cannot be spilled: a pause would never end.
    "distributed.worker.memory.target": False,
    "distributed.worker.memory.spill": False,
    "distributed.worker.memory.pause": False,
    # Dask's watch over itself would take its time from the games.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "5s",
    # The scheduler lives in the client's process, and nobody reads its histories.
    "distributed.admin.log-length": 10,
    "distributed.admin.low-level-log-length": 10,
    "distributed.admin.system-monitor.log-length": 10,
    "distributed.diagnostics.computations.max-history": 0,
}


class ClusterError(ContribGamesError):
    """The cluster cannot go on with the study."""


@contextlib.contextmanager
def local_client(workers: int | None, games: int) -> Iterator[Client]:
    """Start one process for each worker: by default as many as cores, and never more than games."""
    progress.report("Starting the workers")
    with contextlib.ExitStack() as stack:
        stack.enter_context(dask.config.set(_LOCAL_CONFIGURATION))
        stack.enter_context(_quiet())
        with _ctrl_c_held_back():
            cluster = LocalCluster(
                n_workers=min(workers or CPU_COUNT, games),
                threads_per_worker=1,
                host=LOOPBACK,
                scheduler_port=0,
                dashboard_address=f"{LOOPBACK}:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
            )
            stack.enter_context(cluster)
            stack.callback(cluster.sync, _close_workers, cluster)
        yield stack.enter_context(Client(cluster, set_as_default=False))


async def _close_workers(cluster: LocalCluster) -> None:
    """End the workers without Dask's long wait for their games, whose rows nobody would save."""
    nannies = list(cluster.workers.values())
    # With a short timeout Dask would do the killing, but a nanny that misses it may never close.
    closing = asyncio.gather(
        *(nanny.close(timeout=_SECONDS_TO_BE_KILLED) for nanny in nannies), return_exceptions=True
    )
    while not (await asyncio.wait([closing], timeout=_SECONDS_TO_LEAVE))[0]:
        for pid in filter(None, (nanny.pid for nanny in nannies)):
            with contextlib.suppress(psutil.Error):
                psutil.Process(pid).kill()


@contextlib.contextmanager
def remote_client(address: str) -> Iterator[Client]:
    progress.report(f"Connecting to {address}")
    with _quiet():
        try:
            client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address!r}: {error}") from None
        with client:
            yield client


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    """Keep Dask's log, which has a traceback for each lost connection, out of the terminal."""
    with contextlib.ExitStack() as undo:
        for logger in map(logging.getLogger, ("distributed", "distributed.client")):
            undo.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        yield


@contextlib.contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """A terminal sends Ctrl-C to the workers too. Started in here, they inherit a mask against it."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # Starting it later would lift the mask.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)

"""Keeps a solver's own printing out of the user's terminal."""

import contextlib
import ctypes
import os
import threading
from collections.abc import Iterator

_ONE_SOLVE_AT_A_TIME = threading.RLock()


@contextlib.contextmanager
def output_redirected() -> Iterator[None]:
    """Point the process's output at nothing: SCIP's LP solver prints there even when told not to."""
    with _ONE_SOLVE_AT_A_TIME, contextlib.ExitStack() as restore, open(os.devnull, "wb") as nothing:
        for descriptor in (1, 2):
            with contextlib.suppress(OSError):  # A process may have been started without it.
                saved = os.dup(descriptor)
                restore.callback(os.close, saved)
                restore.callback(os.dup2, saved, descriptor)
                os.dup2(nothing.fileno(), descriptor)
        restore.callback(_flush_c_buffers)
        yield


def _flush_c_buffers() -> None:
    with contextlib.suppress(OSError, TypeError, AttributeError):
        ctypes.CDLL(None).fflush(None)

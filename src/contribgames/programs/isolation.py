"""Runs a solver that cannot be interrupted in a process of its own, which can."""

import contextlib
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from typing import Any, TypeVar, cast

from contribgames.runtime.clock import Deadline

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


def isolated(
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

"""The `contribgames` command: flags in, text out."""

import atexit
import gc
import sys
from collections.abc import Sequence

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command line, by default that of this process, and return its exit code."""
    if owns_process := arguments is None:
        # Importing Numba makes many objects that all stay. Searching them for garbage, then and at exit,
        # would take a good part of a small solve.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
    try:
        from contribgames.cli.app import leave_a_running_solver, run
    except KeyboardInterrupt:
        return 130
    code = run(sys.argv[1:] if arguments is None else list(arguments))
    if owns_process:
        leave_a_running_solver(code)
    return code

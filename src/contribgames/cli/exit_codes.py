"""Exit codes, and how a failure becomes one line and a code."""

import os
import traceback
from collections.abc import Callable

from contribgames.cli import terminal
from contribgames.errors import ContribGamesError

ANSWERED, DEFINITE_NO, BAD_INPUT, UNKNOWN = range(4)
INTERNAL_ERROR = 70  # Python's own code for a crash is 1, which would read as a definite no.
INTERRUPTED, BROKEN_PIPE = 130, 141  # As a shell reports SIGINT and SIGPIPE.

BY_STATUS = {"none": DEFINITE_NO, "unstable": DEFINITE_NO, "unknown": UNKNOWN}


def guarded(work: Callable[[], int]) -> int:
    """Return the work's exit code, or say in one line why there is none."""
    try:
        return work()
    except BrokenPipeError:
        terminal.drop_unwritten()
        return BROKEN_PIPE
    except (Exception, KeyboardInterrupt) as error:
        if not isinstance(error, KeyboardInterrupt):
            terminal.drop_unwritten()
        if os.environ.get("CONTRIBGAMES_DEBUG"):
            traceback.print_exc()
        code, message = _explained(error)
        terminal.remark(message)
        return code


def _explained(error: BaseException) -> tuple[int, str]:
    if _stems_from_interrupt(error):
        return INTERRUPTED, "Interrupted."
    if isinstance(error, ContribGamesError):
        return BAD_INPUT, f"Error: {error}"
    if isinstance(error, OSError) and error.strerror:
        return BAD_INPUT, f"Error: {f'{error.filename}: ' if error.filename else ''}{error.strerror}"
    if isinstance(error, MemoryError):
        return UNKNOWN, "Error: the machine ran out of memory before there was an answer."
    return INTERNAL_ERROR, (
        f"Internal error: {type(error).__name__}: {error}\n"
        "This is a fault in contribgames. Set CONTRIBGAMES_DEBUG=1 to see where it arose."
    )


def _stems_from_interrupt(error: BaseException | None) -> bool:
    """Ctrl-C during a kernel or an import can arrive wrapped in another error."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None

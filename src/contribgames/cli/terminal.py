"""Answers go to standard output; notes and progress go to standard error."""

import contextlib
import io
import logging
import os
import re
import sys
from collections.abc import Iterable, Iterator

from contribgames.cli.progress_bar import ProgressBar
from contribgames.errors import InputError
from contribgames.runtime import progress

# Names come from files, and must not be able to steer the terminal.
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


@contextlib.contextmanager
def prepared_streams() -> Iterator[None]:
    """Escape what the terminal's encoding lacks, and let no write to standard output fall short unseen."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    given = sys.stdout
    if not isinstance(getattr(given, "buffer", None), io.FileIO):
        yield
        return
    # Under PYTHONUNBUFFERED, Python drops what a write leaves over. A buffer writes on, or raises the cause.
    with (
        open(given.fileno(), "w", 1, given.encoding, given.errors, closefd=False) as buffered,
        contextlib.redirect_stdout(buffered),
    ):
        yield
        sys.stdout = buffered  # After a broken pipe, Typer puts a stream there that hides failed flushes.
        drop_unwritten()


def drop_unwritten() -> None:
    """Keep Python from reporting a failed write again when it flushes at exit."""
    try:
        if sys.stdout is not None:
            sys.stdout.flush()
    except OSError:
        with contextlib.suppress(OSError, ValueError), open(os.devnull, "wb") as nothing:
            os.dup2(nothing.fileno(), sys.stdout.fileno())


def _escaped(text: str) -> str:
    return _CONTROLS.sub(lambda found: f"\\x{ord(found[0]):02x}", text)


def clear() -> None:
    """Wipe the progress line before printing."""
    if _handler.bar:
        _handler.bar.clear()


def say(text: str) -> None:
    """Print a part of the answer."""
    say_verbatim(_escaped(text))


def say_verbatim(text: str) -> None:
    clear()
    if sys.stdout is None:
        raise InputError("cannot write to standard output: it is closed")
    print(text, flush=True)


def remark(text: str) -> None:
    """Print a line that is no part of the answer."""
    clear()
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            print(_escaped(text), file=sys.stderr, flush=True)


def note(notes: Iterable[str]) -> None:
    for text in notes:
        remark(f"Note: {text}")


class _ProgressHandler(logging.Handler):
    """Draws the records of `contribgames.progress` on a terminal, and announces compiling anywhere."""

    bar: ProgressBar | None = None
    announced = False

    def emit(self, record: logging.LogRecord) -> None:
        activity = _escaped(record.getMessage())
        if activity.startswith("Compiling"):
            if not self.announced:
                self.announced = True
                remark(f"{activity} ...")
        elif self.bar:
            self.bar.show(activity, getattr(record, "done", None), getattr(record, "total", None))


_handler = _ProgressHandler()


@contextlib.contextmanager
def showing_progress() -> Iterator[None]:
    with contextlib.ExitStack() as undo:
        _handler.announced, _handler.bar = False, None
        if sys.stderr is not None and sys.stderr.isatty():
            # A duplicate, since descriptor 2 points at nothing while SCIP runs.
            stream = os.fdopen(os.dup(sys.stderr.fileno()), "w", errors="backslashreplace")
            _handler.bar = ProgressBar(undo.enter_context(stream))
            undo.callback(clear)
        undo.callback(progress.logger.setLevel, progress.logger.level)
        undo.callback(progress.logger.removeHandler, _handler)
        progress.logger.setLevel(logging.INFO)
        progress.logger.addHandler(_handler)
        yield

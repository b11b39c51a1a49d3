"""Keeps a solver's own printing out of the user's terminal."""

import contextlib
import ctypes
import functools
import os
from collections.abc import Callable, Iterator

_FAILBIT = 4


@contextlib.contextmanager
def solver_messages_muted() -> Iterator[None]:
    """Mute SCIP's errors and its LP solver's warnings, which no setting stops. Python's output stays."""
    for mute in _switches():
        mute(True)
    try:
        yield
    finally:
        for mute in _switches():
            mute(False)


@functools.cache
def _switches() -> list[Callable[[bool], object]]:
    """Return those that this platform's build lets us reach."""
    from pyscipopt import scip

    switches: list[Callable[[bool], object]] = []
    with contextlib.suppress(OSError, AttributeError, ValueError):
        library = ctypes.CDLL(scip.__file__)
        off, on = library.SCIPmessageSetErrorPrinting, library.SCIPmessageSetErrorPrintingDefault
        switches.append(lambda muted: off(None, None) if muted else on())
        # The LP solver writes to std::cerr, which drops its input while basic_ios::clear has set the failbit.
        clear = library["_ZNSt9basic_iosIcSt11char_traitsIcEE5clearESt12_Ios_Iostate"]
        table = ctypes.POINTER(ctypes.c_ssize_t).in_dll(library, "_ZSt4cerr")
        # By the Itanium C++ ABI, the offset of that virtual base stands three words before the table.
        stream = ctypes.c_void_p(ctypes.addressof(table) + table[-3])
        switches.append(lambda muted: clear(stream, _FAILBIT * muted))
    return switches


@contextlib.contextmanager
def output_redirected() -> Iterator[None]:
    """Point the output of the whole process at nothing, which works on every platform."""
    with contextlib.ExitStack() as restore, open(os.devnull, "wb") as nothing:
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

"""The decorators that turn a function into a Numba kernel, cached on disk."""

import contextlib
import os
import sys
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event

from contribgames.runtime import clock, progress

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILING = "Compiling (only on the first run after installing)"


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays."""
    return _compiled(function)


def leaf(function: Function) -> Function:
    """Compile a function that allocates nothing and returns no array.

    It skips reference counting, which otherwise costs more than a small function's own work.
    """
    return _compiled(function, _nrt=False)


def inlined(function: Function) -> Function:
    """Compile a tiny `leaf` into its callers, where the call would cost more than its work."""
    return _compiled(function, _nrt=False, forceinline=True)


def _compiled(function: Function, **options: bool) -> Function:
    dispatcher = numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    if not numba.config.DISABLE_JIT:
        with contextlib.suppress(RuntimeError, OSError):  # Nowhere to write: compile on every run.
            dispatcher._cache = _Cache(function)
    return cast(Function, dispatcher)


def _source_stamps(module: str, stamps: dict[str, tuple[float, int]]) -> dict[str, tuple[float, int]]:
    """Stamp a module and those whose kernels it imports; Numba alone would miss edits to the latter."""
    if module not in stamps and (path := getattr(sys.modules.get(module), "__file__", None)):
        status = os.stat(path)
        stamps[module] = (status.st_mtime, status.st_size)
        for value in list(vars(sys.modules[module]).values()):
            if isinstance(value, numba.core.dispatcher.Dispatcher):
                _source_stamps(value.py_func.__module__, stamps)
    return stamps


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """Numba's cache, except that a damaged or unwritable one only costs a compilation."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file._source_stamp = _source_stamps(function.__module__, {})

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            loaded = super().load_overload(sig, target_context)
            # Two processes that save at once can leave the index pointing at each other's code.
            return loaded if loaded is None or tuple(loaded.signature.args) == tuple(sig) else None
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(sig, data)


class _CompileWatch(event.Listener):  # type: ignore[misc]
    """Announces compilation, and keeps it off the clock."""

    depth = 0
    began = 0.0

    def on_start(self, _: Any) -> None:
        if self.depth == 0:
            self.began = time.monotonic()
            progress.report(COMPILING)
        self.depth += 1

    def on_end(self, _: Any) -> None:
        self.depth -= 1
        if self.depth == 0:
            clock.discount(time.monotonic() - self.began)


event.register("numba:compile", _CompileWatch())

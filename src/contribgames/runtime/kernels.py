"""The decorators that turn a function into a Numba kernel, cached on disk.

With `NUMBA_DISABLE_JIT=1` kernels run as plain Python, for a debugger or for coverage. So that both ways
agree, a kernel takes `np.log`, `np.exp` and `np.sqrt` where those of `math` could raise, and its records
come from `runtime.records`.
"""

import contextlib
import functools
import os
import sys
import time
from collections.abc import Callable, Mapping
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, event
from numba.extending import overload

from contribgames.runtime import deadline, progress

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILING = "Compiling (only on the first run after installing)"


def allocating_kernel(function: Function) -> Function:
    """Compile a function that allocates arrays."""
    return _compiled(function)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing and returns no array.

    It skips reference counting, which otherwise costs more than a small function's own work.
    """
    return _compiled(function, _nrt=False)


def inline_kernel(function: Function) -> Function:
    """Compile a tiny `kernel` into its callers, where the call would cost more than its work."""
    return _compiled(function, _nrt=False, forceinline=True)


def kernel_by_class(kernels: Mapping[type, Function]) -> Function:
    """Return a kernel that calls the one for the class of its first argument, and compiles only that."""

    def call(first: Any, *rest: Any) -> Any:
        return kernels[type(first)](first, *rest)

    def resolve(first: Any, *_: Any) -> Any:
        return vars(kernels[first.instance_class])["py_func"]

    overload(call, jit_options={"_nrt": False, "error_model": "numpy"}, strict=False)(resolve)
    vars(call)["kernels"] = list(kernels.values())
    return cast(Function, call)


def _compiled(function: Function, **options: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return _uncompiled(function)
    dispatcher = numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    with contextlib.suppress(RuntimeError, OSError):  # Nowhere to write: compile on every run.
        dispatcher._cache = _Cache(function)
    return cast(Function, dispatcher)


def _uncompiled(function: Function) -> Function:
    """Imitate compiled code: its arithmetic never raises, and it hands Python's own numbers to Python."""

    @functools.wraps(function)
    def run(*arguments: Any) -> Any:
        arguments = tuple(np.float64(value) if type(value) is float else value for value in arguments)
        if np.geterr()["under"] == "call":  # Marks a call from another kernel.
            return function(*arguments)
        with np.errstate(all="call", call=lambda *_: None):
            return _plain(function(*arguments))

    return cast(Function, run)


def _plain(value: Any) -> Any:
    if type(value) is tuple:
        return tuple(map(_plain, value))
    return value.item() if isinstance(value, np.number | np.bool_) else value


def _source_stamps(module: str, stamps: dict[str, tuple[float, int]]) -> dict[str, tuple[float, int]]:
    """Stamp a module and those whose kernels it imports; Numba alone would miss edits to the latter."""
    if module not in stamps and (path := getattr(sys.modules.get(module), "__file__", None)):
        status = os.stat(path)
        stamps[module] = (status.st_mtime, status.st_size)
        for value in list(vars(sys.modules[module]).values()):
            for called in vars(value).get("kernels", ()) if isinstance(value, FunctionType) else [value]:
                if isinstance(called, numba.core.dispatcher.Dispatcher):
                    _source_stamps(called.py_func.__module__, stamps)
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
            deadline.discount(time.monotonic() - self.began)


event.register("numba:compile", _CompileWatch())

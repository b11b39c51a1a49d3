"""The decorators that turn a function into a Numba kernel, cached on disk.

With `NUMBA_DISABLE_JIT=1` kernels run as plain Python, for a debugger or for coverage. So that both ways
agree, a kernel takes `np.log`, `np.exp` and `np.sqrt` where those of `math` could raise, and its records
come from `runtime.records`.

All that is taken from `numba.core`, and the private options, may change with any version of Numba. Each is
looked for first, and its absence costs only time.
"""

import contextlib
import functools
import os
import pkgutil
import sys
import time
import warnings
from collections.abc import Callable, Mapping
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import is_jitted, overload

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

    overload(call, jit_options={"error_model": "numpy", **_known(_nrt=False)}, strict=False)(resolve)
    vars(call)["kernels"] = list(kernels.values())
    return cast(Function, call)


def _compiled(function: Function, **options: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return _uncompiled(function)
    dispatcher = numba.njit(error_model="numpy", **_known(no_cfunc_wrapper=True, **options))(function)
    try:
        _replace(dispatcher, "_cache", _Cache(function))
    except (RuntimeError, OSError):  # Nowhere to write: compile on every run.
        pass
    except Exception:  # The public `cache=True` would run stale code after an edit to another module.
        _warn_once("its cache has changed, so kernels are compiled on every run")
    return cast(Function, dispatcher)


def _internal(name: str) -> Any:
    """Return a part of `numba.core`, or `object` if it is gone."""
    try:
        return pkgutil.resolve_name(f"numba.core.{name}")
    except (ImportError, AttributeError):
        return object


def _known(**options: bool) -> dict[str, bool]:
    """Keep the options that Numba has. They only make code faster, but an unknown one is an error."""
    return {name: value for name, value in options.items() if hasattr(_TargetOptions, name)}


def _replace(owner: object, name: str, value: object) -> None:
    getattr(owner, name)  # Setting a name that Numba no longer reads would go unnoticed.
    setattr(owner, name, value)


@functools.cache
def _warn_once(change: str) -> None:
    message = f"contribgames does not know Numba {numba.__version__}: {change}. An older Numba avoids that."
    warnings.warn(message, RuntimeWarning, stacklevel=2)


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
                if is_jitted(called):
                    _source_stamps(called.py_func.__module__, stamps)
    return stamps


_TargetOptions = _internal("cpu:CPUTargetOptions")
_FunctionCache = _internal("caching:FunctionCache")
_Listener = _internal("event:Listener")


class _Cache(_FunctionCache):  # type: ignore[misc, valid-type]
    """Numba's cache, except that a damaged or unwritable one only costs a compilation."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        _replace(self._cache_file, "_source_stamp", _source_stamps(function.__module__, {}))

    def load_overload(self, sig: Any, *rest: Any, **named: Any) -> Any:
        try:
            loaded = super().load_overload(sig, *rest, **named)
            # Two processes that save at once can leave the index pointing at each other's code.
            return loaded if loaded is None or tuple(loaded.signature.args) == tuple(sig) else None
        except Exception:
            with contextlib.suppress(Exception):
                self.flush()
            return None

    def save_overload(self, *arguments: Any, **named: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(*arguments, **named)


class _CompileWatch(_Listener):  # type: ignore[misc, valid-type]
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


def is_compiling() -> bool:
    return _watch is not None and _watch.depth > 0


_watch: _CompileWatch | None = None
try:
    _watch = _CompileWatch()
    _internal("event:register")("numba:compile", _watch)
except Exception:
    _warn_once("its events have changed, so compiling counts against time limits")

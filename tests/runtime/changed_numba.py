"""Compiles small kernels, after taking the named private parts away from Numba. It needs no test tools."""

import sys
import warnings

import numba
import numpy as np
from numba.core import caching, cpu, event


def without_options():
    for name in ("_nrt", "no_cfunc_wrapper", "forceinline"):
        delattr(next(kind for kind in cpu.CPUTargetOptions.__mro__ if name in vars(kind)), name)


def with_another_cache_file():
    create = caching.Cache.__init__
    caching.Cache.__init__ = lambda self, function: create(self, function) or delattr(self, "_cache_file")


def without_events():
    """Numba itself keeps the module that it has imported."""
    sys.modules[event.__name__] = None


CHANGES = {
    "options": without_options,
    "cache-file": with_another_cache_file,
    "cache-class": lambda: delattr(caching, "FunctionCache"),
    "events": without_events,
}


def main(changes):
    numba.njit(lambda: 0)()  # Numba's own parts load while it is whole.
    for change in changes:
        CHANGES[change]()
    with warnings.catch_warnings(record=True) as warned:
        from contribgames.runtime import deadline, kernels

        @kernels.inline_kernel
        def ratio(x, y):
            return x / y

        @kernels.kernel
        def first_ratio(values):
            return ratio(values[0], values[1])

    assert first_ratio(np.array([1.0, 0.0])) == np.inf
    assert len(warned) == len(set(changes) - {"options"}), [str(warning.message) for warning in warned]
    assert ("_nrt" in first_ratio.targetoptions) == ("options" not in changes)
    assert (first_ratio.stats.cache_path is None) == any("cache" in change for change in changes)
    if first_ratio.stats.cache_misses:
        assert (deadline._compiling_seconds > 0) == ("events" not in changes)


if __name__ == "__main__":
    main(sys.argv[1:])

"""What a forked process cannot use of its parent's."""

import os
import sys

_polars_inherited = False


def _note_polars() -> None:
    global _polars_inherited
    _polars_inherited = "polars" in sys.modules


def polars_may_hang() -> bool:
    """Tell whether this process was forked from one that had loaded Polars.

    A fork copies Polars' pools of threads without the threads, so work that is given to them never ends.
    Making a frame of lists or arrays, and lists of a frame, needs no pool.
    """
    return _polars_inherited


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_note_polars)

"""One picture at a time: Matplotlib's settings belong to the whole process."""

# Loaded first, so that a fork waits for the picture before it takes logging's lock, which Matplotlib needs.
import logging  # noqa: F401
import os
import threading
from contextlib import AbstractContextManager

_lock = threading.RLock()


def drawing() -> AbstractContextManager[bool]:
    return _lock


def _renew() -> None:
    global _lock
    _lock = threading.RLock()


# A child that is forked in the middle of a picture would keep that picture's settings and locks for ever.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=lambda: _lock.acquire(), after_in_parent=lambda: _lock.release(), after_in_child=_renew
    )

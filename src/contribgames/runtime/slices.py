"""Cuts a kernel's work into short calls, between which Python sees the clock and Ctrl-C."""

from collections.abc import Callable

from contribgames.runtime import progress
from contribgames.runtime.arrays import Ints
from contribgames.runtime.clock import Deadline

SLICE = 200_000  # Evaluations of a reward: some hundredths of a second.


def in_slices(step: Callable[[Ints], int], items: Ints, deadline: Deadline, activity: str) -> None:
    """Call `step` on the items that are left; it returns how many it did. Raises `OutOfTime`."""
    done = 0
    while done < len(items):
        deadline.enforce()
        if done:
            progress.report(activity, done, len(items))
        done += step(items[done:])

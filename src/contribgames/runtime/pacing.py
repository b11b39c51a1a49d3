"""Cuts a kernel's work into short calls, between which Python sees the clock and Ctrl-C."""

from collections.abc import Iterator

from contribgames.runtime.arrays import Ints
from contribgames.runtime.clock import now

_SECONDS_A_CALL = 0.03


class Pace:
    """Learns how many steps fit into one short call."""

    def __init__(self, steps: int = 16, most: int = 4096) -> None:
        self.steps, self._most = steps, most

    def calls(self) -> Iterator[int]:
        """Yield, without end, the number of steps to take next."""
        while True:
            began = now()
            yield self.steps
            taken = now() - began
            self.steps = max(1, min(self._most, int(self.steps * min(4, _SECONDS_A_CALL / max(taken, 1e-6)))))

    def chunks(self, items: Ints) -> Iterator[Ints]:
        done = 0
        for steps in self.calls():
            if done >= len(items):
                return
            yield items[done : done + steps]
            done += steps

"""Tests in linear time that prove a connected component strongly stable. Failing one proves nothing."""

from collections.abc import Callable
from typing import NamedTuple

from contribgames.model.arena import Arena
from contribgames.runtime.arrays import Bools, Floats
from contribgames.stability.certificates import greedy, levels


class Certificate(NamedTuple):
    """`applies` and `holds` mark projects. A component is stable if both mark all of its projects."""

    name: str
    reason: str
    applies: Callable[[Arena], Bools]
    holds: Callable[[Arena, Floats, float], Bools]


CERTIFICATES = (
    Certificate("greedy certificate", greedy.REASON, greedy.applies, greedy.holds),
    Certificate("level certificate", levels.REASON, levels.applies, levels.holds),
)

"""Tests in linear time that prove a connected component strongly stable. Failing one proves nothing."""

from collections.abc import Callable
from typing import NamedTuple

from contribgames.model.indexed_game import IndexedGame
from contribgames.runtime.arrays import Bools, Floats
from contribgames.stability.certificates import greedy, marginal_value


class Certificate(NamedTuple):
    """`applies` and `holds` mark projects. A component is stable if both mark all of its projects."""

    name: str
    reason: str
    applies: Callable[[IndexedGame], Bools]
    holds: Callable[[IndexedGame, Floats, float], Bools]


CERTIFICATES = (
    Certificate("greedy certificate", greedy.REASON, greedy.applies, greedy.holds),
    Certificate("level certificate", marginal_value.REASON, marginal_value.applies, marginal_value.holds),
)

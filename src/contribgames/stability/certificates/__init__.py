"""Tests in linear time that prove a connected component strongly stable. Failing one proves nothing."""

from collections.abc import Callable
from typing import NamedTuple

from contribgames.model.dispatch import Scope
from contribgames.model.indexed_game import IndexedGame
from contribgames.runtime.arrays import Bools, Floats
from contribgames.stability.certificates import greedy, marginal_value


class Certificate(NamedTuple):
    """A component in the `scope` is stable if `holds` marks all of its projects."""

    name: str
    reason: str
    scope: Scope
    holds: Callable[[IndexedGame, Floats, float], Bools]


CERTIFICATES = (
    Certificate("greedy certificate", greedy.REASON, greedy.SCOPE, greedy.holds),
    Certificate("level certificate", marginal_value.REASON, marginal_value.SCOPE, marginal_value.holds),
)

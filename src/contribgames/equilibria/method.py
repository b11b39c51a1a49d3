"""What a direct method is, and what it may return."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from contribgames.model.concepts import CONCEPTS, Concept
from contribgames.model.indexed_game import IndexedGame
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.deadline import Deadline


@dataclass(frozen=True)
class Obstruction:
    """Why no equilibrium exists. `reason` has fields for the names and counts of the players and projects."""

    reason: str
    players: Ints
    projects: Ints


class Method(NamedTuple):
    """A method takes each component in which `applies` marks every project."""

    name: str
    applies: Callable[[IndexedGame], Bools]
    run: Callable[[IndexedGame, float, Deadline], Floats | Obstruction]
    concepts: tuple[Concept, ...] = CONCEPTS

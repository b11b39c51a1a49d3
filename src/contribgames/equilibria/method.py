"""What a direct method is, and what it may return."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from contribgames.model.arena import Arena
from contribgames.model.concepts import CONCEPTS, Concept
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.clock import Deadline


@dataclass(frozen=True)
class Obstruction:
    """Why no equilibrium exists. `reason` has fields for the names and counts of the players and projects."""

    reason: str
    players: Ints
    projects: Ints


class Method(NamedTuple):
    """A method takes each component in which `applies` marks every project."""

    name: str
    applies: Callable[[Arena], Bools]
    run: Callable[[Arena, float, Deadline], Floats | Obstruction]
    concepts: tuple[Concept, ...] = CONCEPTS

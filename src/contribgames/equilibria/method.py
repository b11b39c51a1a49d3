"""What a direct method is, and what it may return."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from contribgames.model.basis import Basis
from contribgames.model.dispatch import Scope
from contribgames.model.indexed_game import IndexedGame
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.deadline import Deadline


@dataclass(frozen=True)
class Obstruction:
    """Why no equilibrium exists. `reason` has fields for the names and counts of the players and projects."""

    reason: str
    players: Ints
    projects: Ints
    basis: Basis = "theorem"


class Method(NamedTuple):
    """`run(game, tolerance, deadline)` gets all the components in the `scope` at once.

    A state that it returns is checked, but an obstruction is believed.
    """

    name: str
    scope: Scope
    run: Callable[[IndexedGame, float, Deadline], Floats | Obstruction]

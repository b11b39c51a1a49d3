"""What every method for the optimum is, and returns."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from contribgames.model.arena import Arena
from contribgames.model.components import Components
from contribgames.runtime.arrays import Bools, Floats
from contribgames.runtime.clock import Deadline

GAP = 1e-6  # A state is optimal if the bound exceeds its gain by at most this share.
AIM = GAP / 4  # What methods aim for, to leave room for rounding.


@dataclass(frozen=True, eq=False)
class Attempt:
    """A state within the budgets, and a bound on every state's welfare above that of no effort.

    If `exact`, not even a player with a negligible part of the welfare is left with a better move.
    """

    efforts: Floats
    upper_gain: float
    method: str
    exact: bool = False


@dataclass(frozen=True)
class Method:
    """`applies` marks the projects of the components that `run` can take, all in one call."""

    applies: Callable[[Components], Bools]
    run: Callable[[Arena, Deadline], Attempt]


def meets(gain: float, upper_gain: float, gap: float = GAP) -> bool:
    return upper_gain - gain <= gap * gain


def matched_efforts(arena: Arena, levels: Floats) -> Floats:
    """Let all members of each project give its level, lowered as far as their budgets require."""
    network = arena.network
    pulled = arena.within_budgets(np.repeat(levels, network.sizes))
    return np.repeat(network.least_by_project(pulled), network.sizes)

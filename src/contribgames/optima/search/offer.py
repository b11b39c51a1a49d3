"""What the kernels that price a project's efforts work on."""

from typing import NamedTuple

from contribgames.rewards.curves import Curves
from contribgames.runtime.arrays import Floats, Ints


class Offer(NamedTuple):
    """Each membership's price and budget, each project's kind and surplus, and scratch space."""

    prices: Floats
    budgets: Floats
    kinds: Ints
    surpluses: Floats
    curves: Curves
    replies: Floats
    work: Ints

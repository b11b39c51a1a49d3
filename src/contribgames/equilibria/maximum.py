"""Unilateral best responses, for an h of the maximum effort on a simple graph.

There every Nash equilibrium is pairwise stable: of two movers, the one who ends up giving more to
their edge could have made its move alone.
"""

from contribgames.equilibria.method import Method
from contribgames.model.arena import Arena
from contribgames.model.paper import cite
from contribgames.rewards.traits import Trait
from contribgames.runtime.arrays import Bools, Floats
from contribgames.runtime.clock import Deadline


def applies(arena: Arena) -> Bools:
    marked = arena.rewards.have(Trait.OF_MAXIMUM)
    return marked & arena.network.is_simple if marked.any() else marked


def run(arena: Arena, tolerance: float, deadline: Deadline) -> Floats:
    from contribgames.stability.climbing import climb

    return climb(arena, arena.no_effort(), tolerance, deadline.share(0.8))


METHOD = Method(f"unilateral best responses, by {cite('thm:maxExist')}", applies, run)

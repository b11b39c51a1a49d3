"""The obvious moves of a team. Trying them can find a deviation, and proves nothing."""

import itertools
from collections.abc import Iterator

import numpy as np

from contribgames.rewards.traits import Trait
from contribgames.runtime.arrays import Floats, Ints
from contribgames.stability.inquiry import Inquiry
from contribgames.stability.moves import Move

_SHARES = (1.0, 0.5, 0.25, 1 / 16, 1 / 256, 1e-4)
_MOST_PAIRS_IN_STEP = 10


def easy_move(inquiry: Inquiry, seats: Ints, in_pairs: bool) -> Move | None:
    """Return the best move tried by some members of one project, if any pays."""
    members = inquiry.arena.network.members
    free = np.array([inquiry.useful_efforts(int(members[seat]), int(seat))[1] for seat in seats])
    moves = []
    # What free effort earns can be too little for the solver to see, so every such move is tried.
    for group in _groups(np.flatnonzero(free), in_pairs):
        inquiry.deadline.enforce()
        if inquiry.pays(move := inquiry.free_move(seats[group])):
            moves.append(move)
            break
    for group in itertools.islice(_groups(np.arange(len(seats)), in_pairs), _MOST_PAIRS_IN_STEP):
        inquiry.deadline.enforce()
        moves += filter(inquiry.pays, _raised_in_step(inquiry, seats[group], free[group]))
    return max(moves, key=lambda move: move.least_gain, default=None)


def _groups(members: Ints, in_pairs: bool) -> Iterator[Ints]:
    if in_pairs:
        yield from map(np.array, itertools.combinations(members, 2))
    elif len(members) > 1:
        yield members


def _raised_in_step(inquiry: Inquiry, seats: Ints, free: Floats) -> Iterator[Move]:
    """All go the same share of the way to their budgets; or those with free effort give just that."""
    network = inquiry.arena.network
    efforts, budgets = inquiry.efforts[seats], network.budgets[network.members[seats]]
    of_minimum = inquiry.arena.rewards.traits[network.project_of[seats[0]]] & Trait.OF_MINIMUM
    low, high = (efforts.min(), budgets.min()) if of_minimum else (efforts, budgets)
    plans = [np.broadcast_to(low + share * (high - low), len(seats)) for share in _SHARES]
    if free.any() and not free.all():
        plans.append(np.where(free > 0, efforts + free, budgets))
    for raised in plans:
        if (moving := raised > efforts).sum() > 1:
            yield inquiry.joint_move(seats[moving], raised[moving])

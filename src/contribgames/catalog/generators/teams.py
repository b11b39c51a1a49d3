"""Teams whose members are drawn uniformly."""

import numpy as np
from numpy.random import Generator

from contribgames.runtime.arrays import Ints, groups_of, positions_in, starts_of

_LARGEST_DRAWN_TOGETHER = 40  # Beyond it, one call for each team is quicker than comparing columns.


def random_teams(random: Generator, players: int, sizes: Ints) -> Ints:
    """Return the members, team after team. Teams are independent, so two may be the same."""
    starts = starts_of(sizes)
    members = np.empty(starts[-1], dtype=np.int64)
    for teams in groups_of(sizes):
        chosen = _subsets(random, players, int(sizes[teams[0]]), len(teams))
        members[positions_in(starts, teams)] = np.sort(chosen, axis=1).ravel()
    return members


def _subsets(random: Generator, players: int, size: int, count: int) -> Ints:
    if size > _LARGEST_DRAWN_TOGETHER:
        return np.array([random.choice(players, size, replace=False) for _ in range(count)])
    # Floyd's sampling, for all teams at once: a pick that is taken becomes the greatest one allowed.
    chosen = np.empty((size, count), dtype=np.int64)
    for place, greatest in enumerate(range(players - size, players)):
        picks = random.integers(greatest, size=count, endpoint=True)
        chosen[place] = np.where((chosen[:place] == picks).any(axis=0), greatest, picks)
    return chosen.T

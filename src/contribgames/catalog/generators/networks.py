"""Regular and random networks on the players 0 to n − 1. A graph is an array with a row for each edge."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from contribgames.runtime.arrays import Ints, groups_of, positions_in, starts_of

_LARGEST_DRAWN_TOGETHER = 40  # Beyond it, one call for each team is quicker than comparing columns.


def path(players: int) -> Ints:
    return np.column_stack([np.arange(players - 1), np.arange(1, players)])


def ring(players: int, reach: int) -> Ints:
    """Join each player to the next `reach` around a circle: first all nearest pairs, and so on."""
    sources = np.tile(np.arange(players), reach)
    return np.column_stack([sources, (sources + np.repeat(np.arange(1, reach + 1), players)) % players])


def grid(players: int, columns: int) -> Ints:
    """Fill rows of the given width; the last may be short."""
    across = path(players)
    above = np.arange(max(0, players - columns))
    return np.concatenate([across[across[:, 1] % columns != 0], np.column_stack([above, above + columns])])


def complete(players: int) -> Ints:
    return pairs_at(np.arange(pair_count(players)))


def erdos_renyi(random: Generator, players: int, probability: float) -> Ints:
    """Draw how many pairs are joined and then which, in time that grows with the edges."""
    pairs = pair_count(players)
    ranks = random.choice(pairs, random.binomial(pairs, probability), replace=False, shuffle=False)
    return pairs_at(np.sort(ranks))


def barabasi_albert(random: Generator, players: int, links: int) -> Ints:
    """From a star, join each newcomer to `links` distinct players, picked in proportion to degree."""
    ends = [end for leaf in range(1, links + 1) for end in (0, leaf)]
    uniforms = _uniforms(random)
    for newcomer in range(links + 1, players):
        picked: dict[int, None] = {}
        while len(picked) < links:
            picked[ends[int(next(uniforms) * len(ends))]] = None
        for partner in picked:
            ends += partner, newcomer
    return np.array(ends).reshape(-1, 2)


def watts_strogatz(random: Generator, players: int, reach: int, rewiring: float) -> Ints:
    """Move the far end of each edge of a ring, with the given probability, to a new neighbour."""
    edges = ring(players, reach)
    moving = np.flatnonzero(random.random(len(edges)) < rewiring)
    joined = set((edges.min(axis=1) * players + edges.max(axis=1)).tolist())
    degrees, uniforms, targets = [2 * reach] * players, _uniforms(random), []

    def key(one: int, other: int) -> int:
        return one * players + other if one < other else other * players + one

    for source, old in zip(*edges[moving].T.tolist(), strict=True):
        new = old
        while degrees[source] < players - 1 and (new == source or key(source, new) in joined):
            new = int(next(uniforms) * players)
        joined.remove(key(source, old))
        joined.add(key(source, new))
        degrees[old] -= 1
        degrees[new] += 1
        targets.append(new)
    edges[moving, 1] = targets
    return edges


def pair_count(players: int) -> int:
    return players * (players - 1) // 2


def pairs_at(ranks: Ints) -> Ints:
    """Return the pairs at these places in the order (0, 1), (0, 2), (1, 2), (0, 3) and so on."""
    greater = ((1 + np.sqrt(1 + 8.0 * ranks)) / 2).astype(np.int64)
    greater -= greater * (greater - 1) // 2 > ranks  # The root can round up to a whole number.
    return np.column_stack([ranks - greater * (greater - 1) // 2, greater])


def _uniforms(random: Generator) -> Iterator[float]:
    while True:
        yield from random.random(1024).tolist()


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

"""Closely knit sets of players around given projects, in which to look for an obstruction."""

from collections import Counter
from collections.abc import Iterator, Sequence

from contribgames.model.network import Network


def neighbourhoods(
    network: Network, seeds: Sequence[int], sizes: Sequence[int], count: int
) -> Iterator[list[int]]:
    """Yield up to `count` sets of each size, around seeds that no earlier set of that size contains."""
    for size in sizes:
        covered, left = set[int](), count if size < network.player_count else 0
        for seed in seeds:
            if left and not covered.issuperset(network.members_of(seed).tolist()):
                players, left = _grown(network, seed, size), left - 1
                covered |= players | set(network.members_of(seed).tolist())
                yield sorted(players)


def _grown(network: Network, seed: int, size: int) -> set[int]:
    """Take in one project after another, always that with the largest share of its members inside.

    Players with more projects than the set has players are left out: their cuts would take all the time.
    """
    players, taken, inside = set[int](), set[int](), Counter({seed: 0})
    while inside and len(players) < size:
        project = max(inside, key=lambda f: inside[f] / network.sizes[f])
        taken.add(project)
        del inside[project]
        for player in sorted(set(network.members_of(project).tolist()) - players):
            if len(memberships := network.memberships_of_player(player)) <= size:
                players.add(player)
                inside.update(f for f in network.project_of[memberships].tolist() if f not in taken)
    return players

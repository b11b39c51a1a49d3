"""Kernels on the bare network: memberships by player, parallel projects and connected components."""

import numpy as np

from contribgames.runtime.arrays import Bools, Ints, frozen, groups_of, starts_of
from contribgames.runtime.kernels import allocating_kernel, inline_kernel, kernel

_LARGEST_TEAM_TO_SCAN = 1_000


@inline_kernel
def memberships_in(starts: Ints, paired: bool, project: int) -> range:
    """Return a project's memberships; if all projects are `paired`, without a look at the memory."""
    return range(2 * project, 2 * project + 2) if paired else range(starts[project], starts[project + 1])


def sort_memberships(members: Ints, player_count: int) -> tuple[Ints, Ints]:
    first, memberships = np.zeros(player_count + 2, np.int64), np.empty(len(members), np.int32)
    _counting_sort(members, first, memberships)
    return first[:-1], memberships


@kernel
def _counting_sort(members: Ints, first: Ints, memberships: Ints) -> None:
    for player in members:
        first[player + 2] += 1
    for position in range(2, len(first)):
        first[position] += first[position - 1]
    for membership in range(len(members)):
        memberships[first[members[membership] + 1]] = membership
        first[members[membership] + 1] += 1


def mark_single_edges(members: Ints, player_count: int) -> Bools:
    """Do the work of `mark_simple` on a graph, where sorting is faster than following memberships."""
    ends = np.minimum(members[0::2], members[1::2]), np.maximum(members[0::2], members[1::2])
    pairs = ends[0].astype(np.int64) * player_count + ends[1]
    ordered = np.sort(pairs)
    return ~np.isin(pairs, ordered[1:][ordered[1:] == ordered[:-1]])


@allocating_kernel
def mark_simple(starts: Ints, members: Ints, project_of: Ints, first: Ints, memberships: Ints) -> Bools:
    simple = np.empty(len(starts) - 1, np.bool_)
    for project in range(len(simple)):
        simple[project] = starts[project + 1] - starts[project] <= 2
    shared = np.zeros(len(first) - 1, np.int32)
    for player in range(len(first) - 1):
        # Scanning a huge team for each member is quadratic; its members' pairs count as not simple.
        in_huge_team = False
        for step in (1, 0, -1):  # Count the shared projects, read the counts, and clear them.
            for membership in memberships[first[player] : first[player + 1]]:
                project = project_of[membership]
                if starts[project + 1] - starts[project] > _LARGEST_TEAM_TO_SCAN:
                    in_huge_team = True
                    continue
                for other in members[starts[project] : starts[project + 1]]:
                    shared[other] += step
                    if step == 0 and other != player and (shared[other] > 1 or in_huge_team):
                        simple[project] = False
    return simple


def label_components(starts: Ints, members: Ints, player_count: int, links: Bools) -> Ints:
    """Label each player with the lowest player that it reaches through the linking projects."""
    parent = np.arange(player_count, dtype=np.int32)
    _unite(frozen(starts, np.int64), frozen(members, np.int32), links, parent)
    return parent


def groups_among(starts: Ints, members: Ints, chosen: Bools) -> list[Ints]:
    """Split the chosen players into the groups that shared projects connect."""
    kept = chosen[members]
    kept_starts = starts_of(kept)[starts]
    labels = label_components(kept_starts, members[kept], len(chosen), np.ones(len(starts) - 1, bool))
    players = np.flatnonzero(chosen)
    return [players[group] for group in groups_of(labels[players])]


@kernel
def _unite(starts: Ints, members: Ints, links: Bools, parent: Ints) -> None:
    for project in range(len(links)):
        if links[project]:
            for membership in range(starts[project] + 1, starts[project + 1]):
                one, other = _root(parent, members[membership - 1]), _root(parent, members[membership])
                parent[max(one, other)] = min(one, other)
    for player in range(len(parent)):
        parent[player] = parent[parent[player]]


@kernel
def _root(parent: Ints, player: int) -> int:
    while parent[player] != player:
        parent[player] = parent[parent[player]]
        player = parent[player]
    return player

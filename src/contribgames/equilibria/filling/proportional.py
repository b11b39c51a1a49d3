"""Filling where every h is a multiple of one power: open projects keep fixed proportions as they grow."""

import numpy as np

from contribgames.model.graph_kernels import memberships_in
from contribgames.model.network import Network
from contribgames.runtime import progress
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.deadline import Deadline
from contribgames.runtime.kernels import kernel
from contribgames.runtime.sorting import descending, replace_top

_LEFT, _SHARES, _COUNTED = range(3)
_STEPS = 400_000


def fill(network: Network, shares: Floats, deadline: Deadline) -> Floats:
    """Return each project's effort. While a project is open, its entry is minus its share."""
    totals = network.sum_by_player(np.repeat(shares, network.sizes))
    tally = np.column_stack([network.budgets, totals, totals])
    players = np.flatnonzero(network.budgets * totals > 0)
    levels = totals[players] / network.budgets[players]
    order = descending(levels)
    levels, players, efforts = levels[order], players[order], -shares
    size = len(players)
    arrays = (
        network.starts,
        network.all_pairs,
        network.members,
        network.project_of,
        *network.memberships_by_player,
    )
    while size := _close_some(*arrays, tally, levels, players, size, efforts):
        deadline.enforce()
        progress.report("Filling", len(players) - size, len(players))
    return efforts


@kernel
def _close_some(
    starts: Ints,
    paired: bool,
    members: Ints,
    project_of: Ints,
    first: Ints,
    memberships: Ints,
    tally: Floats,
    levels: Floats,
    players: Ints,
    size: int,
    efforts: Floats,
) -> int:
    """A player's level only falls as others close, so a stale one is put back when it comes to the top."""
    for _ in range(_STEPS):
        if size == 0:
            break
        player = players[0]
        left, mine = max(tally[player, _LEFT], 1e-300), memberships[first[player] : first[player + 1]]
        level = tally[player, _SHARES] / left
        rival = max(levels[1] if size > 1 else 0.0, levels[2] if size > 2 else 0.0)
        if level >= rival or tally[player, _SHARES] < 1e-3 * tally[player, _COUNTED]:
            shares = 0.0  # Add up again: subtracting has cost digits.
            for membership in mine:
                shares -= min(efforts[membership // 2 if paired else project_of[membership]], 0.0)
            tally[player, _SHARES] = tally[player, _COUNTED] = shares
            level = shares / left
        if 0 < level < rival:
            replace_top(levels, players, size, level, player)
            continue
        for membership in mine:
            project = membership // 2 if paired else project_of[membership]
            share = -efforts[project]
            if share > 0:
                efforts[project] = share / level
                for other in memberships_in(starts, paired, project):
                    tally[members[other], _LEFT] -= share / level
                    tally[members[other], _SHARES] -= share
        size -= 1
        replace_top(levels, players, size, levels[size], players[size])
    return size

"""Proves that a player's best response stays what it is, whatever some others do."""

import numpy as np

from contribgames.model.arena import Network
from contribgames.model.tolerance import RESOLUTION
from contribgames.runtime.arrays import Ints
from contribgames.stability.replies.general import AloneRule
from contribgames.stability.replies.interplay import COMPLEMENTS, SUBSTITUTES
from contribgames.stability.replies.joint import FAVOUR, respond_favouring


def is_pinned(rule: AloneRule, network: Network, player: int, group: Ints) -> bool:
    """Say whether a player keeps its efforts on the projects that it shares with a group, ties included.

    An effort of nothing can only rise and a whole budget only fall, so on each such project one extreme of
    the others' efforts is the most tempting. An effort in between must not depend on theirs at all.
    """
    efforts, budget = rule.sheet.efforts, network.budgets[player]
    shared, tempting = [], dict[int, float]()
    for seat in network.seats_of_player(player).tolist():
        project = network.project_of[seat]
        seats = np.arange(network.starts[project], network.starts[project + 1])
        others = seats[np.isin(network.members[seats], group) & (seats != seat)]
        flags = rule.notes.interplay[project] & (COMPLEMENTS | SUBSTITUTES)
        shared += [seat] * bool(len(others))
        if len(others) and flags != COMPLEMENTS | SUBSTITUTES:
            if not flags or 0 < efforts[seat] < (1 - RESOLUTION) * budget:
                return False
            gives = (efforts[seat] == 0) == (flags == COMPLEMENTS)
            tempting |= {other: gives * network.budgets[network.members[other]] for other in others.tolist()}
    changed = list(tempting)
    saved, efforts[changed] = efforts[changed], list(tempting.values())
    try:
        return all(_stays(rule, seat, favour, budget) for seat in shared for favour in (FAVOUR, -FAVOUR))
    finally:
        efforts[changed] = saved


def _stays(rule: AloneRule, seat: int, favour: float, budget: float) -> bool:
    proven = respond_favouring(*rule, seat, favour)[2]
    return bool(proven and abs(rule.sheet.planned[seat] - rule.sheet.efforts[seat]) <= RESOLUTION * budget)

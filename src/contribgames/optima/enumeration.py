"""Tiny components with menus: try every choice, for all of them in one kernel."""

import contextlib
from functools import partial

import numpy as np

from contribgames.model.components import Components
from contribgames.model.indexed_game import IndexedGame
from contribgames.optima.attempt import Attempt, Method
from contribgames.optima.menus import Menus, has_menus, menu_lengths
from contribgames.runtime.arrays import Bools
from contribgames.runtime.deadline import Deadline, OutOfTime, in_chunks

_MOST_BITS = 18  # A component has at most two to this power of choices, feasible or not.


def _applies(components: Components) -> Bools:
    applies = has_menus(components)
    if not applies.any():
        return applies
    labels, bits = components.label_of_project, np.log2(1.0 + menu_lengths(components.game))
    return applies & (np.bincount(labels, bits)[labels] <= _MOST_BITS)


def _run(game: IndexedGame, deadline: Deadline) -> Attempt:
    from contribgames.optima.search.enumerating import try_all

    menus, labels = Menus.of(game), Components(game).label_of_project
    order = np.argsort(labels, kind="stable")
    bounds = np.append(np.flatnonzero(np.diff(labels[order], prepend=-1)), len(order))
    trial, best = np.full((2, len(order)), -1)
    ceilings = np.add.reduceat((game.rewards.full_reward * game.network.sizes)[order], bounds[:-1])
    worths = menus.gains * np.diff(menus.starts)
    table = (menus.first, worths, menus.starts, menus.players, menus.halves)
    step = partial(
        try_all, table, order, bounds, np.full(game.network.player_count, 2), trial, best, ceilings
    )
    finished = False
    with contextlib.suppress(OutOfTime):
        in_chunks(step, np.arange(len(ceilings)), deadline, "Trying every choice in small components")
        finished = True
    taken = np.zeros(len(worths), bool)
    taken[best[best >= 0]] = True
    return Attempt(menus.efforts(taken), float(ceilings.sum()), "trying every choice of projects", finished)


ENUMERATION = Method(_applies, _run)

"""Small games under concave rewards of totals, and the general methods to hold the pattern search to."""

import contextlib
import itertools
import random
from unittest import mock

import numpy as np

from contribgames.equilibria import patterns
from contribgames.equilibria.cutting_plane import CuttingPlaneSearch
from contribgames.equilibria.local_proofs import ComponentSearch
from contribgames.runtime.deadline import Deadline
from contribgames.stability.concave_totals.directions import Undecided
from contribgames.stability.concave_totals.groups import ConcaveGroups
from contribgames.stability.concave_totals.move_lp import SPARE
from tests.theory.games import game_of

KINKED = ("w*min(T,1)", "w*min(T/1.5,1)", "w*min(T,0.3)", "w*min(2*T,T+0.5,2.5)", "w*T", "w*(T+min(T,1))")
SMOOTH = ("w*log(1+T)", "w*sqrt(T)", "w*(1-exp(-T))", "w*T/(1+T)", "w*T^0.8")
BOTH = (*KINKED, *SMOOTH, "w*min(sqrt(T),1.2)", "w")
BUDGETS = (0, 0.1, 0.2, 0.5, 0.5, 1, 1, 1, 1, 1, 2, 2)


def random_game(seed):
    """Return a game of three to six players and a concept. Projects may be parallel, or have one member."""
    rng = random.Random(seed)
    names = "abcdef"[: rng.randint(3, 6)]
    rewards = rng.sample(rng.choice((KINKED, SMOOTH, BOTH)), rng.choice((1, 1, 2, 3)))
    groups = [
        list(itertools.combinations(names, size)) for size in (1, 2, 2, 2, 3, 3, 3, 4) if size <= len(names)
    ]
    weights = rng.choice(((1,), (1, 2, 3), (2, 3, 4, 5), (1.1, 1.3, 1.7, 1.9)))
    projects = [
        (
            rng.choice(rng.choice(groups)),
            rng.choice(rewards).replace("T", "sum(efforts)"),
            rng.choice(weights),
        )
        for _ in range(rng.randint(3, 6))
    ]
    budgets = rng.choice((BUDGETS, BUDGETS, (1,)))
    game = game_of(
        {name: rng.choice(budgets) for name in names if any(name in p[0] for p in projects)}, *projects
    )
    return game, rng.choice(
        ("nash", "pairwise", "pairwise", "setwise", "setwise", "setwise", "strong", "strong")
    )


def decide(game, criterion, deadline):
    """Run the pattern search alone, and shrink its refutation."""
    whole = game.restrict(np.arange(game.network.project_count))
    return ComponentSearch(patterns.SEARCH, whole, criterion).decide(deadline, deadline)


@contextlib.contextmanager
def general_check():
    """Leave every group to the global solver."""
    with mock.patch.object(ConcaveGroups, "deviation", side_effect=Undecided):
        yield


def general_search(game, criterion, seconds, direction=0, found=None):
    search = CuttingPlaneSearch(game, criterion, direction, found)
    with general_check():
        search.run(Deadline.after(seconds))
    return search


def broken_clauses(search, efforts, slack=1e-5):
    """Return the clauses of a search that an equilibrium breaks, however its near ties are read."""
    game, master = search.game, search.master
    network, efforts = game.network, efforts.copy()
    totals = np.bincount(network.project_of, efforts, network.project_count)
    tops = np.array([search.curves[project].top for project in range(network.project_count)])
    efforts *= np.divide(tops, totals, out=np.ones_like(tops), where=totals > tops)[network.project_of]
    held = dict(
        zip(zip(network.members.tolist(), network.project_of.tolist(), strict=True), efforts, strict=True)
    )
    held |= {
        (player, SPARE): spare
        for player, spare in enumerate(network.budgets - network.sum_by_player(efforts))
    }
    true = set(master._switches.values())
    for source, literal in master._empty.items():
        true |= {literal} if held[source] <= slack else set()
        true |= {-literal} if held[source] > 0 else set()
    for (project, side), ladder in master._ladders.items():
        for value, literal in zip(ladder.values, ladder.literals, strict=True):
            excess = side * min(totals[project], tops[project]) - value
            true |= {literal} if excess >= -slack else set()
            true |= {-literal} if excess < 0 else set()
    return [clause for clause in master.solver._learnt if true.isdisjoint(clause)]

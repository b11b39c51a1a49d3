"""Games in which some optimum takes each project's efforts from a short menu: an integer program.

Under coordinate-convex rewards, each player gives everything to one project. Under convex h of the
minimum with equal budgets, on a graph, each project gets all, half or nothing from its members.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from contribgames.model.arena import Arena
from contribgames.model.components import Components
from contribgames.optima.halves import is_half_integral
from contribgames.programs.program import Outcome, Program
from contribgames.programs.terms import Term, total
from contribgames.rewards.traits import Trait
from contribgames.runtime.arrays import Bools, Floats, positions_in, starts_of
from contribgames.runtime.clock import Deadline

_MOST_FOR_SUBSETS = 7


def has_menus(components: Components) -> Bools:
    rewards, sizes = components.arena.rewards, components.arena.network.sizes
    short = rewards.have(Trait.VANISHING) | (sizes <= _MOST_FOR_SUBSETS)
    return components.throughout(rewards.have(Trait.CONVEX) & short) | is_half_integral(components)


def _menu(traits: int, size: int) -> Iterator[tuple[float, ...]]:
    """Yield the shares of their budgets that the members may give together."""
    if not traits & Trait.CONVEX:
        yield (0.5,) * size
    if traits & Trait.VANISHING:
        yield (1.0,) * size
    else:
        yield from filter(any, itertools.product((0.0, 1.0), repeat=size))


def solve_menus(arena: Arena, unit: float, deadline: Deadline) -> tuple[Outcome, Floats | None]:
    """Maximise the sum of the projects' gains, which is of about the size `unit`."""
    network, program = arena.network, Program(deadline)
    menus = [
        list(_menu(*facts))
        for facts in zip(arena.rewards.traits.tolist(), network.sizes.tolist(), strict=True)
    ]
    projects = np.repeat(np.arange(len(menus)), [len(menu) for menu in menus])
    seats, starts = positions_in(network.starts, projects), starts_of(network.sizes[projects])
    shares = np.array([share for menu in menus for dish in menu for share in dish])
    efforts = shares * network.budgets[network.members[seats]]
    gains = arena.rewards.take(projects).gains(efforts, starts)
    choices: list[Term] = []
    for menu in menus:
        deadline.enforce()
        choices += [program.binary() for _ in menu]
        if len(menu) > 1:
            program.at_most(total(choices[-len(menu) :]), 1.0, unit=1.0)
    dish_of = np.repeat(np.arange(len(projects)), np.diff(starts))
    uses: list[list[int]] = [[] for _ in network.budgets]
    for position in np.flatnonzero(efforts).tolist():
        uses[network.members[seats[position]]].append(position)
    for positions in uses:
        program.at_most(total(float(shares[at]) * choices[dish_of[at]] for at in positions), 1.0, unit=1.0)
    program.maximize(total(gain * choice for gain, choice in zip(gains.tolist(), choices, strict=True)), unit)
    outcome = program.solve(gap=0.0)
    if not outcome.has_solution:
        return outcome, None
    taken = np.array([program.value(choice) > 0.5 for choice in choices])
    return outcome, arena.within_budgets(np.bincount(seats, efforts * taken[dish_of]).astype(float))

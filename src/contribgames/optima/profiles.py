"""Facts about rewards, as one array entry per project."""

from dataclasses import replace

import numpy as np

from contribgames.model.arena import Arena
from contribgames.rewards.forms import Outer
from contribgames.rewards.intervals import Interval
from contribgames.rewards.jets import Box
from contribgames.rewards.table import Rewards
from contribgames.rewards.traits import CONCAVE_OF_MINIMUM, Trait
from contribgames.runtime.arrays import Bools, Floats, Ints, frozen, groups_of


def counted_by_members(arena: Arena) -> Arena:
    """Return the game in which each project's gain is its part of the welfare."""
    rewards, sizes = arena.rewards, arena.network.sizes
    scale, full = (frozen(values * sizes, float) for values in (rewards.scale, rewards.full))
    return Arena(arena.network, replace(rewards, scale=scale, full=full))


def outers(rewards: Rewards) -> Ints:
    outer: Ints = np.array([int(form.outer) for form in rewards.forms])[rewards.form_of]
    return outer


def form_numbers(rewards: Rewards, field: str) -> Floats:
    """Return each project's "bend" or "cap"."""
    nodes = [getattr(form, field) for form in rewards.forms]
    numbers: Floats = np.array([node.value for node in nodes], float)[rewards.form_of]
    varying = np.flatnonzero(np.array([node.op == "column" for node in nodes])[rewards.form_of])
    numbers[varying] = rewards.constants[varying, numbers[varying].astype(int)]
    return numbers


def has_power(rewards: Rewards, exponent: float) -> Bools:
    has: Bools = (outers(rewards) == Outer.POWER) & (form_numbers(rewards, "bend") == exponent)
    return has


def is_linear_in_minimum(rewards: Rewards) -> Bools:
    """Mark the projects that pay in proportion to their least effort, perhaps up to a cap."""
    return rewards.have(CONCAVE_OF_MINIMUM) & (rewards.have(Trait.H_CONVEX) | has_power(rewards, 1.0))


def highest_levels(arena: Arena) -> Floats:
    """Return the greatest common effort that each minimum-effort project can use."""
    network = arena.network
    return np.minimum(network.least_by_project(network.seat_budgets()), form_numbers(arena.rewards, "cap"))


def matched_efforts(arena: Arena, levels: Floats) -> Floats:
    """Let all members of each project give its level, lowered as far as their budgets require."""
    network = arena.network
    pulled = arena.within_budgets(np.repeat(levels, network.sizes))
    return np.repeat(network.least_by_project(pulled), network.sizes)


def ceilings(arena: Arena) -> Floats:
    """Bound each project's gain. One that is not proven to rise may peak below full effort."""
    network, rewards = arena.network, arena.rewards
    highest = rewards.full.copy()
    unproven = np.flatnonzero(~rewards.have(Trait.MONOTONE))
    budgets = -network.least_by_project(-network.seat_budgets())
    for group in groups_of(rewards.form_of[unproven]):
        projects = unproven[group]
        reach, columns = Interval(0.0, budgets[projects]), list(rewards.constants[projects].T)
        box = Box("effort", reach, reach, reach, network.sizes[projects], columns, True)
        top = box.jet(rewards.form(projects[0]).shape).value.high
        highest[projects] = rewards.scale[projects] * (top - rewards.base[projects])
    return np.where(np.isnan(highest), np.inf, highest)

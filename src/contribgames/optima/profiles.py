"""Facts about rewards, as one array entry per project."""

from dataclasses import replace

import numpy as np

from contribgames.model.indexed_game import IndexedGame
from contribgames.rewards.forms import OuterFunction
from contribgames.rewards.interval_autodiff import Box
from contribgames.rewards.intervals import Interval
from contribgames.rewards.properties import CONCAVE_OF_MINIMUM, Property
from contribgames.rewards.reward_table import Rewards
from contribgames.runtime.arrays import Bools, Floats, Ints, groups_of


def counted_by_members(game: IndexedGame) -> IndexedGame:
    """Return the game in which each project's net reward is its part of the welfare."""
    return replace(game, rewards=game.payoffs.welfare_terms())


def outers(rewards: Rewards) -> Ints:
    outer: Ints = np.array([int(form.outer) for form in rewards.forms])[rewards.form_of]
    return outer


def form_numbers(rewards: Rewards, field: str) -> Floats:
    """Return each project's "theta" or "cap"."""
    nodes = [getattr(form, field) for form in rewards.forms]
    numbers: Floats = np.array([node.value for node in nodes], float)[rewards.form_of]
    varying = np.flatnonzero(np.array([node.op == "column" for node in nodes])[rewards.form_of])
    numbers[varying] = rewards.constants[varying, numbers[varying].astype(int)]
    return numbers


def has_power(rewards: Rewards, exponent: float) -> Bools:
    has: Bools = (outers(rewards) == OuterFunction.POWER) & (form_numbers(rewards, "theta") == exponent)
    return has


def is_linear_in_minimum(rewards: Rewards) -> Bools:
    """Mark the projects that pay in proportion to their least effort, perhaps up to a cap."""
    return rewards.have(CONCAVE_OF_MINIMUM) & (rewards.have(Property.H_CONVEX) | has_power(rewards, 1.0))


def highest_levels(indexed: IndexedGame) -> Floats:
    """Return the greatest common effort that each minimum-effort project can use."""
    network = indexed.network
    return np.minimum(network.min_by_project(network.upper_bounds()), form_numbers(indexed.rewards, "cap"))


def matched_efforts(indexed: IndexedGame, levels: Floats) -> Floats:
    """Let all members of each project give its level, lowered as far as their budgets require."""
    network = indexed.network
    pulled = indexed.within_budgets(np.repeat(levels, network.sizes))
    return np.repeat(network.min_by_project(pulled), network.sizes)


def ceilings(indexed: IndexedGame) -> Floats:
    """Bound each project's gain. One that is not proven to rise may peak below full effort."""
    network, rewards = indexed.network, indexed.rewards
    highest = rewards.full_reward.copy()
    unproven = np.flatnonzero(~rewards.have(Property.NONDECREASING))
    budgets = network.max_by_project(network.upper_bounds())
    for group in groups_of(rewards.form_of[unproven]):
        projects = unproven[group]
        reach, columns = Interval(0.0, budgets[projects]), list(rewards.constants[projects].T)
        box = Box("effort", reach, reach, reach, network.sizes[projects], columns, True)
        top = box.enclose(rewards.form(projects[0]).shape).value.high
        highest[projects] = rewards.coefficient[projects] * (top - rewards.base[projects])
    return np.where(np.isnan(highest), np.inf, highest)

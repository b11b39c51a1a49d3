"""The table [game] of a study: rewards, budgets and parameters."""

from collections.abc import Collection, Mapping

import numpy as np

from contribgames.catalog.generators.distributions import budget_distribution, distribution, looks_drawn
from contribgames.catalog.generators.generating import check_parameter_name, game_from
from contribgames.catalog.generators.models import Blueprint, blueprint
from contribgames.errors import InputError
from contribgames.rewards.parser import parameter_names
from contribgames.runtime.arrays import starts_of
from contribgames.runtime.text import suggestion
from contribgames.sweep.keys import Settings, combinations, parameters_in, prefixed, values_of
from contribgames.sweep.stored import StoredNetwork


def read_rules(
    table: Settings, networks: list[Settings], files: Mapping[str, StoredNetwork]
) -> list[Settings]:
    """Return each combination of rules, once it has made a game on each kind of network."""
    parameters = dict(sorted(parameters_in(table).items()))
    if "reward" not in table and not files:
        raise InputError('reward is missing; under [game], write for example reward = "x*y"')
    rules = combinations({key: table[key] for key in ("reward", "budget") if key in table} | parameters)
    _check_parameters(table, parameters, files.values())
    for budget in values_of("budget", table.get("budget", 1)):
        if looks_drawn(budget) or not files:
            budget_distribution(budget)
        else:
            for stored in files.values():
                with prefixed("budget: "):
                    stored.resolve_budget(budget)
    with prefixed("reward: "):
        for stored in files.values():
            for rule in rules:
                stored.try_out(rule)
        for sample in [] if files else _samples(networks):
            for rule in rules:
                game_from(sample, rule["reward"], rule.get("budget", 1), parameters_in(rule), seed=0)
    return rules


def _check_parameters(table: Settings, parameters: Settings, files: Collection[StoredNetwork]) -> None:
    """Any unknown key would pass for a parameter, so one that no reward uses is taken for a slip."""
    if "reward" in table:
        rewards = values_of("reward", table["reward"])
    else:
        rewards = [reward for stored in files for reward in stored.rewards]
    known = list(dict.fromkeys([*parameters, *(name for stored in files for name in stored.columns)]))
    used: set[str] = set()
    for name in parameters:
        check_parameter_name(name)
    for reward in rewards:
        if not isinstance(reward, str):
            raise InputError(f'reward must be a formula in quotes, such as "x*y", not {reward!r}')
        with prefixed("reward: "):
            used.update(parameter_names(reward, known))
    for name, written in parameters.items():
        if name not in used:
            hint = (
                suggestion(name, ["reward", "budget", *used])
                or " Keys of the whole study go above [network]."
            )
            raise InputError(
                f"{name} is neither reward nor budget, and no reward has it as a parameter.{hint}"
            )
        for value in values_of(name, written):
            distribution(name, value)


def _samples(networks: list[Settings]) -> list[Blueprint]:
    """Return a network of a single project for each extreme size that the study's projects can have."""
    sizes: set[int] = set()
    for network in networks:
        settings = dict(network)
        sizes.update(blueprint(settings.pop("model"), settings).sizes)
    return [_single_project(size) for size in sorted(sizes)]


def _single_project(size: int) -> Blueprint:
    return Blueprint(size, lambda _: (starts_of([size]), np.arange(size)))

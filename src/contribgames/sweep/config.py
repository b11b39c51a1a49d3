"""Reads a study file, and finds its mistakes before any work starts."""

import contextlib
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from contribgames.catalog.generators.generate import check_parameter_name, game_from
from contribgames.catalog.generators.models import NetworkModel, network_model, settings_of
from contribgames.catalog.generators.settings import (
    budget_distribution,
    comma_notes,
    distribution,
    looks_drawn,
    split_decimal,
    whole,
)
from contribgames.dynamics.options import KINDS, SCHEDULES, STARTS, check_choice, checked_count
from contribgames.errors import InputError
from contribgames.files.options import ReadOptions
from contribgames.files.source import naming, opened
from contribgames.rewards.doubts import doubts
from contribgames.rewards.parser import parameter_names
from contribgames.runtime import progress
from contribgames.runtime.arrays import starts_of
from contribgames.runtime.text import comma_note, listed, suggestion
from contribgames.sweep.grid import Settings, combinations, parameters_in, values_of
from contribgames.sweep.network_file import READING_OPTIONS, NetworkFile, read_network
from contribgames.sweep.results_table import MEASURES
from contribgames.sweep.study import DYNAMICS_OPTIONS, OPTIONS_OF, SHARED_OPTIONS, Study

VERSION = 1
MOST_GAMES = 10_000_000

_KEYS = ("version", "seed", "repeats", "measure", *SHARED_OPTIONS, "network", "game", "simulate")
_LIST = re.compile(r"^[ \t]*([^\s=#]+)[ \t]*=[ \t]*\[([^\[\]\n]*)\]", re.MULTILINE)


def read_study(path: Path) -> Study:
    """Read a study in TOML. An error names the key at fault, as in "network.degree"."""
    progress.report(f"Checking {path}")
    with naming(str(path)):
        text = opened(path, ReadOptions()).text
    with prefixed(f"{path}: "):
        try:
            document = tomllib.loads(text)
        except RecursionError:
            raise InputError("its lists are nested too deeply") from None
        except ValueError as error:
            hint = "; text needs quotes" if str(error).startswith("Invalid value") else ""
            raise InputError(f"this is not valid TOML: {error}{hint}") from None
        lists = [(f"{key} = [{values}]", split_decimal(values)) for key, values in _LIST.findall(text)]
        notes = [comma_note(place, number) for place, number in lists if number]
        try:
            study = _study(document, path.expanduser().parent)
        except InputError as error:
            raise InputError(". ".join([str(error).rstrip("."), notes[0]]) if notes else str(error)) from None
        return replace(study, doubts=tuple(dict.fromkeys([*notes, *_doubts(study)])))


def _doubts(study: Study) -> Iterator[str]:
    for settings in [*study.networks, *study.rules]:
        yield from comma_notes(settings)
    if not study.files:  # A file's own notes have those on the rewards.
        for reward in dict.fromkeys(rules["reward"] for rules in study.rules):
            yield from doubts([reward], parameters_in(study.rules[0]))


@contextlib.contextmanager
def prefixed(start: str) -> Iterator[None]:
    """Say where in the study a mistake is."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{start}{error}") from None


def section(document: Settings, name: str) -> Settings:
    table = document.get(name, {})
    if not isinstance(table, dict):
        raise InputError(f"{name} must be a table, which starts with the line [{name}]")
    return table


def check_keys(table: Settings, known: Collection[str], place: str) -> None:
    for key in table:
        if key not in known:
            keys = listed(list(known), most=len(known))
            raise InputError(f"{key} is no key {place}; the keys are {keys}.{suggestion(key, known)}")


def _study(document: Settings, folder: Path) -> Study:
    if document.get("version", VERSION) != VERSION:
        raise InputError(f"version is {document['version']!r}, and this contribgames reads version {VERSION}")
    check_keys(document, _KEYS, "at the top of a study")
    seed = whole("seed", document.get("seed", 0), 0)
    repeats = whole("repeats", document.get("repeats", 1), 1, MOST_GAMES)
    measures = _measures(document.get("measure", ["solve", "optimum"]))
    options = _measure_options(document, measures)
    network, game = section(document, "network"), section(document, "game")
    with prefixed("network."):
        networks, files = _networks(network, folder)
    with prefixed("game."):
        rules = _rules(game, networks, files)
    if (games := len(networks) * len(rules) * len(options) * repeats) > MOST_GAMES:
        raise InputError(f"repeats and the lists make {games:,} games, and the limit is {MOST_GAMES:,}")
    return Study(seed, repeats, measures, networks, rules, options, files)


def _measures(written: object) -> tuple[str, ...]:
    wanted = values_of("measure", written)
    for name in wanted:
        if name not in MEASURES:
            hint = suggestion(str(name), MEASURES)
            raise InputError(f"measure lists {name!r}; the measures are {listed(MEASURES)}.{hint}")
    return tuple(name for name in MEASURES if name in wanted)


def _measure_options(document: Settings, measures: tuple[str, ...]) -> list[Settings]:
    """Read what goes to the measures: some top-level keys, and the table [simulate]."""
    shared = {key: document[key] for key in SHARED_OPTIONS if key in document}
    for key, written in shared.items():
        if not any(key in OPTIONS_OF[measure] for measure in measures):
            raise InputError(f"{key} has no effect on {listed(measures)}; remove it, or measure solve")
        for value in values_of(key, written):
            with prefixed(f"{key}: "):
                SHARED_OPTIONS[key](value)
    table = section(document, "simulate")
    if table and "simulate" not in measures:
        raise InputError('simulate has no effect unless measure lists "simulate"')
    with prefixed("simulate."):
        check_keys(table, DYNAMICS_OPTIONS, "of [simulate]")
        for key, written in table.items():
            for value in values_of(key, written):
                _check_dynamics(key, value)
    return combinations(shared | {key: table[key] for key in DYNAMICS_OPTIONS if key in table})


def _check_dynamics(key: str, value: Any) -> None:
    if key == "max_rounds":
        checked_count(key, value, 0)
    else:
        check_choice(key, value, {"schedule": SCHEDULES, "moves": KINDS, "start": STARTS}[key])


def _networks(table: Settings, folder: Path) -> tuple[list[Settings], dict[str, NetworkFile]]:
    """Read the table [network]: return the settings of each network, and the contents of any files."""
    if "model" in table and "file" in table:
        raise InputError("model and network.file exclude each other; give only one of them")
    if "model" in table:
        return list(_generated(table)), {}
    if "file" not in table:
        raise InputError(
            'model is missing; under [network], write model = "erdos-renyi" or file = "edges.csv"'
        )
    check_keys(table, ["file", *READING_OPTIONS], "for a file")
    options = _reading_options({key: value for key, value in table.items() if key != "file"})
    files = {}
    for name in values_of("file", table["file"]):
        if not isinstance(name, str) or name in ("", "-"):
            raise InputError(f"file must be the name of a file, not {name!r}")
        with prefixed("file: "):
            files[name] = read_network(name, folder, options)
    return [{"file": name} for name in files], files


def _reading_options(table: Settings) -> ReadOptions:
    for key, value in table.items():
        several = key == "project_column" and isinstance(value, list)
        if not all(isinstance(one, int | str) for one in (value if several else [value])):
            raise InputError(f"{key} says how to read the file, and cannot be {value!r}")
        with prefixed(f"{key}: "):
            ReadOptions(**{key: value})
    with prefixed("file: "):
        return ReadOptions(**table)


def _generated(table: Settings) -> Iterator[Settings]:
    """A model takes only the settings that it has, so that `degree` does not run a cycle twice."""
    models = values_of("model", table["model"])
    known = dict.fromkeys(key for model in models for key in settings_of(model))
    check_keys(table, ["model", *known], f"for {listed(models)}")
    for model in models:
        for settings in combinations({key: table[key] for key in settings_of(model) if key in table}):
            network_model(model, settings)
            yield {"model": model, **settings}


def _rules(table: Settings, networks: list[Settings], files: Mapping[str, NetworkFile]) -> list[Settings]:
    """Read the table [game]: return each combination, once it has made a game on each kind of network."""
    parameters = dict(sorted(parameters_in(table).items()))
    if "reward" not in table and not files:
        raise InputError('reward is missing; under [game], write for example reward = "x*y"')
    rules = combinations({key: table[key] for key in ("reward", "budget") if key in table} | parameters)
    _check_parameters(table, parameters, files.values())
    for budget in values_of("budget", table.get("budget", 1)):
        if looks_drawn(budget) or not files:
            budget_distribution(budget)
        else:
            for file in files.values():
                with prefixed("budget: "):
                    file.resolve_budget(budget)
    with prefixed("reward: "):
        for file in files.values():
            for rule in rules:
                file.check_rules(rule)
        for sample in [] if files else _samples(networks):
            for rule in rules:
                game_from(sample, rule["reward"], rule.get("budget", 1), parameters_in(rule), seed=0)
    return rules


def _check_parameters(table: Settings, parameters: Settings, files: Collection[NetworkFile]) -> None:
    """Any unknown key would pass for a parameter, so one that no reward uses is taken for a slip."""
    if "reward" in table:
        rewards = values_of("reward", table["reward"])
    else:
        rewards = [reward for file in files for reward in file.rewards]
    known = list(dict.fromkeys([*parameters, *(name for file in files for name in file.columns)]))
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
            hint = suggestion(name, ["reward", "budget", *used])
            raise InputError(
                f"{name} is neither reward nor budget, and no reward has it as a parameter."
                + (hint or " Keys of the whole study go above [network].")
            )
        for value in values_of(name, written):
            distribution(name, value)


def _samples(networks: list[Settings]) -> Iterator[NetworkModel]:
    """Return a network of a single project for each extreme size that the study's projects can have."""
    sizes: set[int] = set()
    for settings in map(dict, networks):
        sizes.update(network_model(settings.pop("model"), settings).sizes)
    return map(_single_project, sorted(sizes))


def _single_project(size: int) -> NetworkModel:
    return NetworkModel(size, lambda _: (starts_of([size]), np.arange(size)))

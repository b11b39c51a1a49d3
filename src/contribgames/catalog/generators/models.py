"""The network models by name. Each checks its settings at once, and draws only when asked."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from contribgames.catalog.generators import networks
from contribgames.catalog.generators.settings import distribution, number, whole
from contribgames.errors import InputError
from contribgames.runtime.arrays import Ints, starts_of
from contribgames.runtime.text import listed, suggestion

_MOST_PLAYERS = 50_000_000
_MOST_MEMBERSHIPS = 100_000_000


@dataclass(frozen=True)
class NetworkModel:
    """`draw(random)` gives a network's `starts` and `members`; `sizes` are its extreme project sizes."""

    players: int
    draw: Callable[[Generator], tuple[Ints, Ints]]
    sizes: tuple[int, int] = (2, 2)


def _graph(players: int, edges: Callable[[Generator], Ints]) -> NetworkModel:
    def draw(random: Generator) -> tuple[Ints, Ints]:
        members = edges(random).ravel()
        return np.arange(0, len(members) + 1, 2), members

    return NetworkModel(players, draw)


def _path(players: int) -> NetworkModel:
    return _graph(players, lambda _: networks.path(players))


def _cycle(players: int) -> NetworkModel:
    return _graph(players, lambda _: networks.ring(players, 1))


def _grid(players: int, columns: int | None = None) -> NetworkModel:
    width = math.isqrt(players - 1) + 1 if columns is None else whole("columns", columns, 1, players)
    _check_size("players", 4 * players)
    return _graph(players, lambda _: networks.grid(players, width))


def _complete(players: int) -> NetworkModel:
    _check_size("players", 2 * networks.pair_count(players))
    return _graph(players, lambda _: networks.complete(players))


def _erdos_renyi(players: int, degree: float | None = None, probability: float | None = None) -> NetworkModel:
    _check_one_of(degree, "probability", probability)
    if probability is None:
        chance = number("degree", degree, players - 1) / (players - 1)
    else:
        chance = number("probability", probability, 1)
    _check_size("players", 2 * chance * networks.pair_count(players))
    return _graph(players, lambda random: networks.erdos_renyi(random, players, chance))


def _barabasi_albert(players: int, degree: int) -> NetworkModel:
    links = _even_degree(degree, players) // 2
    _check_size("players", 2 * links * players)
    return _graph(players, lambda random: networks.barabasi_albert(random, players, links))


def _watts_strogatz(players: int, degree: int, rewiring: float = 0.1) -> NetworkModel:
    reach, chance = _even_degree(degree, players) // 2, number("rewiring", rewiring, 1)
    _check_size("players", 2 * reach * players)
    return _graph(players, lambda random: networks.watts_strogatz(random, players, reach, chance))


def _teams(
    players: int, size: int | str = 3, degree: float | None = None, projects: int | None = None
) -> NetworkModel:
    sizes = distribution("size", size)
    if not (sizes.is_whole and sizes.least >= 1 and max(sizes.arguments) <= players):
        raise InputError(
            f"size must be a whole number from 1 to {players:,}, or integers(low, high) or choice(a, b, ...) "
            f"of such numbers, not {size!r}"
        )
    _check_one_of(degree, "projects", projects)
    mean_size = sum(sizes.arguments) / len(sizes.arguments)
    if projects is None:
        count = round(players * number("degree", degree, _MOST_MEMBERSHIPS) / mean_size)
    else:
        count = whole("projects", projects, 0, _MOST_MEMBERSHIPS)
    _check_size("players" if projects is None else "projects", count * mean_size)

    def draw(random: Generator) -> tuple[Ints, Ints]:
        drawn = sizes.draw(random, count).astype(np.int64)
        return starts_of(drawn), networks.random_teams(random, players, drawn)

    return NetworkModel(players, draw, (int(sizes.least), int(max(sizes.arguments))))


def _even_degree(value: object, players: int) -> int:
    degree = whole("degree", value, 2, players - 1)
    if degree % 2:
        raise InputError(f"degree must be even in this model, not {degree}")
    return degree


def _check_size(name: str, memberships: float) -> None:
    """Refuse a network that would exhaust the memory before it was of any use."""
    if memberships > _MOST_MEMBERSHIPS:
        raise InputError(
            f"{name} is too large: the projects would have about {memberships:.3g} members in all, "
            f"and the limit is {_MOST_MEMBERSHIPS:,}"
        )


def _check_one_of(degree: object, name: str, other: object) -> None:
    if degree is None and other is None:
        raise InputError(f"degree is missing; give it, or {name}")
    if degree is not None and other is not None:
        raise InputError(f"degree and {name} say the same thing; give only one of them")


# Each with the fewest players that it can have.
_MODELS: dict[str, tuple[Callable[..., NetworkModel], int]] = {
    "path": (_path, 1),
    "cycle": (_cycle, 3),
    "grid": (_grid, 1),
    "complete": (_complete, 1),
    "erdos-renyi": (_erdos_renyi, 2),
    "barabasi-albert": (_barabasi_albert, 3),
    "watts-strogatz": (_watts_strogatz, 3),
    "teams": (_teams, 1),
}


def settings_of(model: object) -> Mapping[str, inspect.Parameter]:
    """Return the settings that a model takes, by name."""
    if not isinstance(model, str) or model not in _MODELS:
        known, hint = listed(list(_MODELS), most=len(_MODELS)), suggestion(str(model), _MODELS)
        raise InputError(f"model {model!r} is unknown; the models are {known}.{hint}")
    return inspect.signature(_MODELS[model][0]).parameters


def network_model(model: str, settings: Mapping[str, Any]) -> NetworkModel:
    """Check a model's settings. A message starts with the name of the one at fault."""
    known = settings_of(model)
    for name in settings:
        if name not in known:
            hint = suggestion(name, known)
            raise InputError(f"{name} is no setting of {model}, which takes {listed(list(known))}.{hint}")
    for name, parameter in known.items():
        if parameter.default is parameter.empty and name not in settings:
            raise InputError(f"{name} is missing; {model} needs it")
    make, fewest = _MODELS[model]
    return make(**{**settings, "players": whole("players", settings["players"], fewest, _MOST_PLAYERS)})

"""Reads a study file, and finds its mistakes before any work starts."""

import tomllib
from pathlib import Path

from contribgames.catalog.generators.settings import whole
from contribgames.errors import InputError
from contribgames.files.options import Options
from contribgames.files.source import naming, opened
from contribgames.runtime import progress
from contribgames.runtime.text import listed, suggestion
from contribgames.sweep.keys import Settings, check_keys, prefixed, section, values_of
from contribgames.sweep.networks import read_networks
from contribgames.sweep.options import SHARED_OPTIONS, read_options
from contribgames.sweep.rules import read_rules
from contribgames.sweep.study import Study
from contribgames.sweep.table import MEASURES

VERSION = 1
MOST_GAMES = 10_000_000

_KEYS = ("version", "seed", "repeats", "measure", *SHARED_OPTIONS, "network", "game", "simulate")


def read_study(path: Path) -> Study:
    """Read a study in TOML. An error names the key at fault, as in "network.degree"."""
    progress.report(f"Checking {path}")
    with naming(str(path)):
        text = opened(path, Options()).text
    with prefixed(f"{path}: "):
        try:
            document = tomllib.loads(text)
        except RecursionError:
            raise InputError("its lists are nested too deeply") from None
        except ValueError as error:
            hint = "; text needs quotes" if str(error).startswith("Invalid value") else ""
            raise InputError(f"this is not valid TOML: {error}{hint}") from None
        return _study(document, path.expanduser().parent)


def _study(document: Settings, folder: Path) -> Study:
    if document.get("version", VERSION) != VERSION:
        raise InputError(f"version is {document['version']!r}, and this contribgames reads version {VERSION}")
    check_keys(document, _KEYS, "at the top of a study")
    seed = whole("seed", document.get("seed", 0), 0)
    repeats = whole("repeats", document.get("repeats", 1), 1, MOST_GAMES)
    measures = _measures(document.get("measure", ["solve", "optimum"]))
    options = read_options(document, measures)
    network, game = section(document, "network"), section(document, "game")
    with prefixed("network."):
        networks, files = read_networks(network, folder)
    with prefixed("game."):
        rules = read_rules(game, networks, files)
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

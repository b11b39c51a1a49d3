"""A study as a numbered list of games, any of which can be built on its own."""

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any

from contribgames.catalog.generators.generate import generate
from contribgames.errors import InputError
from contribgames.model.concepts import checked_concept
from contribgames.model.game import Game
from contribgames.model.tolerance import checked_tolerance
from contribgames.runtime.deadline import Deadline
from contribgames.sweep.grid import Settings, parameters_in
from contribgames.sweep.network_file import NetworkFile, fields_in_use

DEFAULT_TIME_LIMIT = 60
SHARED_OPTIONS: dict[str, Callable[[Any], object]] = {
    "concept": checked_concept,
    "tolerance": checked_tolerance,
    "time_limit": Deadline.after,
}
DYNAMICS_OPTIONS = ("schedule", "moves", "start", "max_rounds")
OPTIONS_OF = {
    "solve": tuple(SHARED_OPTIONS),
    "optimum": ("time_limit",),
    "prices": tuple(SHARED_OPTIONS),
    "simulate": ("tolerance", "time_limit", *DYNAMICS_OPTIONS),
}


@dataclass(frozen=True)
class Case:
    """One game of a study: `rules` come from its table [game], and `options` go to the measures."""

    row: int
    network: Settings
    rules: Settings
    options: Settings
    repeat: int
    seed: int


@dataclass(frozen=True, eq=False)
class Study:
    """Every network with all rules and all options, `repeats` times. It holds its files' contents."""

    seed: int
    repeats: int
    measures: tuple[str, ...]
    networks: list[Settings]
    rules: list[Settings]
    options: list[Settings]
    files: Mapping[str, NetworkFile]
    doubts: tuple[str, ...] = field(default=(), compare=False)

    def __len__(self) -> int:
        return len(self.networks) * len(self.rules) * len(self.options) * self.repeats

    @cached_property
    def id(self) -> str:
        """A digest of all that decides the rows. It starts with a letter, so it is never read as a number."""
        in_use = fields_in_use(self) | {"files": {name: file.digest for name, file in self.files.items()}}
        names = [entry.name for entry in fields(self) if entry.default is entry.default_factory is MISSING]
        required = [in_use.pop(name) for name in names]
        return "s" + _digest([*required, *in_use.items()])[:6].hex()

    @cached_property
    def longest_time_limit(self) -> float:
        return float(max(options.get("time_limit", DEFAULT_TIME_LIMIT) for options in self.options))

    @property
    def notes(self) -> list[str]:
        """What was decided while reading the files, and what may be a slip in the study."""
        of_files = [(name, note) for name, file in self.files.items() for note in file.notes]
        return [*self.doubts, *[f"{name}: {note}" for name, note in of_files if note not in self.doubts]]

    def check_not_input(self, output: Path | None) -> None:
        inputs = (path for file in self.files.values() for path in file.paths)
        if output and (full := output.expanduser()).exists() and any(map(full.samefile, inputs)):
            raise InputError(f"writing {output} would replace an input of the study; choose another name")

    def case(self, row: int) -> Case:
        """Return the game of a row, counted from 1.

        Its seed depends only on the study's seed, the network's settings and the repeat. So different
        rules are compared on the same networks, and a longer list keeps the games of a shorter one.
        """
        rest, repeat = divmod(row - 1, self.repeats)
        rest, options = divmod(rest, len(self.options))
        network, rules = divmod(rest, len(self.rules))
        seed = int.from_bytes(_digest([self.seed, self.networks[network]])[:4]) + repeat
        return Case(row, self.networks[network], self.rules[rules], self.options[options], repeat + 1, seed)

    def game(self, case: Case) -> Game:
        if "file" in case.network:
            return self.files[case.network["file"]].game(case.rules, case.seed)
        given = {key: case.rules[key] for key in ("reward", "budget") if key in case.rules}
        return generate(**case.network, **given, parameters=parameters_in(case.rules), seed=case.seed)


def _digest(document: object) -> bytes:
    return hashlib.sha256(json.dumps(document).encode()).digest()

"""A network from a file, read once by the client, since the workers share no disk with it."""

import hashlib
import json
import os
from collections.abc import Sequence
from dataclasses import MISSING, dataclass, field, fields, is_dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from contribgames.catalog.generators.generate import drawn_budgets, drawn_parameters
from contribgames.catalog.generators.settings import comma_notes, looks_drawn
from contribgames.files.budgets import resolved_budget
from contribgames.files.loading import EXAMPLE, load_builder
from contribgames.files.options import ReadOptions
from contribgames.model.construction.builder import GameBuilder
from contribgames.model.construction.values import find_name
from contribgames.model.game import Game, build_game
from contribgames.sweep.grid import Settings, parameters_in

READING_OPTIONS = tuple(option.name for option in fields(ReadOptions))
# Saved results carry a digest in which these have fixed places. Any other field follows under its name.
_UNNAMED_IN_DIGEST = ("players", "starts", "members", "parameters", "attributes", "rewards")


@dataclass
class NetworkFile:
    """`budgets` has what each name of a table or an attribute stands for; `paths` are the files read."""

    builder: GameBuilder
    options: ReadOptions
    folder: Path
    paths: list[Path]
    budgets: dict[str, Any] = field(default_factory=dict)
    notes: dict[str, None] = field(default_factory=dict)

    @property
    def columns(self) -> list[str]:
        return [*self.builder.parameters, *self.builder.parameter_errors]

    @property
    def rewards(self) -> list[str]:
        return list(dict.fromkeys(filter(None, self.builder.rewards or ())))

    @property
    def digest(self) -> str:
        """Of what was read and not of the bytes, so that a file which is saved again stays the same."""
        builder = self.builder
        columns = [*builder.parameters.items(), *builder.attributes.items()]
        rewards = builder.rewards and list(builder.rewards)
        names = [list(builder.players), rewards, [name for name, _ in columns]]
        digest = hashlib.sha256(ascii([names, self.budgets]).encode())
        for array in (builder.starts, builder.members, *(column for _, column in columns)):
            digest.update(np.nan_to_num(np.asarray(array, "<f8"), nan=-np.pi).tobytes())
        for name, value in fields_in_use(builder).items():
            if name not in _UNNAMED_IN_DIGEST:
                digest.update(json.dumps([name, value], default=_spelled_out).encode())
        return digest.hexdigest()

    def resolve_budget(self, name: str) -> None:
        attribute = find_name(name, [*self.builder.attributes, *self.builder.attribute_errors])
        path = self.folder / os.path.expanduser(name)
        if attribute is None and (Path(name).suffix or path.exists()):
            self.paths.append(path)
            self.budgets[name] = resolved_budget(path, self.builder, self.options)
        else:
            self.budgets[name] = name
        self.game({"reward": "1", "budget": name}, seed=0)

    def check_rules(self, rules: Settings) -> None:
        """Build one game, to find the mistakes in these rules and what there is to say about them."""
        notes = list(self.game(rules, seed=0).notes)
        replaced = [name for name in parameters_in(rules) if find_name(name, self.columns)]
        notes += [f"The study's {name} replaces the column of that name." for name in replaced]
        self.notes |= dict.fromkeys(notes)

    def game(self, rules: Settings, seed: int) -> Game:
        builder, budget = self.builder, rules.get("budget")
        drawn = drawn_parameters(parameters_in(rules), len(builder.starts) - 1, seed)
        errors = {name: error for name, error in builder.parameter_errors.items() if name not in drawn}
        if budget is not None and looks_drawn(budget):
            budget = drawn_budgets(budget, len(builder.players), seed)
        elif budget is not None:
            budget = self.budgets[budget]
        builder = replace(
            builder,
            parameters=builder.parameters | drawn,
            parameter_errors=errors,
            notes=builder.notes + comma_notes(rules),
        )
        return build_game(builder, rules.get("reward"), budget)

    def __getstate__(self) -> dict[str, Any]:
        """Workers need no paths of the client's, nor the reader's table behind `origin`."""
        return {"builder": replace(self.builder, origin=None), "budgets": self.budgets}


def read_network(name: str, folder: Path, options: ReadOptions) -> NetworkFile:
    """Read the file `name`, which is relative to the study's folder, or an example of the catalogue."""
    if name.startswith(EXAMPLE):
        return NetworkFile(load_builder(name, options), options, folder, [])
    path = folder / os.path.expanduser(name)
    return NetworkFile(load_builder(path, options), options, folder, [path])


def fields_in_use(instance: Any) -> dict[str, Any]:
    """Return the compared fields that differ from their defaults, so that a new one keeps old digests."""
    in_use = {}
    for entry in fields(instance):
        value = getattr(instance, entry.name)
        default = entry.default if entry.default_factory is MISSING else entry.default_factory()
        if entry.compare and not (type(value) is type(default) and value == default):
            in_use[entry.name] = value
    return in_use


def _spelled_out(value: Any) -> Any:
    """Leave nothing to `repr` that it would cut short."""
    if isinstance(value, np.ndarray):
        return value.tolist()
    if is_dataclass(value):
        return fields_in_use(value)
    return list(value) if isinstance(value, Sequence) else repr(value)

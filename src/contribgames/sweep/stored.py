"""A network from a file, read once by the client, since the workers share no disk with it."""

import hashlib
import os
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from contribgames.catalog.generators.distributions import looks_drawn
from contribgames.catalog.generators.generating import drawn_budgets, drawn_parameters
from contribgames.files.budgets import resolved_budget
from contribgames.files.loading import EXAMPLE, load_builder
from contribgames.files.options import Options
from contribgames.model.construction.builder import GameBuilder
from contribgames.model.construction.values import find_name
from contribgames.model.game import Game, build_game
from contribgames.sweep.keys import Settings, parameters_in

READING_OPTIONS = tuple(option.name for option in fields(Options))


@dataclass
class StoredNetwork:
    """`budgets` has what each name of a table or an attribute stands for; `paths` are the files read."""

    builder: GameBuilder
    options: Options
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
        names = [
            list(builder.players),
            builder.rewards and list(builder.rewards),
            [*builder.parameters, *builder.attributes],
        ]
        digest = hashlib.sha256(ascii([names, self.budgets]).encode())
        for array in (
            builder.starts,
            builder.members,
            *builder.parameters.values(),
            *builder.attributes.values(),
        ):
            digest.update(np.nan_to_num(np.asarray(array, "<f8"), nan=-np.pi).tobytes())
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

    def try_out(self, rules: Settings) -> None:
        """Build one game, to find the mistakes in these rules and what there is to say about them."""
        notes = list(self.game(rules, seed=0).notes)
        replaced = [name for name in parameters_in(rules) if find_name(name, self.columns)]
        notes += [f"The study's {name} replaces the column of that name." for name in replaced]
        self.notes |= dict.fromkeys(notes)

    def game(self, rules: Settings, seed: int) -> Game:
        builder, budget = self.builder, rules.get("budget")
        drawn = drawn_parameters(parameters_in(rules), len(builder.starts) - 1, seed)
        errors = {name: error for name, error in builder.parameter_errors.items() if name not in drawn}
        if budget is not None:
            budget = (
                drawn_budgets(budget, len(builder.players), seed)
                if looks_drawn(budget)
                else self.budgets[budget]
            )
        builder = replace(builder, parameters=builder.parameters | drawn, parameter_errors=errors)
        return build_game(builder, rules.get("reward"), budget)

    def __getstate__(self) -> dict[str, Any]:
        """Workers need no paths of the client's, nor the reader's table behind `origin`."""
        return {"draft": replace(self.builder, origin=None), "budgets": self.budgets}


def read_network(name: str, folder: Path, options: Options) -> StoredNetwork:
    """Read the file `name`, which is relative to the study's folder, or an example of the catalogue."""
    if name.startswith(EXAMPLE):
        return StoredNetwork(load_builder(name, options), options, folder, [])
    path = folder / os.path.expanduser(name)
    return StoredNetwork(load_builder(path, options), options, folder, [path])

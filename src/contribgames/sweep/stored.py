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
from contribgames.files.loading import EXAMPLE, load_draft
from contribgames.files.options import Options
from contribgames.model.construction.draft import Draft
from contribgames.model.construction.values import find_name
from contribgames.model.game import Game
from contribgames.sweep.keys import Settings, parameters_in

READING_OPTIONS = tuple(option.name for option in fields(Options))


@dataclass
class StoredNetwork:
    """`budgets` has what each name of a table or an attribute stands for; `paths` are the files read."""

    draft: Draft
    options: Options
    folder: Path
    paths: list[Path]
    budgets: dict[str, Any] = field(default_factory=dict)
    notes: dict[str, None] = field(default_factory=dict)

    @property
    def columns(self) -> list[str]:
        return [*self.draft.parameters, *self.draft.parameter_flaws]

    @property
    def rewards(self) -> list[str]:
        return list(dict.fromkeys(filter(None, self.draft.rewards or ())))

    @property
    def digest(self) -> str:
        """Of what was read and not of the bytes, so that a file which is saved again stays the same."""
        draft = self.draft
        names = [
            list(draft.players),
            draft.rewards and list(draft.rewards),
            [*draft.parameters, *draft.attributes],
        ]
        digest = hashlib.sha256(ascii([names, self.budgets]).encode())
        for array in (draft.starts, draft.members, *draft.parameters.values(), *draft.attributes.values()):
            digest.update(np.nan_to_num(np.asarray(array, "<f8"), nan=-np.pi).tobytes())
        return digest.hexdigest()

    def resolve_budget(self, name: str) -> None:
        attribute = find_name(name, [*self.draft.attributes, *self.draft.attribute_flaws])
        path = self.folder / os.path.expanduser(name)
        if attribute is None and (Path(name).suffix or path.exists()):
            self.paths.append(path)
            self.budgets[name] = resolved_budget(path, self.draft, self.options)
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
        draft, budget = self.draft, rules.get("budget")
        drawn = drawn_parameters(parameters_in(rules), len(draft.starts) - 1, seed)
        flaws = {name: flaw for name, flaw in draft.parameter_flaws.items() if name not in drawn}
        if budget is not None:
            budget = (
                drawn_budgets(budget, len(draft.players), seed)
                if looks_drawn(budget)
                else self.budgets[budget]
            )
        draft = replace(draft, parameters=draft.parameters | drawn, parameter_flaws=flaws)
        return draft.game(rules.get("reward"), budget)

    def __getstate__(self) -> dict[str, Any]:
        """Workers need no paths of the client's, nor the reader's table behind `origin`."""
        return {"draft": replace(self.draft, origin=None), "budgets": self.budgets}


def read_network(name: str, folder: Path, options: Options) -> StoredNetwork:
    """Read the file `name`, which is relative to the study's folder, or an example of the catalogue."""
    if name.startswith(EXAMPLE):
        return StoredNetwork(load_draft(name, options), options, folder, [])
    path = folder / os.path.expanduser(name)
    return StoredNetwork(load_draft(path, options), options, folder, [path])

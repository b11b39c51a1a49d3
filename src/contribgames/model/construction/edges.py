"""Turns records of edges into projects."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np

from contribgames.errors import InputError
from contribgames.model.construction.draft import Draft
from contribgames.model.construction.fields import Fields, own_parameters
from contribgames.model.construction.numbers import Numbers
from contribgames.model.construction.repeats import Merger, check_repeats
from contribgames.model.construction.values import checked_id, shown
from contribgames.model.ids import Ids
from contribgames.runtime.arrays import Floats, Ints


@dataclass
class Edges:
    """Record r joins the players `ends[r, 0]` and `ends[r, 1]`, who may give it `efforts[r]`.

    `are_projects` says that each record has a name and a formula, as in a game file.
    """

    players: Ids
    ends: Ints
    parameters: Numbers = field(default_factory=Numbers)
    attributes: Numbers = field(default_factory=Numbers)
    names: Sequence[Hashable] | None = None
    rewards: Sequence[str | None] | None = None
    efforts: Floats | None = None
    are_projects: bool = False
    notes: list[str] = field(default_factory=list)
    origin: Callable[[int], str] | None = None

    def draft(self, repeats: str | None = None) -> Draft:
        check_repeats(repeats)
        rows = Merger(self)
        rows.apply(repeats)
        return Draft(
            self.players,
            np.arange(0, rows.ends.size + 1, 2),
            rows.ends.reshape(-1),
            rows.parameters,
            self.attributes.columns,
            rows.project_ids(),
            rows.rewards,
            rows.notes + self.parameters.notes,
            self.origin and rows.origin,
            parameter_flaws=self.parameters.flaws,
            attribute_flaws=self.attributes.flaws,
            efforts=self.efforts.reshape(-1) if self.efforts is not None and rows.records is None else None,
        )


def edges_with(players: Ids, ends: Ints, fields: Fields, attributes: Numbers, notes: list[str]) -> Edges:
    """Sort the records' fields into ids, formulas, efforts, budgets and parameters."""
    rewards, ids, names = fields.formulas(), _names(fields.pop("id")), _names(fields.pop("project"))
    if sources := fields.pop("source_player"):
        # An undirected graph forgets which end was the source.
        turned = [
            players.position(name) == end for name, end in zip(sources, ends[:, 1].tolist(), strict=True)
        ]
        ends = np.where(np.array(turned)[:, None], ends[:, ::-1], ends)
    parameters = fields.numbers()
    efforts, budgets = (
        _by_end(parameters, "effort", keep=not rewards),
        _by_end(parameters, "budget", keep=False),
    )
    if budgets is not None:
        attributes.columns["budget"] = _budgets(players, ends, budgets, fields.place)
    own_parameters(parameters, bool(rewards))
    return Edges(
        players,
        ends,
        parameters,
        attributes,
        names or ids,
        rewards,
        efforts,
        bool(rewards and names and len(set(names)) == len(names)),
        notes,
        fields.place,
    )


def _names(values: Sequence[object] | None) -> list[Hashable] | None:
    try:
        return None if values is None else [checked_id(value, "an id") for value in values]
    except InputError:
        return None


def _by_end(numbers: Numbers, name: str, keep: bool) -> Floats | None:
    keys = [f"source_{name}", f"target_{name}"]
    for key in keys:
        if key in numbers.flaws:
            raise InputError(numbers.flaws[key])
    if not all(key in numbers.columns for key in keys):
        return None
    return np.stack([numbers.columns[key] if keep else numbers.columns.pop(key) for key in keys], axis=1)


def _budgets(players: Ids, ends: Ints, given: Floats, place: Callable[[int], str]) -> Floats:
    budgets = np.full(len(players), np.nan)
    np.fmax.at(budgets, ends, given)
    if (differs := np.argwhere(given < budgets[ends])).size:
        row, end = differs[0].tolist()
        raise InputError(
            f"{place(row)}: player {shown(players[int(ends[row, end])])} has two different budgets"
        )
    return budgets

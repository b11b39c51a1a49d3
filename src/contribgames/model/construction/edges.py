"""Turns records of edges into projects: drops self-loops, and merges parallel edges."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np

from contribgames.errors import InputError
from contribgames.model.construction.builder import GameBuilder
from contribgames.model.construction.fields import Fields, own_parameters
from contribgames.model.construction.numbers import Numbers
from contribgames.model.construction.reciprocal_edges import without_reciprocals
from contribgames.model.construction.values import checked_id, quoted, shown
from contribgames.model.ids import Ids
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.text import counted, listed, suggestion

REPEATS = {
    "sum": "summed",
    "max": "reduced to the largest",
    "mean": "averaged",
    "first": "those of the first",
    "keep": "",
    "error": "",
}


@dataclass
class EdgeRecords:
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

    def builder(self, repeats: str | None = None) -> GameBuilder:
        check_repeats(repeats)
        rows = _EdgeMerger(self)
        rows.apply(repeats)
        return GameBuilder(
            self.players,
            np.arange(0, rows.ends.size + 1, 2),
            rows.ends.reshape(-1),
            rows.parameters,
            self.attributes.columns,
            rows.project_ids(),
            rows.rewards,
            rows.notes + self.parameters.notes,
            self.origin and rows.origin,
            parameter_errors=self.parameters.errors,
            attribute_errors=self.attributes.errors,
            efforts=self.efforts.reshape(-1) if self.efforts is not None and rows.records is None else None,
        )


def edges_with(
    players: Ids, ends: Ints, fields: Fields, attributes: Numbers, notes: list[str]
) -> EdgeRecords:
    """Sort the records' fields into ids, formulas, efforts, budgets and parameters."""
    rewards, ids, names = fields.formulas(), _names(fields.pop("id")), _names(fields.pop("project"))
    if sources := fields.pop("source_player"):
        # An undirected graph forgets which end was the source.
        turned = [
            players.position(name) == end for name, end in zip(sources, ends[:, 1].tolist(), strict=True)
        ]
        ends = np.where(np.array(turned)[:, None], ends[:, ::-1], ends)
    parameters = fields.numbers()
    efforts = _by_end(parameters, "effort", keep=not rewards)
    budgets = _by_end(parameters, "budget", keep=False)
    if budgets is not None:
        attributes.columns["budget"] = _budgets(players, ends, budgets, fields.place)
    own_parameters(parameters, bool(rewards))
    return EdgeRecords(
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
        if key in numbers.errors:
            raise InputError(numbers.errors[key])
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


def check_repeats(repeats: str | None) -> None:
    if repeats is not None and (not isinstance(repeats, str) or repeats not in REPEATS):
        hint = suggestion(str(repeats), REPEATS)
        raise InputError(f"repeats must be one of {quoted(REPEATS)}, not {shown(repeats)}.{hint}")


class _EdgeMerger:
    """The rows of an edge list, as they are dropped and merged."""

    def __init__(self, edges: EdgeRecords) -> None:
        self.edges = edges
        self.ends, self.parameters, self.notes = edges.ends, edges.parameters.columns, list(edges.notes)
        self.rewards = None if edges.rewards is None else list(edges.rewards)
        self.records: Ints | None = None  # The record behind each row, once rows have been dropped.

    def apply(self, repeats: str | None) -> None:
        self.drop_loops()
        if self.has_repeats():
            if repeats is None and self.edges.are_projects:
                return
            if repeats != "sum":
                self.drop_reciprocals()
            if self.has_repeats():
                self.merge(repeats or "sum")

    def keep(self, rows: Ints) -> None:
        self.records = rows if self.records is None else self.records[rows]
        self.ends = self.ends.take(rows, axis=0)
        self.rewards = self.rewards and [self.rewards[row] for row in rows.tolist()]
        self.parameters = {name: values[rows] for name, values in self.parameters.items()}

    def kept_records(self) -> Sequence[int]:
        return range(len(self.ends)) if self.records is None else self.records.tolist()

    def pair_keys(self, ends: Ints) -> Ints:
        keys: Ints = np.minimum(ends[:, 0], ends[:, 1]).astype(np.int64)
        keys *= len(self.edges.players)
        keys += np.maximum(ends[:, 0], ends[:, 1])
        return keys

    def has_repeats(self) -> bool:
        keys = self.pair_keys(self.ends)
        keys.sort()
        return bool((keys[1:] == keys[:-1]).any())

    def drop_loops(self) -> None:
        proper = self.ends[:, 0] != self.ends[:, 1]
        if not proper.all():
            loops = counted(len(proper) - int(proper.sum()), "self-loop")
            self.notes.append(f"Dropped {loops}; a player with a self-loop stays.")
            self.keep(np.flatnonzero(proper))

    def drop_reciprocals(self) -> None:
        """If every record has its reciprocal, keep the half that holds each pair's first record."""
        rising = self.ends[:, 0] < self.ends[:, 1]
        rows = without_reciprocals(self.pair_keys(self.ends), rising, self.parameters, self.rewards)
        if rows is not None:
            self.notes.append("Every edge is listed in both directions, so each pair counts once.")
            self.keep(rows)

    def merge(self, repeats: str) -> None:
        keys = self.pair_keys(self.ends)
        order = np.argsort(keys)
        keys = keys[order]
        again = np.flatnonzero(keys[1:] == keys[:-1]) + 1
        # Only the records of repeated pairs are touched: they are few in most large networks.
        involved = np.union1d(again - 1, again)
        rows, keys = order[involved], keys[involved]
        del order
        rows = rows[np.lexsort((rows, keys))]
        starts = np.flatnonzero(np.diff(keys, prepend=-1))
        pairs = f"{counted(len(starts), 'pair')} {'has' if len(starts) == 1 else 'have'} several records"
        if repeats == "keep":
            self.notes.append(f"{pairs}; each record is a project of its own.")
            return
        if repeats == "error":
            raise self.refusal(int(rows[0]), "has several records; --repeats says how to merge them")
        if repeats != "first":
            self.drop_conflicting_rewards(rows, starts)
        values = f", whose values are {REPEATS[repeats]}" if self.parameters else ""
        self.notes.append(f"{pairs}; each pair is one project{values} (see --repeats).")
        merged = {name: _combined(column[rows], starts, repeats) for name, column in self.parameters.items()}
        stays = np.ones(len(self.ends), bool)
        stays[rows] = False
        stays[rows[starts]] = True
        kept = np.flatnonzero(stays)
        self.keep(kept)
        for name, column in merged.items():
            self.parameters[name][np.searchsorted(kept, rows[starts])] = column

    def drop_conflicting_rewards(self, rows: Ints, starts: Ints) -> None:
        if self.rewards is not None:
            for group in np.split(rows, starts[1:]):
                if len({self.rewards[row] for row in group}) > 1:
                    self.rewards[group[0]] = None

    def refusal(self, row: int, cause: str) -> InputError:
        place = f"{self.origin(row)}: " if self.edges.origin else ""
        return InputError(
            f"{place}the pair {quoted(self.edges.players[int(v)] for v in self.ends[row])} {cause}"
        )

    def origin(self, row: int) -> str:
        """Name the records of the row's pair, those with a missing value first."""
        edges = self.edges
        assert edges.origin
        same = self.pair_keys(self.ends[row : row + 1])
        records = np.flatnonzero(self.pair_keys(edges.ends) == same).tolist()
        records.sort(key=lambda r: -sum(np.isnan(column[r]) for column in edges.parameters.columns.values()))
        first, *others = [edges.origin(record) for record in records[:4]]
        return (
            f"{first} (also {listed([place.rpartition(', ')[2] for place in others])})" if others else first
        )

    def project_ids(self) -> Ids | None:
        """Use the records' own names if they tell the projects apart."""
        if self.edges.names is None:
            return None
        names = [self.edges.names[record] for record in self.kept_records()]
        distinct = set(names)
        complete = self.edges.are_projects or "" not in distinct
        return Ids.of(names) if complete and len(distinct) == len(names) else None


def _combined(values: Floats, starts: Ints, repeats: str) -> Floats:
    if repeats == "first":
        return values[starts]
    with np.errstate(all="ignore"):
        if repeats == "max":
            return np.maximum.reduceat(values, starts)
        total = np.add.reduceat(values, starts)
    return total / np.diff(starts, append=len(values)) if repeats == "mean" else total

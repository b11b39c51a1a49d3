"""Turns records of edges into projects: drops self-loops and reciprocals, and merges parallel edges."""

import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from contribgames.errors import InputError
from contribgames.model.construction.builder import GameBuilder
from contribgames.model.construction.cells import Cells
from contribgames.model.construction.fields import Fields, own_parameters
from contribgames.model.construction.numbers import Numbers
from contribgames.model.construction.values import checked_id, quoted, shown
from contribgames.model.ids import Ids
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.text import counted, listed, suggestion

_MERGED = {
    "sum": "summed",
    "max": "reduced to the largest",
    "mean": "averaged",
    "first": "those of the first",
}
REPEATS = (*_MERGED, "keep", "error")
_ROW_NUMBER = re.compile(
    r"(?:edge|link|row|record)?[\W_]*(?:id|index|no|nr)|row|x|#|unnamed: \d+|level_0", re.IGNORECASE
)
_ENDS = (("source", "target"), ("from", "to"), ("src", "dst"))
# A computed matrix, such as one of correlations, is symmetric only up to rounding.
_ROUNDING = 1e-12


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
        rows.drop_loops()
        if (repeats is not None or not self.are_projects) and rows.has_repeats():
            if repeats != "sum":
                rows.drop_reciprocals()
            if rows.has_repeats():
                rows.merge(repeats or "sum")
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
        swapped = np.array([players.position(name) for name in sources]) == ends[:, 1]
        ends = np.where(swapped[:, None], ends[:, ::-1], ends)
    numbers, place = fields.numbers(), fields.place
    efforts = _by_end(numbers, "effort", keep=not rewards)
    if (budgets := _by_end(numbers, "budget", keep=False)) is not None:
        attributes.columns["budget"] = _budgets(players, ends, budgets, place)
    parameters = own_parameters(numbers, bool(rewards))
    are_projects = bool(rewards and names and len(set(names)) == len(names))
    return EdgeRecords(
        players, ends, parameters, attributes, names or ids, rewards, efforts, are_projects, notes, place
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
        player = shown(players[int(ends[row, end])])
        raise InputError(f"{place(row)}: player {player} has two different budgets")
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

    def keep(self, rows: Ints) -> None:
        self.records = rows if self.records is None else self.records[rows]
        self.ends = self.ends.take(rows, axis=0)
        self.rewards = self.rewards and [self.rewards[row] for row in rows.tolist()]
        self.parameters = {name: values[rows] for name, values in self.parameters.items()}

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
        rows = _without_reciprocals(self.pair_keys(self.ends), rising, self.parameters, self.rewards)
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
            place = f"{self.origin(int(rows[0]))}: " if self.edges.origin else ""
            pair = quoted(self.edges.players[int(v)] for v in self.ends[rows[0]])
            raise InputError(f"{place}the pair {pair} has several records; --repeats says how to merge them")
        if repeats != "first" and self.rewards is not None:
            for group in np.split(rows, starts[1:]):
                if len({self.rewards[row] for row in group}) > 1:
                    self.rewards[group[0]] = None
        values = f", whose values are {_MERGED[repeats]}" if self.parameters else ""
        self.notes.append(f"{pairs}; each pair is one project{values} (see --repeats).")
        merged = {name: _combined(column[rows], starts, repeats) for name, column in self.parameters.items()}
        stays = np.ones(len(self.ends), bool)
        stays[rows] = False
        stays[rows[starts]] = True
        kept = np.flatnonzero(stays)
        self.keep(kept)
        for name, column in merged.items():
            self.parameters[name][np.searchsorted(kept, rows[starts])] = column

    def origin(self, row: int) -> str:
        """Name the records of the row's pair, those with a missing value first."""
        edges = self.edges
        assert edges.origin
        same = self.pair_keys(self.ends[row : row + 1])
        records = np.flatnonzero(self.pair_keys(edges.ends) == same).tolist()
        records.sort(key=lambda r: -sum(np.isnan(column[r]) for column in edges.parameters.columns.values()))
        first, *others = [edges.origin(record) for record in records[:4]]
        also = listed([place.rpartition(", ")[2] for place in others])
        return f"{first} (also {also})" if others else first

    def project_ids(self) -> Ids | None:
        """Use the records' own names if they tell the projects apart."""
        if self.edges.names is None:
            return None
        kept = range(len(self.ends)) if self.records is None else self.records.tolist()
        names = [self.edges.names[record] for record in kept]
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


def _without_reciprocals(
    pairs: Ints, rising: Bools, parameters: Mapping[str, Floats], rewards: Sequence[str | None] | None
) -> Ints | None:
    """Return the earlier of each record and its reciprocal, or `None` if some record has none.

    `pairs` numbers each record's pair of players, and `rising` gives its direction.
    """
    if 2 * int(rising.sum()) != len(rising):
        return None
    codes = [pairs] if rewards is None else [pairs, Cells([text or "" for text in rewards]).coded()[1]]
    values = {
        name: column
        for name, column in parameters.items()
        if not (_ROW_NUMBER.fullmatch(name) and len(np.unique(column)) == len(column))
    }
    earlier = _earlier(codes, list(values.values()), rising)
    if earlier is None and (swapped := _swapped(values, rising)):
        return _earlier(codes, list((values | swapped).values()), rising)
    return earlier


def _earlier(codes: Sequence[Ints], values: Sequence[Floats], rising: Bools) -> Ints | None:
    up, down = (_sorted_rows([*codes, *values], half) for half in (rising, ~rising))
    reciprocal = all(np.array_equal(column[up], column[down]) for column in codes) and all(
        np.allclose(column[up], column[down], _ROUNDING, 0, equal_nan=True) for column in values
    )
    return np.sort(np.minimum(up, down)) if reciprocal else None


def _swapped(values: Mapping[str, Floats], rising: Bools) -> dict[str, Floats]:
    """Let columns such as source_age and target_age change places where the ends do."""
    swapped = {}
    by_words = {tuple(re.findall(r"[^\W_]+", name.casefold())): name for name in values}
    for words, name in by_words.items():
        for first, second in _ENDS:
            other = by_words.get(tuple(second if word == first else word for word in words), name)
            if other != name and len(words) > 1:
                own, far = values[name], values[other]
                swapped[name], swapped[other] = np.where(rising, own, far), np.where(rising, far, own)
    return swapped


def _sorted_rows(columns: Sequence[Ints | Floats], chosen: Bools) -> Ints:
    rows = np.flatnonzero(chosen)
    rows = rows[np.argsort(columns[0][rows])]
    if (np.diff(columns[0][rows]) == 0).any():
        rows = rows[np.lexsort([rows, *(column[rows] for column in reversed(columns))])]
    return rows

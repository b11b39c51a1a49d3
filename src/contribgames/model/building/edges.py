"""Turns records of edges into projects: drops self-loops, and merges the records of one pair."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np

from contribgames.errors import InputError
from contribgames.model.building.draft import Draft
from contribgames.model.building.values import quoted, shown
from contribgames.model.ids import Ids
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.words import counted, listed, suggestion

REPEATS = {
    "sum": "summed",
    "max": "reduced to the largest",
    "mean": "averaged",
    "first": "those of the first",
    "keep": "",
    "error": "",
}


@dataclass
class Edges:
    """Record r joins the players `ends[r, 0]` and `ends[r, 1]`; the other fields are a `Draft`'s."""

    players: Ids
    ends: Ints
    parameters: dict[str, Floats] = field(default_factory=dict)
    attributes: dict[str, Floats] = field(default_factory=dict)
    names: Sequence[Hashable] | None = None
    rewards: Sequence[str | None] | None = None
    notes: list[str] = field(default_factory=list)
    origin: Callable[[int], str] | None = None

    def draft(self, repeats: str | None = None) -> Draft:
        check_repeats(repeats)
        return _Merger(self).merged(repeats)


def check_repeats(repeats: str | None) -> None:
    if repeats is not None and (not isinstance(repeats, str) or repeats not in REPEATS):
        hint = suggestion(str(repeats), REPEATS)
        raise InputError(f"repeats must be one of {quoted(REPEATS)}, not {shown(repeats)}.{hint}")


class _Merger:
    def __init__(self, edges: Edges) -> None:
        self.edges = edges
        self.ends, self.parameters, self.notes = edges.ends, edges.parameters, list(edges.notes)
        self.records: Ints | None = None  # The record behind each row, once rows have been dropped.

    def merged(self, repeats: str | None) -> Draft:
        self.drop_loops()
        if self.has_repeats():
            if repeats != "sum":
                self.drop_mirrors()
            if self.has_repeats():
                self.merge(repeats or "sum")
        edges = self.edges
        return Draft(
            edges.players,
            np.arange(0, self.ends.size + 1, 2),
            self.ends.reshape(-1),
            self.parameters,
            edges.attributes,
            self.project_ids(),
            None if edges.rewards is None else [edges.rewards[r] for r in self.kept_records()],
            self.notes,
            edges.origin and self.origin,
        )

    def keep(self, rows: Ints) -> None:
        self.records = rows if self.records is None else self.records[rows]
        self.ends = self.ends.take(rows, axis=0)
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

    def drop_mirrors(self) -> None:
        """If every record has its mirror image, keep the half that holds each pair's first record."""
        rising = self.ends[:, 0] < self.ends[:, 1]
        if 2 * int(rising.sum()) != len(rising):
            return
        columns = [self.pair_keys(self.ends), *self.parameters.values()]
        up, down = (_sorted_rows(columns, half) for half in (rising, ~rising))
        if all(np.array_equal(column[up], column[down], equal_nan=True) for column in columns):
            self.notes.append("Every edge is listed in both directions, so each pair counts once.")
            self.keep(np.sort(np.minimum(up, down)))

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
        self.refuse_conflicts(rows, starts, repeats)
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

    def refuse_conflicts(self, rows: Ints, starts: Ints, repeats: str) -> None:
        if repeats == "error":
            raise self.refusal(int(rows[0]), "has several records; --repeats says how to merge them")
        rewards = self.edges.rewards
        if rewards is not None and repeats != "first":
            records = self.kept_records()
            for group in np.split(rows, starts[1:]):
                if len({rewards[records[row]] for row in group}) > 1:
                    cause = "has records with different rewards; --repeats keep makes each a project"
                    raise self.refusal(int(group[0]), cause)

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
        records.sort(key=lambda r: -sum(np.isnan(column[r]) for column in edges.parameters.values()))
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
        return Ids.of(names) if len(distinct) == len(names) and not distinct & {None, ""} else None


def _sorted_rows(columns: Sequence[Ints | Floats], chosen: Bools) -> Ints:
    rows = np.flatnonzero(chosen)
    rows = rows[np.argsort(columns[0][rows])]
    if (np.diff(columns[0][rows]) == 0).any():
        rows = rows[np.lexsort([rows, *(column[rows] for column in reversed(columns))])]
    return rows


def _combined(values: Floats, starts: Ints, repeats: str) -> Floats:
    if repeats == "first":
        return values[starts]
    with np.errstate(all="ignore"):
        if repeats == "max":
            return np.maximum.reduceat(values, starts)
        total = np.add.reduceat(values, starts)
    return total / np.diff(starts, append=len(values)) if repeats == "mean" else total

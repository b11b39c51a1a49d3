"""The edge files of the KONECT collection (out.*)."""

import numpy as np

from contribgames.errors import InputError
from contribgames.files import limits
from contribgames.files.readers.numbered import node_numbers, read_entries, teams_of, weights_of
from contribgames.files.source import Source
from contribgames.model.construction.builder import GameBuilder
from contribgames.model.construction.edges import EdgeRecords
from contribgames.model.construction.graphs import UNDIRECTED
from contribgames.model.ids import Ids
from contribgames.runtime.arrays import Ints


def read(source: Source) -> GameBuilder:
    table = read_entries(source)
    kind, sizes = ([*(line.lstrip("% ").lower().split() for line in table.comments), [], []])[:2]
    sizes = sizes if sizes and all(map(str.isdecimal, sizes)) else []
    if "dynamic" in kind:
        raise InputError(
            "a dynamic KONECT network adds and removes edges over time, so it is not one network"
        )
    weights = weights_of(table, source.options.decimal)
    # Some files count an edge as often as its weight says.
    if sizes and len(table) < float(sizes[0]) != weights.columns.get("weight", np.zeros(0)).sum():
        raise InputError(f"it declares {sizes[0][:30]} edges and has {len(table):,}, so it seems cut off")
    if not sizes and not len(table):
        raise InputError("it has no edges, so it seems cut off")
    counts = [limits.declared(size, "nodes") for size in sizes[1:3]] or [0]
    first, second = node_numbers(table, 0, None), node_numbers(table, 1, None)
    if "bip" in kind:
        (players, rows), (projects, columns) = _side(first, counts[0]), _side(second, counts[-1])
        return teams_of(players, projects, rows, columns, table.notes)
    players, ends = _side(np.stack([first, second], axis=1), max(counts))
    notes = [UNDIRECTED] * ("asym" in kind) + ["Timestamps are ignored."] * (table.width > 3)
    edges = EdgeRecords(players, ends, weights, notes=notes, origin=table.place)
    return edges.builder(source.options.repeats)


def _side(numbers: Ints, declared: int) -> tuple[Ids, Ints]:
    """Keep every declared node if the numbers fit; otherwise those that occur."""
    if numbers.max(initial=-1) < declared:
        return Ids.numbered(declared, ""), numbers
    used, positions = np.unique(numbers, return_inverse=True)
    ids = Ids(len(used), lambda: [str(number + 1) for number in used.tolist()])
    return ids, positions.reshape(numbers.shape)

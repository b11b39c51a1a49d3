"""The node-link JSON of NetworkX and D3."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from contribgames.errors import InputError
from contribgames.files.options import ReadOptions
from contribgames.model.construction.builder import GameBuilder
from contribgames.model.construction.documents import check_stamp
from contribgames.model.construction.graphs import GraphRecords
from contribgames.model.construction.values import checked_id, checked_list, shown


def builder_of(document: Any, name: str, options: ReadOptions) -> GameBuilder:
    lists = [key for key in ("edges", "links") if isinstance(document, Mapping) and key in document]
    if len(lists) != 1:
        raise InputError("node-link data needs one list of 'edges' or 'links'")
    if isinstance(document.get("graph"), Mapping):
        check_stamp(document["graph"].get("format"))
    nodes, links = (_objects(document.get(key, []), key) for key in ("nodes", lists[0]))
    graph = GraphRecords(directed=document.get("directed") is True, name=name)
    graph.origin = lambda edge: f"{name}, edge number {edge + 1}"
    key = next((key for key in ("id", "key", "name", "label") if nodes and key in nodes[0]), None)
    ids = [checked_id(node.get(key), f"a node's {key}") if key else at for at, node in enumerate(nodes)]
    sources, targets = _ends(links, "source", "from"), _ends(links, "target", "to")
    known, used = set(ids), {*sources, *targets}
    # D3's links name nodes by their position in the list.
    by_position = all(type(end) is int and 0 <= end < len(ids) for end in used) and not used <= known
    if by_position and len(known) < len(ids):
        ids = list(range(len(ids)))
    for node_id, node in zip(ids, nodes, strict=True):
        graph.add_node(node_id, _values(node, ("id",)))
    if not used <= known:
        respelled = _respelled(used, ids, by_position, graph.notes)
        sources, targets = ([respelled.get(end, end) for end in ends] for ends in (sources, targets))
    values = [_values(link, ("source", "target", "from", "to", "key")) for link in links]
    graph.edges = list(zip(sources, targets, values, strict=True))
    return graph.builder(options.repeats, labelled=True, decimal=options.decimal)


def _objects(value: Any, key: str) -> Sequence[dict[str, Any]]:
    entries = checked_list(value, repr(key))
    for entry in entries:
        if not isinstance(entry, dict):
            raise InputError(f"{key!r} must list objects, not {shown(entry)}")
    return entries


def _ends(links: Sequence[dict[str, Any]], key: str, other: str) -> list[Hashable]:
    key = other if links and key not in links[0] and other in links[0] else key
    ends: list[Any] = [link.get(key) for link in links]
    if set(map(type, ends)) <= {str, int}:
        return ends
    ends = [end.get("id") if isinstance(end, dict) else end for end in ends]
    return [checked_id(end, f"the {key} of edge number {number}") for number, end in enumerate(ends, 1)]


def _respelled(
    used: set[Hashable], ids: list[Hashable], by_position: bool, notes: list[str]
) -> dict[Hashable, Hashable]:
    by_text = {str(name): name for name in ids}
    if by_position and not all(str(end) in by_text for end in used):
        notes.append("The links name the nodes by their position, from 0.")
        return dict(enumerate(ids))
    return {end: by_text.get(str(end), end) for end in used - set(ids)}


def _values(entry: dict[str, Any], structure: Sequence[str]) -> dict[str, Any]:
    values = entry.copy()
    for key in structure:
        values.pop(key, None)
    nested = values.get("attributes")  # Where Graphology and Gephi Lite put them.
    return values | nested if isinstance(nested, dict) else values

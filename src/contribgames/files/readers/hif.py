"""The Hypergraph Interchange Format."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from contribgames.errors import InputError
from contribgames.files.options import ReadOptions
from contribgames.model.construction.builder import GameBuilder
from contribgames.model.construction.documents import check_stamp
from contribgames.model.construction.fields import Fields, own_parameters
from contribgames.model.construction.teams import TeamRecords
from contribgames.model.construction.values import (
    check_spread,
    checked_list,
    checked_number,
    checked_object,
    shown,
)
from contribgames.model.ids import Ids

_KEYS = frozenset({"$schema", "network-type", "metadata", "incidences", "nodes", "edges"})
_TYPES = ("undirected", "directed", "asc")
_Described = dict[Hashable, dict[str, Any]]


def builder_of(document: Any, name: str, options: ReadOptions) -> GameBuilder:
    kind, metadata = _heading(document)
    nodes, edges = _described(document, "node"), _described(document, "edge")
    incidences = _entries(document, "incidences", ("edge", "node"), "direction")
    for entry in incidences:
        nodes.setdefault(entry["node"], {})
        edges.setdefault(entry["edge"], {})
    fields = _fields(edges, _defaults(metadata, "edges"), f"{name}, edge", options.decimal)
    rewards = fields.formulas()
    parameters = own_parameters(fields.numbers(), rewards is not None)
    attributes = _fields(nodes, _defaults(metadata, "nodes"), f"{name}, node", options.decimal).numbers()
    given = [_values(entry).get("effort") for entry in incidences]
    efforts = Fields({"effort": given}, lambda at: name).numbers().columns.get("effort")
    if efforts is not None and incidences and np.isnan(efforts).all():
        efforts = None
    notes = ["The direction of memberships is ignored."] * (kind == "directed")
    if any(entry.get("weight") not in (None, 1) for entry in incidences):
        notes.append("The weights of incidences are not used.")
    players, projects = Ids.of(list(nodes)), list(edges)
    player_at, project_at = ({key: at for at, key in enumerate(names)} for names in (nodes, edges))
    player_of = np.array([player_at[entry["node"]] for entry in incidences], np.int32)
    project_of = np.array([project_at[entry["edge"]] for entry in incidences], np.int32)
    return TeamRecords(
        players, projects, player_of, project_of, parameters, attributes, rewards, efforts, notes
    ).builder()


def _heading(document: Any) -> tuple[str, Mapping[str, Any]]:
    checked_object(document, "a HIF file", ("incidences",), _KEYS)
    kind, metadata = document.get("network-type", "undirected"), document.get("metadata", {})
    if kind not in _TYPES:
        raise InputError(f"'network-type' must be 'undirected', 'directed' or 'asc', not {shown(kind)}")
    if not isinstance(metadata, Mapping):
        raise InputError(f"'metadata' must be an object, not {shown(metadata)}")
    check_stamp(metadata.get("format"))
    return kind, metadata


def _entries(document: Any, key: str, ids: tuple[str, ...], *extra: str) -> list[Mapping[str, Any]]:
    allowed = frozenset({*ids, *extra, "weight", "attrs"})
    entries = list(checked_list(document.get(key, []), repr(key)))
    for number, entry in enumerate(entries, 1):
        what = f"entry {number} of {key!r}"
        checked_object(entry, what, ids, allowed)
        for name in ids:
            if type(entry[name]) is float and entry[name].is_integer():
                entry = entries[number - 1] = {**entry, name: int(entry[name])}
            elif type(entry[name]) not in (str, int):
                raise InputError(f"{what}: {name!r} must be text or a whole number, not {shown(entry[name])}")
        if entry.get("weight") is not None:
            checked_number(entry["weight"], f"{what}: 'weight'")
        if entry.get("direction") not in (None, "head", "tail"):
            raise InputError(f"{what}: 'direction' must be 'head' or 'tail', not {shown(entry['direction'])}")
        if not isinstance(entry.get("attrs"), dict | None):
            raise InputError(f"{what}: 'attrs' must be an object, not {shown(entry['attrs'])}")
    return entries


def _values(entry: Mapping[str, Any]) -> dict[str, Any]:
    attributes = entry.get("attrs") or {}
    return attributes if entry.get("weight") is None else attributes | {"weight": entry["weight"]}


def _described(document: Any, noun: str) -> _Described:
    """Return the values of each node or edge. It may be listed twice, but not with different values."""
    described: _Described = {}
    for entry in _entries(document, f"{noun}s", (noun,)):
        values = described.setdefault(entry[noun], {})
        for key, value in _values(entry).items():
            if key in values and values[key] != value:
                value = "(two different values)"
            values[key] = value
    return described


def _defaults(metadata: Mapping[str, Any], kind: str) -> dict[str, Any]:
    """HyperNetX states default values in the metadata."""
    defaults = metadata.get("default_attrs")
    defaults = defaults.get(kind) if isinstance(defaults, dict) else None
    return {key: v for key, v in defaults.items() if v is not None} if isinstance(defaults, dict) else {}


def _fields(described: _Described, defaults: dict[str, Any], unit: str, decimal: str | None) -> Fields:
    check_spread(len(defaults) * len(described), len(defaults) + len(described))
    ids, records = list(described), [defaults | values for values in described.values()]
    return Fields.of(records, lambda at: f"{unit} {shown(ids[at])}", decimal)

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


def builder_of(document: Any, name: str, options: ReadOptions) -> GameBuilder:
    kind, metadata = _heading(document)
    nodes, edges = _described(document, "node"), _described(document, "edge")
    incidences = _entries(document, "incidences", ("edge", "node"), ("direction",))
    for entry in incidences:
        nodes.setdefault(entry["node"], {})
        edges.setdefault(entry["edge"], {})
    players, projects = list(nodes), list(edges)
    fields = _fields(edges, metadata, "edge", name, options)
    rewards = fields.formulas()
    parameters = fields.numbers()
    own_parameters(parameters, rewards is not None)
    memberships = Fields(
        {"effort": [_values(entry).get("effort") for entry in incidences]}, lambda at: name
    ).numbers()
    efforts = memberships.columns.get("effort")
    notes = ["The direction of memberships is ignored."] * (kind == "directed")
    if any(entry.get("weight") not in (None, 1) for entry in incidences):
        notes.append("The weights of incidences are not used.")
    player_at, project_at = ({key: at for at, key in enumerate(names)} for names in (players, projects))
    return TeamRecords(
        Ids.of(players),
        projects,
        np.array([player_at[entry["node"]] for entry in incidences], np.int32),
        np.array([project_at[entry["edge"]] for entry in incidences], np.int32),
        parameters,
        _fields(nodes, metadata, "node", name, options).numbers(),
        rewards,
        None if efforts is None or (incidences and np.isnan(efforts).all()) else efforts,
        notes,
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


def _entries(
    document: Any, key: str, ids: tuple[str, ...], extra: tuple[str, ...] = ()
) -> list[Mapping[str, Any]]:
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


def _described(document: Any, noun: str) -> dict[Hashable, dict[str, Any]]:
    """Return the values of each node or edge. It may be listed twice, but not with different values."""
    described: dict[Hashable, dict[str, Any]] = {}
    for entry in _entries(document, f"{noun}s", (noun,)):
        values = described.setdefault(entry[noun], {})
        for key, value in _values(entry).items():
            if key in values and values[key] != value:
                value = "(two different values)"
            values[key] = value
    return described


def _fields(
    described: dict[Hashable, dict[str, Any]],
    metadata: Mapping[str, Any],
    noun: str,
    name: str,
    options: ReadOptions,
) -> Fields:
    """HyperNetX states default values in the metadata."""
    defaults = metadata.get("default_attrs")
    defaults = defaults.get(f"{noun}s") if isinstance(defaults, dict) else None
    defaults = {key: v for key, v in defaults.items() if v is not None} if isinstance(defaults, dict) else {}
    check_spread(len(defaults) * len(described), len(defaults) + len(described))
    ids, records = list(described), [defaults | values for values in described.values()]
    return Fields.of(records, lambda at: f"{name}, {noun} {shown(ids[at])}", options.decimal)

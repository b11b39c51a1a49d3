"""Projects from the nodes and edges of a graph, be it a file's or an object's."""

import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np

from contribgames.errors import InputError
from contribgames.model.construction.builder import GameBuilder
from contribgames.model.construction.cells import text_of
from contribgames.model.construction.edges import edges_with
from contribgames.model.construction.fields import Fields, own_parameters
from contribgames.model.construction.teams import TeamRecords
from contribgames.model.construction.values import checked_id, places, quoted, shown
from contribgames.model.ids import Ids
from contribgames.runtime.arrays import Bools, Ints
from contribgames.runtime.text import counted

UNDIRECTED = "The direction of edges is ignored."
_SERIAL = re.compile(r"n?\d+")


@dataclass
class GraphRecords:
    """Nodes by id, and edges as `(source, target, values)`.

    Edge r stands on line `lines[r]` of the file `name`; without lines, `origin(r)` says where.
    """

    nodes: dict[Hashable, Mapping[str, Any]] = field(default_factory=dict)
    edges: list[tuple[Hashable, Hashable, Mapping[str, Any]]] = field(default_factory=list)
    directed: bool = False
    notes: list[str] = field(default_factory=list)
    origin: Callable[[int], str] = lambda record: f"edge number {record + 1}"
    name: str = "the graph"
    lines: list[int] = field(default_factory=list)

    def add_node(self, name: Hashable, values: Mapping[str, Any]) -> None:
        if self.nodes.setdefault(name, values) != values:
            raise InputError(f"two different nodes have the id {shown(name)}")

    def add_edge(self, source: Hashable, target: Hashable, values: Mapping[str, Any], line: int) -> None:
        self.edges.append((source, target, values))
        self.lines.append(line)

    def builder(
        self, repeats: str | None, *, labelled: bool = False, decimal: str | None = None
    ) -> GameBuilder:
        """With `labelled`, the nodes' labels name the players if they can."""
        notes = [*self.notes, *[UNDIRECTED] * self.directed]
        ids, ends = self._numbered(notes)
        values = [*self.nodes.values(), *[{}] * (len(ids) - len(self.nodes))]
        origin = places(f"{self.name}, line", self.lines) if self.lines else self.origin
        links = Fields.of([edge[2] for edge in self.edges], origin, decimal)

        def nodes_at(chosen: Sequence[int]) -> Fields:
            return Fields.of([values[v] for v in chosen], lambda at: self._node(ids[chosen[at]]), decimal)

        stands_for_project = np.array([_is_project(node) for node in values], bool)
        players = np.flatnonzero(~stands_for_project).tolist()
        projects = np.flatnonzero(stands_for_project).tolist()
        people, names = nodes_at(players), [ids[v] for v in players]
        named = Ids.of(_labels(names, people, notes) if labelled else names)
        if not projects:
            return edges_with(named, ends, links, people.numbers(), notes).builder(repeats)
        teams = nodes_at(projects)
        return _teams(named, people, teams, links, _memberships(ends, stands_for_project, origin), notes)

    def _node(self, name: Hashable) -> str:
        return f"{self.name}, node {shown(name)}"

    def _numbered(self, notes: list[str]) -> tuple[list[Hashable], Ints]:
        positions = dict(zip(self.nodes, range(len(self.nodes)), strict=True))
        named = chain.from_iterable(edge[:2] for edge in self.edges)
        ends = np.array([positions.setdefault(name, len(positions)) for name in named], np.int32)
        ids = list(positions)
        if self.nodes and (extra := ids[len(self.nodes) :]):
            notes.append(f"Added {counted(len(extra), 'player')} that only edges name: {quoted(extra[:3])}.")
        return [checked_id(name, "a node") for name in ids], ends.reshape(-1, 2)


def graph_of_networkx(graph: Any) -> GraphRecords:
    if not all(hasattr(graph, name) for name in ("nodes", "edges", "is_multigraph")):
        raise InputError(f"expected a NetworkX graph, not {type(graph).__name__}")
    return GraphRecords(dict(graph.nodes(data=True)), list(graph.edges(data=True)), graph.is_directed())


def _is_project(node: Mapping[str, Any]) -> bool:
    """We write a game of teams as a graph that has a node for each project."""
    return "project" in node and isinstance(node.get("kind"), str) and node["kind"] == "project"


def _labels(ids: list[Hashable], nodes: Fields, notes: list[str]) -> list[Hashable]:
    key = "label"
    if not nodes.has(key) and all(_SERIAL.fullmatch(str(name)) for name in ids):
        key = "name"
    labels = [str(text_of(label)) for label in nodes.pop(key) or ()]
    if not any(labels):
        return ids
    names = [v if label in ("", str(v).strip()) else label for v, label in zip(ids, labels, strict=True)]
    if len(set(map(str, names))) < len(names):
        notes.append(f"The nodes' {key}s are not unique, so their ids name the players.")
        return ids
    if names != ids:
        notes.append(f"The nodes' {key}s name the players.")
    return names


def _memberships(ends: Ints, is_project: Bools, place: Callable[[int], str]) -> tuple[Ints, Ints]:
    """Return the player and the project of each edge, each numbered among its own kind."""
    sides = is_project[ends]
    if (alike := sides[:, 0] == sides[:, 1]).any():
        where = place(int(np.argmax(alike)))
        raise InputError(f"{where}: some nodes are projects, so every edge must join a player and a project")
    rank = np.where(is_project, np.cumsum(is_project), np.cumsum(~is_project)) - 1
    return rank[ends[~sides]], rank[ends[sides]]


def _teams(
    players: Ids, people: Fields, projects: Fields, links: Fields, pairs: tuple[Ints, Ints], notes: list[str]
) -> GameBuilder:
    names = [checked_id(name, "a project's id") for name in projects.pop("project") or ()]
    if len(set(names)) < len(names):
        raise InputError("two nodes stand for the same project")
    rewards = projects.formulas()
    for label in ("kind", "label", "id"):
        projects.pop(label)
    parameters = own_parameters(projects.numbers(), rewards is not None)
    # igraph and others give every node every attribute, with NaN where it has none.
    parameters.columns = {name: c for name, c in parameters.columns.items() if not np.isnan(c).all()}
    efforts = links.numbers().columns.get("effort")
    return TeamRecords(
        players, names, *pairs, parameters, people.numbers(), rewards, efforts, notes, projects.place
    ).builder()

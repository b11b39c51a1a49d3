"""A game or a state as nodes and edges with attributes."""

from collections.abc import Hashable
from typing import Any

from contribgames.model.export.view import View, records

Nodes = list[tuple[Hashable, dict[str, Any]]]
Links = list[tuple[Hashable, Hashable, dict[str, Any]]]


def nodes_and_links(view: View) -> tuple[Nodes, Links]:
    """A project of two is an edge. If any project has another size, each is a node, joined to its members."""
    nodes: Nodes = [(row.pop("player"), row) for row in records(view.players())]
    if view.is_graph:
        links: Links = [(row.pop("source"), row.pop("target"), row) for row in records(view.edges())]
        if view.state is not None:
            for source, _, row in links:
                row["source_player"] = source
        return nodes, links
    prefix = "project:"
    while any(str(name).startswith(prefix) for name, _ in nodes):
        prefix = "_" + prefix
    hubs = {project: f"{prefix}{number}" for number, project in enumerate(view.game.projects, 1)}
    nodes = [(name, row | {"kind": "player"}) for name, row in nodes]
    nodes += [(hubs[row["project"]], row | {"kind": "project"}) for row in records(view.projects())]
    return nodes, [(row.pop("player"), hubs[row.pop("project")], row) for row in records(view.memberships())]


def to_networkx(view: View) -> Any:
    import networkx as nx

    nodes, links = nodes_and_links(view)
    parallel = len({frozenset(link[:2]) for link in links}) < len(links)
    graph = nx.MultiGraph() if parallel else nx.Graph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from(links)
    return graph

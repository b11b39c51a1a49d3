"""Networks that other libraries hold in memory. None of those libraries is imported here."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from contribgames.errors import InputError
from contribgames.files.options import ReadOptions
from contribgames.files.readers import document, table
from contribgames.files.readers.matrix import gaps_of
from contribgames.files.readers.numbered import teams_of
from contribgames.files.tables.frames import is_frame, read_frame
from contribgames.model.construction.builder import GameBuilder
from contribgames.model.construction.documents import builder_of_document
from contribgames.model.construction.edges import EdgeRecords
from contribgames.model.construction.fields import Fields, own_parameters
from contribgames.model.construction.graphs import GraphRecords, graph_of_networkx
from contribgames.model.construction.numbers import Numbers
from contribgames.model.construction.teams import TeamRecords
from contribgames.model.construction.values import checked_id, is_masked, shown
from contribgames.model.game import Game
from contribgames.model.ids import Ids
from contribgames.runtime.arrays import Ints


def builder_of_object(thing: Any, name: str, options: ReadOptions) -> GameBuilder:
    libraries = {kind.__module__.partition(".")[0] for kind in type(thing).__mro__}
    if isinstance(thing, Game):
        return builder_of_document(thing.to_dict())
    if isinstance(thing, Mapping):
        return document.builder_of(thing, name, options)
    if is_frame(thing):
        return table.builder_of_table(read_frame(thing, name), options)
    if "networkx" in libraries:
        return graph_of_networkx(thing).builder(options.repeats)
    if "igraph" in libraries:
        return _of_igraph(thing).builder(options.repeats, labelled=True)
    if "xgi" in libraries:
        return _of_xgi(thing)
    if isinstance(thing, np.ndarray) or hasattr(thing, "tocoo"):
        return _of_matrix(thing, options)
    raise InputError("it is no file, table, matrix, graph or hypergraph that can be read")


def _of_igraph(graph: Any) -> GraphRecords:
    nodes = {vertex.index: vertex.attributes() for vertex in graph.vs}
    for values in nodes.values():  # In igraph, `name` is the id and `label` is only drawn.
        if "name" in values:
            values.pop("label", None)
    return GraphRecords(nodes, [(*edge.tuple, edge.attributes()) for edge in graph.es], graph.is_directed())


def _of_xgi(hypergraph: Any) -> GameBuilder:
    nodes, edges = list(hypergraph.nodes), list(hypergraph.edges)
    positions = {node: position for position, node in enumerate(nodes)}
    teams = [sorted(positions[node] for node in hypergraph.edges.members(edge)) for edge in edges]
    fields = Fields.of([hypergraph.edges[edge] for edge in edges], lambda at: f"edge {shown(edges[at])}")
    people = Fields.of([hypergraph.nodes[node] for node in nodes], lambda at: f"node {shown(nodes[at])}")
    rewards = fields.formulas()
    parameters = own_parameters(fields.numbers(), rewards is not None)
    players = Ids.of([checked_id(node, "a node") for node in nodes])
    projects = [checked_id(edge, "an edge") for edge in edges]
    player_of = np.array([player for team in teams for player in team], np.int32)
    project_of = np.array([project for project, team in enumerate(teams) for _ in team], np.int32)
    records = TeamRecords(players, projects, player_of, project_of, parameters, people.numbers(), rewards)
    return records.builder()


def _of_matrix(matrix: Any, options: ReadOptions) -> GameBuilder:
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise InputError("a matrix needs two dimensions and real entries")
    height, width = matrix.shape
    if isinstance(matrix, np.ndarray):
        if height != width and options.format != "incidence":
            raise InputError(
                "it is not square; use Game.from_arrays for edges, or format='incidence' for teams"
            )
        matrix = _complete(matrix, options.format == "incidence")
        rows, columns = np.nonzero(matrix)
        weights = matrix[rows, columns]
    else:
        entries = matrix.astype(np.float64).tocoo(copy=True)
        entries.sum_duplicates()
        entries.eliminate_zeros()
        rows, columns, weights = entries.row, entries.col, entries.data
    players = Ids.of(range(height))
    if height != width or options.format == "incidence":
        _refuse_gaps(np.stack([rows, columns], axis=1)[np.isnan(weights)])
        return teams_of(players, Ids.of(range(width)), rows, columns, [])
    parameters = Numbers({"weight": weights.astype(np.float64)})
    return EdgeRecords(players, np.stack([rows, columns], axis=1), parameters).builder(options.repeats)


def _complete(matrix: Any, is_incidence: bool) -> Any:
    """An entry that is NaN or masked may be an edge or none. As in a table, one triangle is enough."""
    entries = np.asarray(matrix)
    unknown = np.isnan(entries) | (matrix.mask if is_masked(matrix) else False)
    if not unknown.any():
        return entries
    _refuse_gaps(np.argwhere(unknown) if is_incidence else gaps_of(unknown))
    return np.where(unknown, 0, entries)


def _refuse_gaps(gaps: Ints) -> None:
    if len(gaps):
        raise InputError(f"the entry {gaps[0].tolist()} has no value: it is NaN or masked; 0 means no edge")

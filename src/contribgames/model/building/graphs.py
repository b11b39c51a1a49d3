"""Edges from a NetworkX graph."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from contribgames.errors import InputError
from contribgames.model.building.edges import Edges
from contribgames.model.building.values import checked_id, number_in
from contribgames.model.ids import Ids
from contribgames.runtime.arrays import Floats


def edges_of_networkx(graph: Any) -> Edges:
    if not all(hasattr(graph, name) for name in ("nodes", "edges", "is_multigraph")):
        raise InputError(f"expected a NetworkX graph, not {type(graph).__name__}")
    positions = {node: position for position, node in enumerate(graph)}
    records = list(graph.edges(data=True))
    ends = np.array([positions[node] for u, v, _ in records for node in (u, v)], np.int32).reshape(-1, 2)
    data = [record[2] for record in records]
    return Edges(
        Ids.of([checked_id(node, "a node") for node in graph]),
        ends,
        numeric_columns(data, skip=("id",)),
        numeric_columns([attributes for _, attributes in graph.nodes(data=True)]),
        rewards=formulas_in(record.get("reward") for record in data),
        notes=["The direction of edges is ignored."] if graph.is_directed() else [],
    )


def numeric_columns(records: Sequence[Mapping[Any, Any]], skip: Sequence[str] = ()) -> dict[str, Floats]:
    """Return a column for each key that has a number somewhere; it is NaN in the other records."""
    columns: dict[str, Floats] = {}
    for row, record in enumerate(records):
        for key, value in record.items():
            number = float(value) if isinstance(value, bool) else number_in(value)
            if number is not None and isinstance(key, str) and key not in skip:
                if key not in columns:
                    columns[key] = np.full(len(records), np.nan)
                columns[key][row] = number
    return columns


def formulas_in(values: Iterable[Any]) -> list[str | None] | None:
    """Return the projects' own formulas, or `None` if there are none."""
    formulas = [value if isinstance(value, str) and value else None for value in values]
    return formulas if any(formulas) else None

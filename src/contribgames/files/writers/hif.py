"""The Hypergraph Interchange Format."""

from collections.abc import Hashable
from typing import IO, Any

from contribgames.files.writers.document import dump
from contribgames.files.writers.job import Job
from contribgames.model.construction.documents import STAMP
from contribgames.model.export.view import Columns, records


def write(job: Job, stream: IO[bytes]) -> None:
    job.check_ids(_id)
    view = job.view
    document = {
        "network-type": "undirected",
        "metadata": {"format": STAMP},
        "nodes": _entries(view.players(), {"node": "player"}),
        "edges": _entries(view.projects(), {"edge": "project"}),
        "incidences": _entries(view.memberships(), {"edge": "project", "node": "player"}),
    }
    for edge in document["edges"]:
        # The standard has a place for the weight, but XGI reads only `attrs`.
        if isinstance(edge, dict) and "weight" in edge.get("attrs", ()):
            edge["weight"] = edge["attrs"]["weight"]
    dump(document, stream)


def _id(name: Hashable) -> Hashable:
    return name if type(name) in (str, int) else str(name)


def _entries(columns: Columns, ids: dict[str, str]) -> list[dict[str, Any]]:
    entries = []
    for row in records(columns):
        entry: dict[str, Any] = {key: _id(row.pop(column)) for key, column in ids.items()}
        entries.append(entry | {"attrs": row} if row else entry)
    return entries

"""JSON: our own files, the Hypergraph Interchange Format, and the node-link data of NetworkX."""

import json
from collections.abc import Hashable
from typing import IO, Any

from contribgames.errors import InputError
from contribgames.files.states import RESULT_FORMAT, STATE_FORMAT
from contribgames.files.writers.request import WriteRequest
from contribgames.model.construction.documents import STAMP, VERSION
from contribgames.model.export.view import Columns, GameView, has_parallel_links, nodes_and_links, rows_of
from contribgames.model.game import Game
from contribgames.model.state import State


def write_json(request: WriteRequest, stream: IO[bytes]) -> None:
    thing = request.thing
    if isinstance(thing, GameView):
        raise InputError("a game file needs rewards; give --reward, or use the format node-link or hif")
    if isinstance(thing, Game | State):
        request.check_ids(_json_id)
    _dump(_document(thing), stream)


def _document(thing: Any) -> dict[str, Any]:
    if isinstance(thing, Game):
        return thing.to_dict()
    if isinstance(thing, State):
        return {"format": STATE_FORMAT, "version": VERSION, "state": thing.to_records()}
    kind = type(thing).__name__.lower()
    document = {"format": RESULT_FORMAT, "version": VERSION, "kind": kind, **thing.to_dict()}
    # A verdict's own JSON has no state, and that of a deviation has only the movers' rows.
    if isinstance(getattr(thing, "state", None), State) and ("state" not in document or "after" in document):
        document["state"] = thing.state.to_records()
    return document


def _json_id(name: Hashable) -> Hashable:
    if isinstance(name, tuple):
        return tuple(map(_json_id, name))
    return name if isinstance(name, str | int | float) else str(name)


def _dump(document: dict[str, Any], stream: IO[bytes]) -> None:
    """Write one entry of each list to a line, which keeps a large file readable and comparable."""
    encoder = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=str)

    def encode(value: Any) -> str:
        try:
            return encoder.encode(value)
        except TypeError:
            return encoder.encode(_with_text_keys(value))

    def written(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n  " + ",\n  ".join(map(encode, value)) + "\n ]"
        return encode(value)

    body = ",\n ".join(f"{encode(key)}: {written(value)}" for key, value in document.items())
    # A lone surrogate becomes the escape that JSON has for it.
    stream.write(f"{{\n {body}\n}}\n".encode(errors="backslashreplace"))


def _with_text_keys(value: Any) -> Any:
    """Utilities are keyed by player, and a player may be a tuple."""
    if isinstance(value, dict):
        return {str(key): _with_text_keys(entry) for key, entry in value.items()}
    return list(map(_with_text_keys, value)) if isinstance(value, list) else value


def write_hif(request: WriteRequest, stream: IO[bytes]) -> None:
    request.check_ids(_hif_id)
    view = request.view
    document = {
        "network-type": "undirected",
        "metadata": {"format": STAMP},
        "nodes": _hif_entries(view.players(), {"node": "player"}),
        "edges": _hif_entries(view.projects(), {"edge": "project"}),
        "incidences": _hif_entries(view.memberships(), {"edge": "project", "node": "player"}),
    }
    for edge in document["edges"]:
        # The standard has a place for the weight, but XGI reads only `attrs`.
        if isinstance(edge, dict) and "weight" in edge.get("attrs", ()):
            edge["weight"] = edge["attrs"]["weight"]
    _dump(document, stream)


def _hif_id(name: Hashable) -> Hashable:
    return name if type(name) in (str, int) else str(name)


def _hif_entries(columns: Columns, ids: dict[str, str]) -> list[dict[str, Any]]:
    entries = []
    for row in rows_of(columns):
        entry: dict[str, Any] = {key: _hif_id(row.pop(column)) for key, column in ids.items()}
        entries.append(entry | {"attrs": row} if row else entry)
    return entries


def write_node_link(request: WriteRequest, stream: IO[bytes]) -> None:
    request.check_ids(_json_id)
    nodes, links = nodes_and_links(request.view)
    document = {
        "directed": False,
        "multigraph": has_parallel_links(links),
        "graph": {"format": STAMP},
        "nodes": [{"id": name, **values} for name, values in nodes],
        "edges": [{"source": source, "target": target, **values} for source, target, values in links],
    }
    _dump(document, stream)

"""What the writers of XML share."""

import re
from collections.abc import Iterable
from typing import Any

from contribgames.files.writers.job import Job
from contribgames.model.export.graphs import Links, Nodes, nodes_and_links

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", **{c: f"&#{ord(c)};" for c in "\t\n\r"}}
)
_TEXTS = ("project", "formula", "kind", "label", "source_player")


def graph_of(job: Job) -> tuple[Nodes, Links]:
    """Return the nodes, each with the label that Gephi shows, and the edges."""
    job.check_ids(_allowed, may_be_empty=False)
    nodes, links = nodes_and_links(job.view)
    return [(name, {"label": values.get("project", name), **values}) for name, values in nodes], links


def _allowed(value: Any) -> str:
    return _FORBIDDEN.sub("\ufffd", str(value))


def escaped(value: Any) -> str:
    return repr(value) if type(value) is float else _allowed(value).translate(_ESCAPES)


def types_of(records: Iterable[dict[str, Any]]) -> dict[str, str]:
    return {name: "string" if name in _TEXTS else "double" for record in records for name in record}

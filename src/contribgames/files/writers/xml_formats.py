"""GraphML and GEXF."""

import re
from collections.abc import Iterable
from typing import IO, Any

from contribgames.files.writers.request import WriteRequest
from contribgames.model.construction.documents import STAMP
from contribgames.model.export.view import Links, Nodes, nodes_and_links

# The values that GEXF keeps on the element itself.
_BUILT_IN = {"node": "label", "edge": "weight"}
_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", **{c: f"&#{ord(c)};" for c in "\t\n\r"}}
)
_TEXTS = ("project", "formula", "kind", "label", "source_player")


def write_graphml(request: WriteRequest, stream: IO[bytes]) -> None:
    nodes, links = _graph_of(request)
    lines = [_DECLARATION, '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">']
    lines.append('  <key id="format" for="graph" attr.name="format" attr.type="string"/>')
    keys: dict[tuple[str, str], str] = {}
    for owner, records in (("node", nodes), ("edge", links)):
        for name, kind in _types_of(record[-1] for record in records).items():
            key = keys[owner, name] = f"d{len(keys)}"
            lines.append(f'  <key id="{key}" for="{owner}" attr.name="{_escaped(name)}" attr.type="{kind}"/>')

    def data(owner: str, values: dict[str, Any]) -> str:
        return "".join(
            f'<data key="{keys[owner, name]}">{_escaped(value)}</data>' for name, value in values.items()
        )

    lines += ['  <graph edgedefault="undirected">', f'    <data key="format">{STAMP}</data>']
    lines += [f'    <node id="{_escaped(name)}">{data("node", values)}</node>' for name, values in nodes]
    lines += [
        f'    <edge source="{_escaped(source)}" target="{_escaped(target)}">{data("edge", values)}</edge>'
        for source, target, values in links
    ]
    stream.write("\n".join([*lines, "  </graph>", "</graphml>", ""]).encode())


def write_gexf(request: WriteRequest, stream: IO[bytes]) -> None:
    """Write version 1.2, which both Gephi and every NetworkX read."""
    nodes, links = _graph_of(request)
    lines = [
        _DECLARATION,
        '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">',
        f"  <meta><creator>contribgames</creator><description>{STAMP}</description></meta>",
        '  <graph mode="static" defaultedgetype="undirected">',
    ]
    keys: dict[tuple[str, str], int] = {}
    for owner, records in (("node", nodes), ("edge", links)):
        lines.append(f'    <attributes class="{owner}" mode="static">')
        for name, kind in _types_of(record[-1] for record in records).items():
            if name != _BUILT_IN[owner]:
                key = keys[owner, name] = len(keys)
                lines.append(f'      <attribute id="{key}" title="{_escaped(name)}" type="{kind}"/>')
        lines.append("    </attributes>")

    def element(owner: str, start: str, values: dict[str, Any]) -> str:
        own = _BUILT_IN[owner]
        start += f' {own}="{_escaped(values[own])}"' if own in values else ""
        others = [
            f'<attvalue for="{keys[owner, k]}" value="{_escaped(v)}"/>' for k, v in values.items() if k != own
        ]
        return f"      <{owner} {start}><attvalues>{''.join(others)}</attvalues></{owner}>"

    lines += ["    <nodes>", *(element("node", f'id="{_escaped(name)}"', values) for name, values in nodes)]
    lines += ["    </nodes>", "    <edges>"]
    lines += [
        element("edge", f'id="{number}" source="{_escaped(source)}" target="{_escaped(target)}"', values)
        for number, (source, target, values) in enumerate(links)
    ]
    stream.write("\n".join([*lines, "    </edges>", "  </graph>", "</gexf>", ""]).encode())


def _graph_of(request: WriteRequest) -> tuple[Nodes, Links]:
    """Return the nodes, each with the label that Gephi shows, and the edges."""
    request.check_ids(_allowed, may_be_empty=False)
    nodes, links = nodes_and_links(request.view)
    return [(name, {"label": values.get("project", name), **values}) for name, values in nodes], links


def _allowed(value: Any) -> str:
    return _FORBIDDEN.sub("\ufffd", str(value))


def _escaped(value: Any) -> str:
    return repr(value) if type(value) is float else _allowed(value).translate(_ESCAPES)


def _types_of(records: Iterable[dict[str, Any]]) -> dict[str, str]:
    return {name: "string" if name in _TEXTS else "double" for record in records for name in record}

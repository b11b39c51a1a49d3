"""GraphML."""

from typing import IO, Any

from contribgames.files.writers.job import Job
from contribgames.files.writers.markup import DECLARATION, escaped, graph_of, types_of
from contribgames.model.construction.documents import STAMP


def write(job: Job, stream: IO[bytes]) -> None:
    nodes, links = graph_of(job)
    lines = [DECLARATION, '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">']
    lines.append('  <key id="format" for="graph" attr.name="format" attr.type="string"/>')
    keys: dict[tuple[str, str], str] = {}
    for owner, records in (("node", nodes), ("edge", links)):
        for name, kind in types_of(record[-1] for record in records).items():
            key = keys[owner, name] = f"d{len(keys)}"
            lines.append(f'  <key id="{key}" for="{owner}" attr.name="{escaped(name)}" attr.type="{kind}"/>')

    def data(owner: str, values: dict[str, Any]) -> str:
        return "".join(
            f'<data key="{keys[owner, name]}">{escaped(value)}</data>' for name, value in values.items()
        )

    lines += ['  <graph edgedefault="undirected">', f'    <data key="format">{STAMP}</data>']
    lines += [f'    <node id="{escaped(name)}">{data("node", values)}</node>' for name, values in nodes]
    lines += [
        f'    <edge source="{escaped(source)}" target="{escaped(target)}">{data("edge", values)}</edge>'
        for source, target, values in links
    ]
    stream.write("\n".join([*lines, "  </graph>", "</graphml>", ""]).encode())

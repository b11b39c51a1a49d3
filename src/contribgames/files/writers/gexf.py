"""GEXF 1.2, the version that both Gephi and every NetworkX read."""

from typing import IO, Any

from contribgames.files.writers.job import Job
from contribgames.files.writers.markup import DECLARATION, escaped, graph_of, types_of
from contribgames.model.construction.documents import STAMP

# The values that GEXF keeps on the element itself.
_BUILT_IN = {"node": "label", "edge": "weight"}


def write(job: Job, stream: IO[bytes]) -> None:
    nodes, links = graph_of(job)
    lines = [
        DECLARATION,
        '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">',
        f"  <meta><creator>contribgames</creator><description>{STAMP}</description></meta>",
        '  <graph mode="static" defaultedgetype="undirected">',
    ]
    keys: dict[tuple[str, str], int] = {}
    for owner, records in (("node", nodes), ("edge", links)):
        lines.append(f'    <attributes class="{owner}" mode="static">')
        for name, kind in types_of(record[-1] for record in records).items():
            if name != _BUILT_IN[owner]:
                key = keys[owner, name] = len(keys)
                lines.append(f'      <attribute id="{key}" title="{escaped(name)}" type="{kind}"/>')
        lines.append("    </attributes>")

    def element(owner: str, start: str, values: dict[str, Any]) -> str:
        own = _BUILT_IN[owner]
        start += f' {own}="{escaped(values[own])}"' if own in values else ""
        others = [
            f'<attvalue for="{keys[owner, k]}" value="{escaped(v)}"/>' for k, v in values.items() if k != own
        ]
        return f"      <{owner} {start}><attvalues>{''.join(others)}</attvalues></{owner}>"

    lines += ["    <nodes>", *(element("node", f'id="{escaped(name)}"', values) for name, values in nodes)]
    lines += ["    </nodes>", "    <edges>"]
    lines += [
        element("edge", f'id="{number}" source="{escaped(source)}" target="{escaped(target)}"', values)
        for number, (source, target, values) in enumerate(links)
    ]
    stream.write("\n".join([*lines, "    </edges>", "  </graph>", "</gexf>", ""]).encode())

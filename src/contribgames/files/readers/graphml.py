"""GraphML, with or without its namespace."""

from typing import Any

from contribgames.errors import InputError
from contribgames.files.source import Source
from contribgames.files.xml_walker import Walker
from contribgames.model.construction.builder import GameBuilder
from contribgames.model.construction.cells import typed
from contribgames.model.construction.documents import check_stamp
from contribgames.model.construction.graphs import GraphRecords
from contribgames.model.construction.values import check_spread

_RECORDS = ("node", "edge", "hyperedge")


def read(source: Source) -> GameBuilder:
    reader = _Reader(source.name)
    reader.walk(source.text)
    return reader.graph().builder(source.options.repeats, labelled=True, decimal=source.options.decimal)


class _Record:
    __slots__ = ("attributes", "data", "label", "line", "members")

    def __init__(self, attributes: dict[str, str], line: int) -> None:
        self.attributes, self.line, self.label = attributes, line, ""
        self.data: dict[str, str] = {}
        self.members: list[str] = []


class _Reader(Walker):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name
        self.keys: list[dict[str, str]] = []
        self.records: dict[str, list[_Record]] = {kind: [] for kind in _RECORDS}
        self.open: list[_Record] = []
        self.key = ""
        self.graphs, self.directed = 0, False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        parent = self.path[-1]
        if tag == "data":
            self.key = attributes.get("key", "")
        elif tag in _RECORDS and parent == "graph":
            for needed in {"node": ("id",), "edge": ("source", "target")}.get(tag, ()):
                self.needed(attributes, needed, tag)
            self.open.append(_Record(attributes, self.line))
            if self.graphs == 1:
                self.records[tag].append(self.open[-1])
                self.directed |= attributes.get("directed") == "true"
        elif tag == "key":
            self.keys.append(attributes)
        elif tag == "endpoint" and parent == "hyperedge" and self.open:
            self.open[-1].members.append(self.needed(attributes, "node", tag))
        elif tag == "graph":
            self.graphs += not self.open
            self.directed |= self.graphs == 1 and attributes.get("edgedefault") == "directed"
        elif tag == "locator":
            raise self.error("a part of the graph lies in another file, which is not fetched")

    def end(self, tag: str, text: str) -> None:
        parent = self.path[-1]
        if tag == "data":
            if parent in _RECORDS and self.open and text.strip():
                self.open[-1].data[self.key] = text
            elif parent == "graph":
                check_stamp(text.strip())
        elif tag in _RECORDS and parent == "graph":
            self.open.pop()
        elif tag == "default" and parent == "key":
            self.keys[-1]["default"] = text.strip()
        elif tag == "NodeLabel" and self.open:  # yEd's labels
            self.open[-1].label = self.open[-1].label or text.strip()

    def values(self, kind: str) -> list[dict[str, Any]]:
        """Return each record's values under the keys' names, with the keys' defaults."""
        keys = [key for key in self.keys if "id" in key]
        own = [key for key in keys if key.get("for", "all") in (kind, "all")]
        names = {key["id"]: key.get("attr.name") or key["id"] for key in keys + own}
        defaults = {names[key["id"]]: key["default"] for key in own if key.get("default")}
        check_spread(len(defaults) * len(self.records[kind]), len(defaults) + len(self.records[kind]))
        floats = {names[key["id"]] for key in own if key.get("attr.type") in ("float", "double")}
        found = []
        for record in self.records[kind]:
            values = defaults | {names.get(key, key): text for key, text in record.data.items()}
            # Older tools write values as attributes of the element.
            for name in ("label", "weight", *["id"] * (kind != "node")):
                if name in record.attributes and (name not in values or values[name] is defaults.get(name)):
                    values[name] = record.attributes[name]
            for name in floats.intersection(values):
                values[name] = typed(values[name])
            if record.label:
                values.setdefault("label", record.label)
            found.append(values)
        return found

    def graph(self) -> GraphRecords:
        if not self.graphs:
            raise InputError("it has no <graph>")
        graph = GraphRecords(directed=self.directed, name=self.name)
        if self.graphs > 1:
            graph.notes.append(f"Read the first of {self.graphs} graphs.")
        for node, values in zip(self.records["node"], self.values("node"), strict=True):
            graph.add_node(node.attributes["id"], values)
        edges = list(zip(self.records["edge"], self.values("edge"), strict=True))
        if not self.records["hyperedge"]:
            for edge, values in edges:
                graph.add_edge(edge.attributes["source"], edge.attributes["target"], values, edge.line)
            return graph
        graph.notes.append("It has hyperedges, so each edge and hyperedge is a project of its own.")
        teams = edges + list(zip(self.records["hyperedge"], self.values("hyperedge"), strict=True))
        named = len({values.get("id") for _, values in teams} - {None}) == len(teams)
        for number, (team, values) in enumerate(teams, 1):
            project = values["id"] if named else f"e{number}"
            graph.nodes["project", number] = values | {"kind": "project", "project": project}
            ends = [team.attributes[end] for end in ("source", "target") if end in team.attributes]
            for member in team.members or ends:
                graph.add_edge(member, ("project", number), {}, team.line)
        return graph

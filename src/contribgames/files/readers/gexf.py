"""GEXF 1.1 to 1.3, Gephi's format."""

from typing import Any

from contribgames.errors import InputError
from contribgames.files.source import Source
from contribgames.files.xml_walker import Walker
from contribgames.model.construction.builder import GameBuilder
from contribgames.model.construction.cells import typed
from contribgames.model.construction.documents import check_stamp
from contribgames.model.construction.graphs import GraphRecords
from contribgames.model.construction.values import check_spread
from contribgames.runtime.text import counted

_TIMES = frozenset({"start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals"})


def read(source: Source) -> GameBuilder:
    reader = _Reader(source.name)
    reader.walk(source.text)
    if not reader.graphs:
        raise InputError("it has no <graph>")
    graph = reader.graph
    if reader.timed:
        graph.notes.append("Times are ignored: every node and edge counts.")
    if reader.graphs > 1:
        graph.notes.append(f"Read the first of {reader.graphs} graphs.")
    if reader.unweighted:
        graph.notes.append(f"GEXF's default weight of 1 applies to {counted(reader.unweighted, 'edge')}.")
    return graph.builder(source.options.repeats, labelled=True, decimal=source.options.decimal)


class _Reader(Walker):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.graph = GraphRecords(name=name)
        self.titles: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.floats: dict[str, set[str]] = {"node": set(), "edge": {"weight"}}
        self.open: list[tuple[str, dict[str, str], dict[str, Any]]] = []
        self.declaring, self.title = "node", ""
        self.graphs = self.unweighted = self.records = 0
        self.timed = self.is_ours = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.graphs += tag == "graph"
        if self.graphs > 1:
            return
        if tag == "attvalue" and self.open:
            kind, _, values = self.open[-1]
            key = attributes.get("for") or self.needed(attributes, "id", tag)
            title, value = self.titles[kind].get(key, key), self.needed(attributes, "value", tag)
            if values.setdefault(title, value) != value:
                values[title] = "(a value that changes over time)"
        elif tag in ("node", "edge"):
            self.open.append((tag, attributes, {}))
            self.timed |= not _TIMES.isdisjoint(attributes)
            self.graph.directed |= attributes.get("type") == "directed"
        elif tag == "attributes":
            self.declaring = "edge" if attributes.get("class") == "edge" else "node"
        elif tag == "attribute":
            key = self.needed(attributes, "id", tag)
            title = attributes.get("title") or key
            self.title = self.titles[self.declaring][key] = "weight" if title.lower() == "weight" else title
            if attributes.get("type") in ("float", "double", "bigdecimal"):
                self.floats[self.declaring].add(self.title)
        elif tag == "graph":
            self.graph.directed = attributes.get("defaultedgetype") == "directed"
            self.timed = attributes.get("mode") == "dynamic"

    def end(self, tag: str, text: str) -> None:
        if self.graphs > 1:
            return
        if tag in ("node", "edge"):
            self._add(*self.open.pop())
        elif tag == "default" and self.path[-1] == "attribute" and text.strip():
            self.defaults[self.declaring][self.title] = text
        elif tag == "description":
            self.is_ours = check_stamp(text.strip())

    def _add(self, kind: str, attributes: dict[str, str], values: dict[str, Any]) -> None:
        for name in ("label",) if kind == "node" else ("weight", "id"):
            if name in attributes:
                values.setdefault(name, attributes[name])
        if defaults := self.defaults[kind]:
            self.records += 1
            check_spread(self.records * len(defaults), self.records + len(defaults))
            values = defaults | values
        for name in self.floats[kind].intersection(values):
            values[name] = typed(values[name])
        if kind == "node":
            self.graph.add_node(self.needed(attributes, "id", kind), values)
            return
        if "weight" not in values and not self.is_ours:
            values["weight"] = "1"
            self.unweighted += 1
        ends = self.needed(attributes, "source", kind), self.needed(attributes, "target", kind)
        self.graph.add_edge(*ends, values, self.line)

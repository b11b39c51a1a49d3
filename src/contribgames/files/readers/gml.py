"""GML, as Newman, igraph, Gephi, yEd and NetworkX write it."""

import html
import re
from collections.abc import Iterator
from typing import Any

from contribgames.errors import InputError
from contribgames.files import limits
from contribgames.files.source import Source
from contribgames.model.construction.builder import GameBuilder
from contribgames.model.construction.cells import typed
from contribgames.model.construction.graphs import GraphRecords
from contribgames.model.construction.values import shown

# A quote inside a string is part of it unless a space or a bracket follows: some writers escape none.
# A key may be two words, as in Gephi's "Modularity Class 3".
_PAIR = re.compile(
    r"""(?>(?:\s++|\#[^\n]*+)*)(?:(\])|([^\W\d][\w.:-]*+(?:\ [^\W\d]\w*+(?=\ ["\d-]))?)
    (?>(?:\s++|\#[^\n]*+)*)
    (?:(\[)
      |"((?>(?:[^"\\]++|\\"(?![ \t]*+(?:[\n\]]|\Z))|\\|"(?![\s\]]|\Z))*))"
      |([^\s\[\]"]++))|(\Z)|(\S{1,40}))""",
    re.VERBOSE,
)
_ENTITY = re.compile(r"&#?\w{1,10};")
_RECORDS = ("node", "edge")


def read(source: Source) -> GameBuilder:
    graph = GraphRecords(name=source.name)
    for kind, values, line in _records(source.text, graph):
        try:
            if kind == "node":
                # A node without an id is valid: no edge can name it.
                name = (
                    values.pop("id", None) or str(values.get("label", "")) or f"(node {len(graph.nodes) + 1})"
                )
                graph.add_node(name, values)
            else:
                graph.add_edge(values.pop("source"), values.pop("target"), values, line)
        except KeyError as error:
            raise InputError(f"line {line}: the edge has no {error.args[0]}") from None
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
    return graph.builder(source.options.repeats, labelled=True, decimal=source.options.decimal)


def _records(text: str, graph: GraphRecords) -> Iterator[tuple[str, dict[str, Any], int]]:
    """Yield the nodes and edges of the first graph, each with its line."""
    path: list[str] = []
    values: dict[str, Any] = {}
    graphs, line, counted = 0, 1, 0
    for match in _PAIR.finditer(text):
        closes, key, opens, string, word, ends, _ = match.groups()
        inside = len(path) == 2 and graphs == 1 and path[1] in _RECORDS and path[0] == "graph"
        if opens:
            path.append(key.lower())
            graphs += path == ["graph"]
            if len(path) > limits.DEEPEST:
                raise limits.too_deep()
            if len(path) == 2:
                line += text.count("\n", counted, match.end())
                values, counted = {}, match.end()
        elif key and inside:
            _store(values, key, typed(word) if string is None else _unescaped(string), line)
        elif key:
            graph.directed |= path == ["graph"] and key == "directed" and word == "1"
        elif closes and path:
            if inside:
                yield path[1], values, line
            path.pop()
        elif ends is None:
            raise _syntax_error(text, match)
    if path:
        raise InputError("a bracket is not closed, so the file seems cut off")
    if not graphs:
        raise InputError("it has no 'graph [ ... ]'")
    if graphs > 1:
        graph.notes.append(f"Read the first of {graphs} graphs.")


def _store(values: dict[str, Any], key: str, value: str, line: int) -> None:
    if key.lower() in ("id", "source", "target"):
        key = key.lower()
        if values.setdefault(key, str(value)) != value:
            raise InputError(f"line {line}: the record has two values for {key!r}")
    elif key not in values:
        values[key] = value
    elif not values[key].endswith("; ..."):  # A key that is repeated holds a list, which is no number.
        values[key] += "; ..."


def _unescaped(string: str) -> str:
    string = string.replace('\\"', '"')
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), string) if "&" in string else string


def _syntax_error(text: str, match: re.Match[str]) -> InputError:
    line = text.count("\n", 0, match.end()) + 1
    cut = "; the file seems cut off" if "]" not in text[match.end() :] and not match[1] else ""
    found = shown(match[1] or match[7])
    return InputError(f"line {line}: not valid GML: expected a key and its value at {found}{cut}")

"""The edge lists of NetworkX's `write_edgelist`, whose lines end in a dictionary."""

import ast
import json
import re
from typing import Any

from contribgames.errors import InputError
from contribgames.files.source import Source
from contribgames.model.construction.builder import GameBuilder
from contribgames.model.construction.graphs import GraphRecords
from contribgames.model.construction.values import shown

_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")
_NOT_FINITE = re.compile(r"(?<=: )-?(?:nan|inf)(?=[,}])")
_TUPLES = re.compile(r"(\([^()]*\)) (\([^()]*\))")
_LONGEST_DICTIONARY = 100_000


def read(source: Source) -> GameBuilder:
    graph = GraphRecords(name=source.name)
    for number, line in enumerate(source.lined_text.split("\n"), 1):
        ends, brace, rest = line.strip().partition("{")
        if not brace and ends[:1] in ("", "#", "%"):
            continue
        names = _names(ends, source.options.delimiter)
        values = _values(brace + rest) if brace else {}
        if len(names) != 2 or not all(names) or not isinstance(values, dict):
            raise InputError(f"line {number}: expected two names and a dictionary, not {shown(line)}")
        graph.add_edge(names[0], names[1], values, number)
    return graph.builder(source.options.repeats)


def _names(ends: str, delimiter: str | None) -> list[str]:
    if ends[:1] == "(" and (tuples := _TUPLES.fullmatch(ends.strip())):
        return list(tuples.groups())
    mark = delimiter or ends[-1:]
    return [name.strip() for name in ends[:-1].split(mark)] if mark.strip(" ") else ends.split()


def _values(text: str) -> Any:
    if "np." in text:
        text = _NUMPY_SCALAR.sub(r"\1", text)
    try:
        return json.loads(text.replace("'", '"'))  # The usual case, and many times as fast.
    except ValueError:
        pass
    try:
        return ast.literal_eval(_NOT_FINITE.sub("None", text)) if len(text) < _LONGEST_DICTIONARY else None
    except (ValueError, SyntaxError, TypeError):
        return None

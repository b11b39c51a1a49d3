"""Pajek's networks (.net) and projects (.paj)."""

import re
from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from contribgames.errors import InputError
from contribgames.files import limits
from contribgames.files.source import Source
from contribgames.model.construction.builder import GameBuilder
from contribgames.model.construction.cells import Cells
from contribgames.model.construction.edges import EdgeRecords
from contribgames.model.construction.graphs import UNDIRECTED
from contribgames.model.construction.numbers import is_value, number_of, read_numbers
from contribgames.model.construction.values import places, shown
from contribgames.model.ids import Ids
from contribgames.runtime.text import counted

_WORD = re.compile(r'"((?>(?:[^"]|"(?!\s|$))*))"?|(\S+)')
_SECTION = re.compile(r"\*\s*([A-Za-z]*)(.*)")
_DRAWING_WORDS = ("ellipse", "box", "diamond", "triangle", "cross", "empty", "ic", "bc", "x_fact", "y_fact")
_LINKS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
_OTHERS = ("partition", "vector", "permutation", "cluster", "hierarchy", "description")

Lines = list[tuple[int, str]]


def read(source: Source) -> GameBuilder:
    network = _Network()
    for kind, rest, number, lines in _sections(source.lined_text, network.notes):
        try:
            network.line = number
            if kind == "vertices":
                network.read_vertices(rest.split(), lines)
            else:
                network.read_links(kind, lines)
        except InputError as error:
            raise InputError(f"line {network.line}: {error}") from None
    return network.edges(source).builder(source.options.repeats)


def _sections(text: str, notes: list[str]) -> Iterator[tuple[str, str, int, Lines]]:
    """Yield the sections of the first network: kind, the rest of the heading, its line, and the body."""
    sections: list[tuple[str, str, int, Lines]] = [("", "", 0, [])]
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.startswith("*") and (heading := _SECTION.match(line)):
            sections.append((heading[1].lower(), heading[2], number, []))
        elif line and not line.startswith(("%", "#", "/*")):
            sections[-1][3].append((number, line))
    started, previous = False, ""
    for kind, rest, number, lines in sections[1:]:
        if kind == "vertices" and previous not in _OTHERS:
            if started:
                notes.append("Read the first of several networks.")
                return
            started = True
            yield kind, rest, number, lines
        elif kind in _LINKS and started:
            yield kind, rest, number, lines
        elif kind in _LINKS or (started and kind not in (*_OTHERS, "vertices", "network", "end")):
            fault = "unknown" if started else "above *Vertices"
            raise InputError(f"line {number}: the section *{kind} is {fault}")
        previous = kind
    if not started:
        raise InputError("it has no *Vertices line")


def _words(line: str) -> list[str]:
    return [quoted or bare for quoted, bare in _WORD.findall(line)] if '"' in line else line.split()


class _Network:
    def __init__(self) -> None:
        self.count = self.first_mode = self.line = self.sections = 0
        self.base = 1
        self.labels: dict[int, str] = {}
        self.known: dict[str, int] = {}
        self.by_label: dict[str, int | None] = {}
        self.ends: list[int] = []
        self.weights: list[str] = []
        self.lines: list[int] = []
        self.notes: list[str] = []

    def read_vertices(self, sizes: list[str], lines: Lines) -> None:
        self.count = limits.declared(sizes[0], "vertices") if sizes else len(lines)
        if len(sizes) > 1 and sizes[1].isdigit():
            self.first_mode = min(limits.declared(sizes[1], "vertices"), self.count)
            self.notes.append("Both modes of this two-mode network are players.")
        self.base = int(all(line.split(None, 1)[0] != "0" for _, line in lines))
        for self.line, line in lines:
            number, *rest = _words(line)
            vertex, label = self.numbered(number), rest[0] if rest else ""
            if rest and '"' not in line:  # Without quotes, a label runs up to coordinates or options.
                more = takewhile(lambda word: not is_value(word) and word not in _DRAWING_WORDS, rest[1:])
                label = " ".join([label, *more])
            elif line.count('"') == 1:
                raise InputError("a quote opens and is not closed")
            if self.labels.setdefault(vertex, label.strip()) != label.strip():
                raise InputError(f"vertex {number} is listed twice")
            self.by_label[label] = None if label in self.by_label else vertex

    def is_vertex_number(self, word: str) -> bool:
        return word.isdecimal() and len(word) < 20 and 0 <= int(word) - self.base < self.count

    def numbered(self, word: str) -> int:
        if self.is_vertex_number(word):
            self.known[word] = int(word) - self.base
            return self.known[word]
        labelled = self.by_label.get(word)
        if labelled is None or word.isdecimal():
            raise InputError(f"{shown(word)} is not among the {self.count:,} vertices")
        return labelled

    def add(self, source: str, target: str, weight: str) -> None:
        known = self.known
        self.ends += (
            known[source] if source in known else self.numbered(source),
            known[target] if target in known else self.numbered(target),
        )
        self.weights.append(weight)
        self.lines.append(self.line)

    def read_links(self, kind: str, lines: Lines) -> None:
        self.sections += 1
        if lines and kind.startswith("arcs") and UNDIRECTED not in self.notes:
            self.notes.append(UNDIRECTED)
        if kind == "matrix":
            return self.read_matrix(lines)
        for self.line, line in lines:
            words = _words(line)
            if words[0].endswith(":") and len(words) > 1:  # The number of a relation.
                del words[0]
            if kind.endswith("list"):
                for target in words[1:]:
                    self.add(words[0], target.removeprefix("-"), "1")
            elif len(words) < 2:
                raise InputError("an edge needs two vertices; the file may be cut off")
            else:
                # A word or a time span in third place starts the drawing options.
                third = words[2] if len(words) > 2 else "1"
                is_option = (third[:1].isalpha() or third[:1] == "[") and not is_value(third)
                self.add(words[0], words[1], "1" if is_option else third)

    def read_matrix(self, lines: Lines) -> None:
        rows, columns = self.first_mode or self.count, self.count - self.first_mode
        entries = [(number, word) for number, line in lines for word in line.split()]
        if len(entries) != rows * columns:
            raise InputError(
                f"the matrix needs {rows * columns:,} entries and has {len(entries):,}; it may be cut off"
            )
        for at, (self.line, word) in enumerate(entries):
            if word != "0" and number_of(word.replace(",", "."), ".") != 0:
                row, column = divmod(at, columns)
                self.add(str(row + self.base), str(self.first_mode + column + self.base), word)

    def players(self) -> Ids:
        count, base, labels = self.count, self.base, {v: label for v, label in self.labels.items() if label}
        numbers = filter(self.is_vertex_number, labels.values())
        taken = any(int(number) - base not in labels for number in numbers)
        if taken or len(set(labels.values())) < len(labels):
            self.notes.append("The vertices' labels are not unique, so their numbers name the players.")
            labels = {}
        return Ids(count, lambda: [labels.get(vertex) or str(vertex + base) for vertex in range(count)])

    def edges(self, source: Source) -> EdgeRecords:
        if not self.sections and (self.count or self.labels):
            raise InputError("it has no *Edges, *Arcs or *Matrix section, so it seems cut off")
        if self.sections > 1 and self.weights:
            self.notes.append(f"The edges of all {counted(self.sections, 'section')} count.")
        origin = places(f"{source.name}, line", np.array(self.lines))
        weights = read_numbers({"weight": Cells(self.weights)}, origin, source.options.decimal)
        ends = np.array(self.ends, np.int32).reshape(-1, 2)
        return EdgeRecords(self.players(), ends, weights, notes=self.notes, origin=origin)

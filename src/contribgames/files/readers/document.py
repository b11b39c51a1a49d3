"""JSON: a game file, HIF or node-link data, told apart by their keys."""

from collections.abc import Mapping
from typing import Any

from contribgames.errors import InputError
from contribgames.files.options import ReadOptions
from contribgames.files.readers import hif, node_link
from contribgames.files.source import Source
from contribgames.model.construction.builder import GameBuilder
from contribgames.model.construction.documents import builder_of_document


def read(source: Source) -> GameBuilder:
    return builder_of(source.document, source.name, source.options)


def builder_of(document: Any, name: str, options: ReadOptions) -> GameBuilder:
    kind = options.format if options.format in ("game", "hif", "node-link") else _kind(document)
    if kind == "game":
        return builder_of_document(document)
    return (hif.builder_of if kind == "hif" else node_link.builder_of)(document, name, options)


def _kind(document: Any) -> str:
    keys = document.keys() if isinstance(document, Mapping) else set()
    if keys & {"status", "state"}:
        raise InputError("it holds a state or a result, and a game is needed here")
    if keys & {"format", "players", "projects"}:
        return "game"
    if keys & {"incidences", "network-type"}:
        return "hif"
    if keys & {"nodes", "links", "edges"}:
        return "node-link"
    raise InputError(
        "this JSON is no game file (with 'players' and 'projects'), no HIF (with 'incidences') "
        "and no node-link data (with 'nodes' and 'edges')"
    )

"""The formats. A new one is a file in `readers/` or `writers/`, and a line here."""

import importlib
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from contribgames.errors import InputError
from contribgames.runtime.text import listed, suggestion


class Format(NamedTuple):
    """`module` holds the code. A reader's `sign` matches the start of such a file, and of no other."""

    module: str
    suffixes: str = ""
    sign: str = ""


# Here and in the readers, groups repeat inside (?>...): before Python 3.11.5, a possessive group could
# end at the wrong place.
_XML = r"\s*+(?>(?:<[?!](?:--.*?-->|DOCTYPE[^\[>]*+\[.*?\]\s*+>|[^>]*+>)\s*+)*)<(?:[\w.-]+:)?"
_REMARKS = r"(?>(?:\s++|[#%][^\n]*+)*)"
_VERTICES = r"(?:[^\n]*+\n)*?[ \t]*+\* ?vertices(?>(?:[ \t]++\d++){0,2})[ \t]*+(?:[\n%]|\Z)"
_PAJEK = _REMARKS + r"\*network\s|" + _VERTICES

READERS = {
    "graphml": Format("graphml", ".graphml .graphmlz", _XML + r"graphml\b"),
    "gexf": Format("gexf", ".gexf", _XML + r"gexf\b"),
    "json": Format("document", ".json .hif", r'\s*(?:\{\s*(?:"|\}\s*\Z)|\[\s*(?:[\[{]|\]\s*\Z))'),
    "mtx": Format("matrix_market", ".mtx", r"\s*%+\s*MatrixMarket"),
    "konect": Format("konect", "", r"\s*% *(?:sym|asym|bip)(?: +[a-z]+)? *\n"),
    "pajek": Format("pajek", ".paj", _PAJEK),
    "gml": Format(
        "gml", ".gml", _REMARKS + r'(?:\w++[ \t]++(?:"[^"]*+"|[^\s\[]++)' + _REMARKS + r")*?graph\s*+\["
    ),
    "networkx-edges": Format("networkx_edges", "", _REMARKS + r"[^\n{\"]+[ ,;\t]\{(?:'[^\n]*)?\} *(?:\n|\Z)"),
    "table": Format("table"),
    "edges": Format("table"),
    "matrix": Format("table"),
    "memberships": Format("table"),
    "incidence": Format("table"),
    "hyperedges": Format("hyperedges"),
    "game": Format("document"),
    "hif": Format("document"),
    "node-link": Format("document"),
}

WRITERS = {
    "hif": Format("hif", ".hif .hif.json"),
    "json": Format("document", ".json"),
    "csv": Format("delimited", ".csv"),
    "tsv": Format("delimited", ".tsv"),
    "xlsx": Format("workbook", ".xlsx"),
    "parquet": Format("parquet", ".parquet"),
    "graphml": Format("graphml", ".graphml"),
    "gexf": Format("gexf", ".gexf"),
    "node-link": Format("node_link"),
}

_OTHER_NAMES = {
    **dict.fromkeys(("csv", "tsv", "txt", "xlsx", "parquet"), "table"),
    **dict.fromkeys(("edgelist", "edge-list"), "edges"),
    **dict.fromkeys(("matrix-market", "matrixmarket"), "mtx"),
    "adjacency": "matrix",
    "net": "pajek",
    "nodelink": "node-link",
}

# These would pass for edge lists, and mean something else.
_LOOKALIKES = {".adjlist": "a list of neighbours", ".lgl": "LGL", ".sif": "Cytoscape's SIF"}


def reader_name(format: Any) -> str:
    name = _spelled(format)
    return _known(_OTHER_NAMES.get(name, name), READERS, "read")


def recognised(start: str, suffix: str) -> str:
    """The content decides; the name only says how to complain about content that fits no format."""
    for name, reader in READERS.items():
        if reader.sign and re.match(reader.sign, start, re.IGNORECASE | re.DOTALL):
            return name
    if re.match(r"\s*<(?:[?!]|html|graph\b|svg)", start, re.IGNORECASE) and suffix not in (
        ".graphml",
        ".gexf",
    ):
        raise InputError("it is XML or a web page, but neither GraphML nor GEXF")
    if foreign := re.match(
        _REMARKS
        + r"(?:/\*.*?\*/\s*)?(?:LEDA\.GRAPH|(?:strict )?(?:di)?graph\b[^\n,;]*\{"
        + r"|dl\s+n\s*=|nodedef>|\*node data|p (?:cnf|edge) \d|version https://git-lfs)",
        start,
        re.IGNORECASE,
    ):
        raise InputError(
            f"it starts with {foreign[0].split(chr(10))[-1]!r}, which is of no format that can be read"
        )
    if suffix in _LOOKALIKES:
        raise InputError(
            f"its name says that it is {_LOOKALIKES[suffix]}, which cannot be read; "
            "if it has one edge to a line, give --format edges"
        )
    return next((name for name, reader in READERS.items() if suffix in reader.suffixes.split()), "table")


def writer_name(path: str, format: Any) -> str:
    if format is not None:
        return _known({"game": "json"}.get(_spelled(format), _spelled(format)), WRITERS, "write")
    for name, writer in WRITERS.items():
        if path.lower().removesuffix(".gz").endswith(tuple(writer.suffixes.split())):
            return name
    suffixes = [suffix for writer in WRITERS.values() for suffix in writer.suffixes.split()]
    raise InputError(f"cannot tell the format of {path}; end its name in one of {listed(suffixes, most=20)}")


def module_of(package: str, format: Format) -> Any:
    return importlib.import_module(f"contribgames.files.{package}.{format.module}")


def _spelled(format: Any) -> str:
    return str(format).lower().lstrip(".").replace("_", "-")


def _known(name: str, known: Iterable[str], verb: str) -> str:
    if name not in known:
        names = listed(list(known), most=30)
        raise InputError(
            f"cannot {verb} the format {name!r}; the formats are {names}.{suggestion(name, known)}"
        )
    return name

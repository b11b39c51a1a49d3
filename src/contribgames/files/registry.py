"""The formats, each imported on first use. A new one is code in `readers/` or `writers/`, and a line here."""

import pkgutil
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from contribgames.errors import InputError
from contribgames.runtime.text import listed, suggestion


class Reader(NamedTuple):
    """`module` has a function `read`. `signature` matches the start of such a file, and of no other."""

    module: str
    suffixes: str = ""
    signature: str = ""

    def load(self) -> Any:
        return pkgutil.resolve_name(f"contribgames.files.readers.{self.module}:read")


class Writer(NamedTuple):
    function: str
    suffixes: str = ""

    def load(self) -> Any:
        return pkgutil.resolve_name(f"contribgames.files.writers.{self.function}")


# Here and in the readers, groups repeat inside (?>...): before Python 3.11.5, a possessive group could
# end at the wrong place.
_XML = r"\s*+(?>(?:<[?!](?:--.*?-->|DOCTYPE[^\[>]*+\[.*?\]\s*+>|[^>]*+>)\s*+)*)<(?:[\w.-]+:)?"
_COMMENTS = r"(?>(?:\s++|[#%][^\n]*+)*)"
_VERTICES = r"(?:[^\n]*+\n)*?[ \t]*+\* ?vertices(?>(?:[ \t]++\d++){0,2})[ \t]*+(?:[\n%]|\Z)"
_PAJEK = _COMMENTS + r"\*network\s|" + _VERTICES
_UNREADABLE = (
    _COMMENTS + r"(?:/\*.*?\*/\s*)?(?:LEDA\.GRAPH|(?:strict )?(?:di)?graph\b[^\n,;]*\{"
    r"|dl\s+n\s*=|nodedef>|\*node data|p (?:cnf|edge) \d|version https://git-lfs)"
)

READERS = {
    "graphml": Reader("graphml", ".graphml .graphmlz", _XML + r"graphml\b"),
    "gexf": Reader("gexf", ".gexf", _XML + r"gexf\b"),
    "json": Reader("document", ".json .hif", r'\s*(?:\{\s*(?:"|\}\s*\Z)|\[\s*(?:[\[{]|\]\s*\Z))'),
    "mtx": Reader("matrix_market", ".mtx", r"\s*%+\s*MatrixMarket"),
    "konect": Reader("konect", "", r"\s*% *(?:sym|asym|bip)(?: +[a-z]+)? *\n"),
    "pajek": Reader("pajek", ".paj", _PAJEK),
    "gml": Reader(
        "gml", ".gml", _COMMENTS + r'(?:\w++[ \t]++(?:"[^"]*+"|[^\s\[]++)' + _COMMENTS + r")*?graph\s*+\["
    ),
    "networkx-edges": Reader(
        "networkx_edges", "", _COMMENTS + r"[^\n{\"]+[ ,;\t]\{(?:'[^\n]*)?\} *(?:\n|\Z)"
    ),
    "table": Reader("table"),
    "edges": Reader("table"),
    "matrix": Reader("table"),
    "memberships": Reader("table"),
    "incidence": Reader("table"),
    "hyperedges": Reader("hyperedges"),
    "game": Reader("document"),
    "hif": Reader("document"),
    "node-link": Reader("document"),
}

WRITERS = {
    "hif": Writer("json_formats:write_hif", ".hif .hif.json"),
    "json": Writer("json_formats:write_json", ".json"),
    "csv": Writer("tables:write_delimited", ".csv"),
    "tsv": Writer("tables:write_delimited", ".tsv"),
    "xlsx": Writer("workbook:write_xlsx", ".xlsx"),
    "parquet": Writer("tables:write_parquet", ".parquet"),
    "graphml": Writer("xml_formats:write_graphml", ".graphml"),
    "gexf": Writer("xml_formats:write_gexf", ".gexf"),
    "node-link": Writer("json_formats:write_node_link"),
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


def reader_name(format: Any) -> str | None:
    name = _spelled(format)
    return None if format is None else _known(_OTHER_NAMES.get(name, name), READERS, "read")


def recognised(start: str, suffix: str) -> str:
    """The content decides; the name only says how to complain about content that fits no format."""
    for name, reader in READERS.items():
        if reader.signature and re.match(reader.signature, start, re.IGNORECASE | re.DOTALL):
            return name
    is_markup = re.match(r"\s*<(?:[?!]|html|graph\b|svg)", start, re.IGNORECASE)
    if is_markup and suffix not in (".graphml", ".gexf"):
        raise InputError("it is XML or a web page, but neither GraphML nor GEXF")
    if foreign := re.match(_UNREADABLE, start, re.IGNORECASE):
        last_line = foreign[0].rpartition("\n")[2]
        raise InputError(f"it starts with {last_line!r}, which is of no format that can be read")
    if suffix in _LOOKALIKES:
        raise InputError(
            f"its name says that it is {_LOOKALIKES[suffix]}, which cannot be read; "
            "if it has one edge to a line, give --format edges"
        )
    return next((name for name, reader in READERS.items() if suffix in reader.suffixes.split()), "table")


def writer_name(path: str, format: Any) -> str:
    if format is not None:
        return _known({"game": "json"}.get(_spelled(format), _spelled(format)), WRITERS, "write")
    if path == "-":
        return "json"
    for name, writer in WRITERS.items():
        if path.lower().removesuffix(".gz").endswith(tuple(writer.suffixes.split())):
            return name
    suffixes = [suffix for writer in WRITERS.values() for suffix in writer.suffixes.split()]
    raise InputError(f"cannot tell the format of {path}; end its name in one of {listed(suffixes, most=20)}")


def _spelled(format: Any) -> str:
    return str(format).lower().lstrip(".").replace("_", "-")


def _known(name: str, known: Iterable[str], verb: str) -> str:
    if name not in known:
        names, hint = listed(list(known), most=30), suggestion(name, known)
        raise InputError(f"cannot {verb} the format {name!r}; the formats are {names}.{hint}")
    return name

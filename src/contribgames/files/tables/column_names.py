"""The column names that say what a table holds."""

import re
from collections.abc import Sequence

_ENDS = {
    "source": ("target", "destination", "dest", "cible"),
    "from": ("to",),
    "src": ("dst", "dest", "tgt", "trg"),
    "origin": ("destination",),
    "sender": ("receiver", "recipient"),
    "ego": ("alter",),
    "head": ("tail",),
    "citing": ("cited",),
    "follower": ("followee",),
    "von": ("nach",),
    "quelle": ("ziel",),
    "origen": ("destino",),
    "origem": ("destino",),
    "u": ("v",),
    "i": ("j",),
}
_FILLER = re.compile(r"(?<=.)(?:node|vertex|id|name)+$")
_NUMBERED = re.compile(r"(.{2,}?|[vx](?=1))(1|a|x|i|one|from)")
_SECOND = {"1": "2", "a": "b", "x": "y", "i": "j", "one": "two", "from": "to"}

PLAYERS = ("player", "member", "person", "author", "actor", "user", "node", "name", "id", "label")
PROJECTS = ("project", "team", "group", "committee", "hyperedge", "edge")
ROLES = {*PLAYERS, "friend", "partner", "coauthor", "colleague", "contact", "student", "advisor", "employee"}
ROLES |= {"manager", "parent", "child", "character", "vertex", "neighbor", "neighbour", "first", "second"}
ROLES |= {"club", "paper", "movie", "event", "item", "speaker", "listener", "supervisor", "mentor"}
AMOUNTS = ("weight", "value", "count", "strength", "budget", "effort")
TOTALS = ("total", "totals", "sum", "grand total")


def key_of(name: str) -> str:
    """Make "From node ID" and "from" the same."""
    return _FILLER.sub("", re.sub(r"[\W_]+", "", name[:100].casefold()))


def find(header: Sequence[str], words: Sequence[str]) -> int | None:
    """Return the column that the earliest of the words names."""
    exact, keys = [name.casefold() for name in header], [key_of(name) for name in header]
    for word in words:
        if word in keys:
            return exact.index(word) if word in exact else keys.index(word)
    return None


def named_ends(header: Sequence[str]) -> tuple[int, int] | None:
    """Return the columns of an edge's ends, if their names are customary."""
    keys = {key_of(name) for name in header}
    for first, seconds in _ENDS.items():
        # Among many columns, single letters are more likely the labels of a matrix.
        if first in keys and (len(first) > 1 or len(header) < 6):
            source, target = find(header, [first]), find(header, seconds)
            if source is not None and target is not None:
                return source, target
    return None


def paired_ends(header: Sequence[str]) -> tuple[int, int, str] | None:
    """Return two columns such as "author1" and "author2", and their common stem."""
    keys = [key_of(name) for name in header[:50]]
    for at, key in enumerate(keys):
        if (match := _NUMBERED.fullmatch(key)) and (other := match[1] + _SECOND[match[2]]) in keys:
            return at, keys.index(other), match[1]
    return None


def team_columns(header: Sequence[str]) -> tuple[int, int] | None:
    """Return the columns of the player and the project, if their names leave no doubt."""
    player, project = find(header, PLAYERS[:3]), find(header, PROJECTS[:5])
    return None if player is None or project is None else (player, project)

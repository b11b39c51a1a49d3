"""Writes games, states and results."""

import errno
import io
import os
import sys
import zlib
from dataclasses import replace
from typing import Any

from contribgames.errors import InputError
from contribgames.files import registry
from contribgames.files.atomic import replacing
from contribgames.files.loading import game_of, load_builder
from contribgames.files.options import ReadOptions
from contribgames.files.writers.request import WriteRequest
from contribgames.model.construction.values import shown
from contribgames.model.export.view import check_table
from contribgames.model.game import Game
from contribgames.model.results import Result
from contribgames.model.state import State

_TABULAR = ("csv", "tsv", "xlsx", "parquet")
_GZIP = 16 + zlib.MAX_WBITS
_PIECE = 2**20


def save(
    thing: Game | State | Result,
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    table: str | None = None,
) -> tuple[str, ...]:
    """Write a game, a state or a result. A failure leaves an older file as it was.

    Parameters
    ----------
    thing
        A game, a state or a result. Only JSON holds a whole result; the other formats hold its state.
    path
        The file, or "-" for standard output. The name picks the format: .json, .csv, .tsv, .xlsx, .parquet,
        .graphml, .gexf or .hif, each with .gz if wanted.
    format
        Overrides the name: "json", "csv", "tsv", "xlsx", "parquet", "graphml", "gexf", "hif" or
        "node-link". Standard output gets JSON by default.
    table
        For CSV, TSV, xlsx and Parquet: "efforts", "players" or "projects", or a simulation's "moves",
        "welfare" or "runs". The default is the projects of a game and the efforts of a state; a workbook
        gets a sheet for each table.

    Returns
    -------
    tuple of str
        Notes on what the format cannot hold. It is empty if what was saved reads back equal.

    Raises
    ------
    InputError
        If the format is unknown or cannot hold the thing, or the file cannot be written.

    Examples
    --------
    >>> game = Game.from_arrays(["a"], ["b"], reward="x*y", budget=2)
    >>> notes = save(game, "-", format="csv", table="players")
    player,budget
    a,2
    b,2
    """
    if not isinstance(thing, Game | State | Result):
        raise InputError(f"save takes a game, a state or a result, and then a path; not {shown(thing)}")
    return _write(thing, path, format, table)


def convert(
    source: Any,
    path: str | os.PathLike[str],
    *,
    to: str | None = None,
    table: str | None = None,
    reward: str | None = None,
    budget: Any = None,
    **reading: Any,
) -> tuple[str, ...]:
    """Read as `load_game` does and save, but let a network go without a reward. Return all the notes."""
    check_format(path, to, table)
    options = ReadOptions(**reading)
    builder = load_builder(source, options)
    bare = reward is None and not any(builder.rewards or ()) and len(builder.members) > 0
    game = game_of(builder, source, "0" if bare else reward, budget, options)
    notes = list(game.notes)
    if bare and game._indexed.network.all_pairs and not game._indexed.network.is_simple_graph:
        notes.append("Without a reward, parallel projects read back as one, unless you give --repeats keep.")
    return (*notes, *_write(replace(game._view(), with_rewards=False) if bare else game, path, to, table))


def check_format(path: str | os.PathLike[str], format: str | None = None, table: str | None = None) -> str:
    """Return the format that `save` would write, so that a wrong name is refused before any long work."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"the path must be text or a Path, not {shown(path)}")
    name = registry.writer_name(os.fspath(path), format)
    check_table(table)
    if table is not None and name not in _TABULAR:
        raise InputError(f"a table is written as CSV, TSV, xlsx or Parquet, not as {name}")
    return name


def _write(
    thing: Any, path: str | os.PathLike[str], format: str | None, table: str | None
) -> tuple[str, ...]:
    request, buffer = WriteRequest(thing, check_format(path, format, table), table), io.BytesIO()
    try:
        registry.WRITERS[request.format].load()(request, buffer)
    except UnicodeEncodeError:
        raise InputError(
            f"a name is not valid Unicode, so {request.format} cannot hold it; JSON can"
        ) from None
    if request.format != "json" and hasattr(thing, "worst_state"):
        request.notes.append(
            "The file holds the worst equilibrium found; JSON also holds the best and the optimum."
        )
    data = buffer.getvalue()
    if os.fspath(path) == "-":
        _print(data)
    else:
        with replacing(os.path.expanduser(path)) as temporary:
            temporary.write_bytes(_packed(data) if temporary.suffix.lower() == ".gz" else data)
    return tuple(request.notes)


def _packed(data: bytes) -> bytes:
    """Pack piece by piece, since Ctrl-C is seen only between two calls."""
    packer = zlib.compressobj(6, wbits=_GZIP)
    pieces = [packer.compress(data[start : start + _PIECE]) for start in range(0, len(data), _PIECE)]
    return b"".join([*pieces, packer.flush()])


def _print(data: bytes) -> None:
    if sys.stdout is None:
        raise InputError("cannot write to standard output: it is closed")
    sys.stdout.flush()
    if hasattr(sys.stdout, "buffer"):
        # An unbuffered stream may take only a part, and tells the cause at the next write.
        rest = memoryview(data)
        while rest:
            if not (written := sys.stdout.buffer.write(rest)):
                raise BlockingIOError(errno.EAGAIN, os.strerror(errno.EAGAIN))
            rest = rest[written:]
    else:
        sys.stdout.write(data.decode(errors="replace"))
    sys.stdout.flush()

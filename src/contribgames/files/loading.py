"""From a file or an object to a game."""

import gc
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from contribgames.catalog.registry import example_from_spec
from contribgames.errors import InputError
from contribgames.files import registry
from contribgames.files.budgets import resolved_budget
from contribgames.files.options import ReadOptions
from contribgames.files.source import Source, is_file, name_of, naming, opened
from contribgames.files.tables.open_table import is_parquet, is_workbook
from contribgames.model.construction.builder import Budget, GameBuilder
from contribgames.model.game import Game, build_game

EXAMPLE = "example:"


def load_game(
    source: Any,
    *,
    reward: str | None = None,
    budget: Budget | os.PathLike[str] = None,
    format: str | None = None,
    source_column: str | int | None = None,
    target_column: str | int | None = None,
    player_column: str | int | None = None,
    project_column: str | int | Sequence[str | int] | None = None,
    budget_column: str | int | None = None,
    repeats: str | None = None,
    header: bool | None = None,
    comments: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> Game:
    """Read a game, or a network that `reward` and `budget` make a game of.

    The content decides whatever the options leave open, and the game's `notes` list those decisions. A
    column or a sheet is given by its name, or by its number from 1.

    Parameters
    ----------
    source
        A path, "-" for standard input, an open file, "example:NAME", the dictionary of a game file, a
        pandas or Polars data frame, a NumPy or SciPy matrix, or a graph of NetworkX, igraph or XGI. A file
        may be packed with gzip, bzip2 or xz.
    reward
        The formula of every project's reward, in which numeric columns and attributes are parameters. It
        replaces any rewards in the input, and is needed if there are none.
    budget
        A number, the name of a player attribute, a mapping from players to numbers, or a table of players
        as a path or a data frame. By default the attribute `budget`, or else 1.
    format
        One of "game", "edges", "matrix", "memberships", "incidence", "hyperedges", "networkx-edges", "gml",
        "graphml", "gexf", "pajek", "mtx", "konect", "node-link" and "hif". "table" and "json" leave the
        kind to the content. Only "hyperedges" is never detected.
    source_column
        In a list of edges, the column of one end.
    target_column
        In a list of edges, the column of the other end.
    player_column
        In a list of memberships, the column of the player.
    project_column
        In a list of memberships, the column of the project, or several that make one id together.
    budget_column
        In the table of players, the column of the budgets.
    repeats
        What becomes of several records of one pair. "sum", "max", "mean" and "first" merge them into one
        project, and say which values it takes; "keep" makes them parallel projects; "error" refuses them.
        By default they are summed, unless every record has its reverse with the same values: then each pair
        counts once.
    header
        Whether a table's first row names its columns.
    comments
        Whether lines that start with # or % are skipped.
    delimiter
        The character between cells, or "tab" or "space".
    decimal
        The decimal mark, "." or ",".
    encoding
        The text's encoding, such as "cp1250". By default UTF-8, or else Windows-1252. A byte-order mark
        overrides it.
    sheet
        The sheet of a workbook.

    Returns
    -------
    Game
        The game. Ids in text files are text.

    Raises
    ------
    InputError
        If the input cannot be read, or is ambiguous. The message names the place, and the option that
        settles it.
    FormulaError
        If a reward cannot be read, or is not valid.

    Examples
    --------
    >>> import io
    >>> edges = io.StringIO("source,target,weight\\nAda,Ben,3\\nBen,Cy,2\\n")
    >>> load_game(edges, reward="weight*x*y", budget=1)
    <Game of 3 players and 2 projects>
    """
    options = ReadOptions(
        format=format,
        source_column=source_column,
        target_column=target_column,
        player_column=player_column,
        project_column=project_column,
        budget_column=budget_column,
        repeats=repeats,
        header=header,
        comments=comments,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
    )
    if isinstance(source, str) and source.startswith(EXAMPLE):
        source = example_from_spec(source.removeprefix(EXAMPLE))
    if isinstance(source, Game) and reward is None and budget is None:
        return source
    return game_of(load_builder(source, options), source, reward, budget, options)


def game_of(builder: GameBuilder, source: Any, reward: str | None, budget: Any, options: ReadOptions) -> Game:
    budget = resolved_budget(budget, builder, options)
    with naming(name_of(source) if is_file(source) else None):
        return build_game(builder, reward, budget)


def load_builder(source: Any, options: ReadOptions) -> GameBuilder:
    """Read a network with all its numeric columns, before any reward is compiled."""
    options = replace(options, format=registry.reader_name(options.format))
    if isinstance(source, str) and source.startswith(EXAMPLE):
        source = example_from_spec(source.removeprefix(EXAMPLE))
    with naming(name_of(source)), _without_collection():
        if is_file(source):
            return builder_of_source(opened(source, options))
        from contribgames.files.readers.objects import builder_of_object

        return builder_of_object(source, name_of(source), options)


def format_of(source: Source) -> str:
    if source.options.format is not None:
        return source.options.format
    if is_workbook(source) or is_parquet(source):
        return "table"
    return registry.recognised(source.text[:100_000], source.suffix)


def builder_of_source(source: Source) -> GameBuilder:
    reader = registry.READERS[format_of(source)]
    if reader.module != "table" and (source.options.end_columns or source.options.team_columns):
        raise InputError(f"the column options are for tables, and this is read as {format_of(source)}")
    builder: GameBuilder = reader.load()(source)
    builder.notes = source.notes + builder.notes
    return builder


@contextmanager
def _without_collection() -> Iterator[None]:
    """Readers make millions of small containers and no garbage; looking for some would double their time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()

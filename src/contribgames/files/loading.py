"""From a file or an object to a game."""

import gc
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from contribgames.errors import InputError
from contribgames.files import registry
from contribgames.files.budgets import resolved_budget
from contribgames.files.options import Options
from contribgames.files.source import Source, is_file, name_of, naming, opened
from contribgames.files.tables.opening import is_parquet, is_workbook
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

    `source` is a path, "-" for standard input, an open file, "example:NAME", a data frame, a matrix,
    or a graph of NetworkX, igraph or XGI. `budget` is a number, the name of a player attribute, a
    mapping, or a table of players (a path or a data frame). The content decides whatever the other
    options leave open, and `game.notes` lists those decisions. `repeats` says how to merge the records
    of one pair: "sum", "max", "mean", "first", "keep" or "error".

    >>> import io
    >>> edges = io.StringIO("source,target,weight\\nAda,Ben,3\\nBen,Cy,2\\n")
    >>> load_game(edges, reward="weight*x*y", budget=1)
    <Game of 3 players and 2 projects>
    """
    options = Options(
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
        source = _example(source)
    if isinstance(source, Game) and reward is None and budget is None:
        return source
    return finished(load_builder(source, options), source, reward, budget, options)


def finished(builder: GameBuilder, source: Any, reward: str | None, budget: Any, options: Options) -> Game:
    budget = resolved_budget(budget, builder, options)
    with naming(name_of(source) if is_file(source) else None):
        return build_game(builder, reward, budget)


def load_builder(source: Any, options: Options) -> GameBuilder:
    """Read a network with all its numeric columns, before any reward is compiled."""
    options = replace(
        options, format=None if options.format is None else registry.reader_name(options.format)
    )
    if isinstance(source, str) and source.startswith(EXAMPLE):
        source = _example(source)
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


def _example(spec: str) -> Game:
    from contribgames import catalog

    return catalog.example_from_spec(spec.removeprefix(EXAMPLE))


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

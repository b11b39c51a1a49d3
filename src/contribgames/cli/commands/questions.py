"""The commands that ask one question about a game, and print the result."""

from typing import Annotated

import typer

import contribgames as cg
from contribgames.cli import options
from contribgames.cli.output import Output
from contribgames.errors import InputError

_searching = options.options_under("Searching")
_ALPHA_HELP = "Also find the least factor for which the state is an approximate equilibrium."


def describe(source: options.GameSource, output: Output) -> int:
    """Show a game's size and class, and what theory guarantees for it."""
    if output.format not in (None, "json"):
        raise InputError(
            "a description is written as JSON only; for a table or a picture of the game, use convert"
        )
    return output.deliver(cg.describe(source.load(with_notes=False)))  # The description holds the notes.


def solve(
    source: options.GameSource, search: options.SearchOptions, output: Output, closest: options.Closest = True
) -> int:
    """Find an equilibrium, or show that there is none."""
    return output.deliver(cg.solve(output.fitting(source.load()), closest=closest, **vars(search)))


def check(
    source: options.GameSource,
    state: Annotated[
        str,
        typer.Argument(metavar="STATE", help="A table of efforts, a saved result, -, or example:NAME:STATE."),
    ],
    reader: options.StateReader,
    search: options.SearchOptions,
    output: Output,
    alpha: Annotated[bool, _searching(None, _ALPHA_HELP, "--alpha")] = False,
) -> int:
    """Say whether a state is stable, or who would move."""
    if source.game == state == "-":
        raise InputError("only one of GAME and STATE can come from standard input")
    game = source.load()
    judged = output.fitting(reader.load(output.fitting(game), state))
    return output.deliver(cg.check(game, judged, alpha=alpha, **vars(search)))


def optimum(
    source: options.GameSource, output: Output, time_limit: options.TimeLimit = options.DEFAULT_TIME_LIMIT
) -> int:
    """Find the state of the greatest welfare, with an upper bound."""
    return output.deliver(cg.optimum(output.fitting(source.load()), time_limit=time_limit))


def prices(source: options.GameSource, search: options.SearchOptions, output: Output) -> int:
    """Compare the worst and the best equilibrium with the optimum."""
    return output.deliver(cg.prices(output.fitting(source.load()), **vars(search)))

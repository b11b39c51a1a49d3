"""`contribgames check`."""

from typing import Annotated

import typer

import contribgames as cg
from contribgames.cli.options import Search, Source
from contribgames.cli.output import Output
from contribgames.cli.states import StateReader
from contribgames.errors import InputError


def check(
    source: Source,
    state: Annotated[
        str,
        typer.Argument(metavar="STATE", help="A table of efforts, a saved result, -, or example:NAME:STATE."),
    ],
    reader: StateReader,
    search: Search,
    output: Output,
    alpha: Annotated[
        bool,
        typer.Option(
            "--alpha",
            help="Also find the least factor for which the state is an approximate equilibrium.",
            rich_help_panel="Searching",
        ),
    ] = False,
) -> int:
    """Prove that a state is stable, or show who would move."""
    if source.game == state == "-":
        raise InputError("only one of GAME and STATE can come from standard input")
    game = source.load()
    return output.deliver(cg.check(game, reader.load(game, state), alpha=alpha, **search.keywords))

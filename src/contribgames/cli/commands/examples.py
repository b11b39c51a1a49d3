"""`contribgames examples`."""

from typing import Annotated

import typer

import contribgames as cg
from contribgames.cli.output import AsJson, Output


def examples(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="Show one example, with its parameters and states.")
    ] = None,
    as_json: AsJson = False,
) -> int:
    """List the games that `example:NAME` stands for."""
    from contribgames.catalog.lookup import entry_named

    shown = cg.examples() if name is None else entry_named(name.removeprefix("example:"))
    return Output(as_json).deliver(shown)

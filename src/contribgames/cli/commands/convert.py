"""`contribgames convert`."""

from pathlib import Path
from typing import Annotated

import typer

from contribgames.cli.options import Source
from contribgames.cli.output import AsJson, check_writable, print_json, write
from contribgames.errors import InputError


def convert(
    source: Source,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="The file to write; its extension picks the format. Without it, the game file is printed.",
            rich_help_panel="Output",
        ),
    ] = None,
    to: Annotated[
        str | None,
        typer.Option(
            metavar="FORMAT", help="The format to write, whatever the extension.", rich_help_panel="Output"
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Write a game in another format, or as a picture."""
    if output:
        check_writable(output)
    elif to:
        raise InputError("--to needs a file to write; name one with -o")
    game = source.load()
    if output:
        write(game, output, to)
    if as_json or not output:
        print_json(game.to_dict())

"""`contribgames describe`."""

import contribgames as cg
from contribgames.cli.options import Source
from contribgames.cli.output import Output
from contribgames.errors import InputError


def describe(source: Source, output: Output) -> int:
    """Show a game's size and class, and what theory guarantees for it."""
    if output.format not in (None, "json"):
        raise InputError(
            "a description is written as JSON only; for a table or a picture of the game, use convert"
        )
    return output.deliver(cg.describe(source.load(with_notes=False)))  # The description holds the notes.

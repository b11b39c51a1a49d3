"""`contribgames describe`."""

import contribgames as cg
from contribgames.cli.options import Source
from contribgames.cli.output import Output


def describe(source: Source, output: Output) -> int:
    """Show a game's size and class, and what theory guarantees for it."""
    return output.deliver(cg.describe(source.load(with_notes=False)))  # The description holds the notes.

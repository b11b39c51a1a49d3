"""`contribgames prices`."""

import contribgames as cg
from contribgames.cli.options import Search, Source
from contribgames.cli.output import PICTURE, Output
from contribgames.errors import InputError


def prices(source: Source, search: Search, output: Output) -> int:
    """Compare the worst and the best equilibrium with the optimum."""
    if output.format not in (None, "json", PICTURE):
        raise InputError("prices come with several states, so they are written as JSON or as a picture")
    return output.deliver(cg.prices(source.load(), **search.keywords))

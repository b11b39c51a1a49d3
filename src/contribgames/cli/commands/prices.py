"""`contribgames prices`."""

import contribgames as cg
from contribgames.cli.options import Search, Source
from contribgames.cli.output import Output


def prices(source: Source, search: Search, output: Output) -> int:
    """Compare the worst and the best equilibrium with the optimum."""
    return output.deliver(cg.prices(source.load(), **search.keywords))

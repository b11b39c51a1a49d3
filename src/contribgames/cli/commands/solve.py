"""`contribgames solve`."""

import contribgames as cg
from contribgames.cli.options import Search, Source
from contribgames.cli.output import Output


def solve(source: Source, search: Search, output: Output) -> int:
    """Find a certified equilibrium, or prove that there is none."""
    return output.deliver(cg.solve(source.load(), **search.keywords))

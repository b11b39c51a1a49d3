"""`contribgames optimum`."""

import contribgames as cg
from contribgames.cli.options import DEFAULT_TIME_LIMIT, Source, TimeLimit
from contribgames.cli.output import Output


def optimum(source: Source, output: Output, time_limit: TimeLimit = DEFAULT_TIME_LIMIT) -> int:
    """Find the state of the greatest welfare, with an upper bound."""
    return output.deliver(cg.optimum(source.load(), time_limit=time_limit))

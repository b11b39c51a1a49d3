"""`contribgames simulate`."""

import os
from dataclasses import dataclass
from typing import Annotated

import contribgames as cg
from contribgames.cli import options, terminal
from contribgames.cli.exit_codes import INTERRUPTED
from contribgames.cli.output import PICTURE, Output
from contribgames.dynamics.options import STARTS, Options, check_choice, checked_count
from contribgames.errors import InputError
from contribgames.model.tolerance import DEFAULT_TOLERANCE

_option = options.options_under("Simulating")


@dataclass(frozen=True)
class DynamicsOptions:
    """The options of `simulate` and `simulate_many`, checked before the game is read."""

    schedule: Annotated[str, _option("NAME", "Who has a turn: random, concurrent or round-robin.")] = "random"
    moves: Annotated[str, _option("NAME", "What they do with it: best, better or unilateral.")] = "best"
    start: Annotated[
        str, _option("NAME|STATE", "Start from none (no effort), even, random, optimum, or a file.")
    ] = "none"
    seed: Annotated[int, _option("N", "The same seed gives the same run.")] = 0
    max_rounds: Annotated[int | None, _option("N", "Stop after this many rounds.")] = None
    runs: Annotated[int | None, _option("N", "Make this many runs, and sum them up beside the optimum.")] = (
        None
    )
    time_limit: options.TimeLimit = options.DEFAULT_TIME_LIMIT
    tolerance: options.Tolerance = DEFAULT_TOLERANCE

    def __post_init__(self) -> None:
        Options(self.schedule, self.moves, self.seed, self.max_rounds, self.tolerance)
        if self.runs is not None:
            checked_count("runs", self.runs, 1)
        if self.start.isalpha() and not os.path.exists(self.start):
            check_choice("start", self.start, STARTS)


def simulate(
    source: options.GameSource, dynamics: DynamicsOptions, reader: options.StateReader, output: Output
) -> int:
    """Let the players improve by themselves, and see whether they reach an equilibrium."""
    if source.game == dynamics.start == "-":
        raise InputError("only one of GAME and --start can come from standard input")
    _check_table(output, dynamics.runs is not None)
    game, keywords = source.load(), dict(vars(dynamics))
    if dynamics.runs is None:
        output.fitting(game)
    if dynamics.start not in STARTS:
        keywords["start"] = reader.load(game, dynamics.start)
    runs = keywords.pop("runs")
    result = cg.simulate(game, **keywords) if runs is None else cg.simulate_many(game, runs, **keywords)
    code = output.deliver(result)
    if result.interrupted:
        terminal.remark("Interrupted.")
    return INTERRUPTED if result.interrupted else code


def _check_table(output: Output, many: bool) -> None:
    """Refuse a file that the result could not fill, before the work."""
    if not many and output.table == "runs":
        raise InputError("the table of runs needs --runs")
    holds_runs = output.format in (None, PICTURE, "json", "csv", "tsv", "xlsx", "parquet")
    if many and (output.table not in (None, "runs") or not holds_runs):
        raise InputError("with --runs there is no single state; write the table of runs, JSON or a picture")

"""The commands that list, convert and construct games."""

import os
from typing import Annotated

import typer

import contribgames as cg
from contribgames.cli import terminal
from contribgames.cli.exit_codes import ANSWERED
from contribgames.cli.options import GameSource, StateReader
from contribgames.cli.output import PICTURE, STANDARD_OUTPUT, AsJson, Output, confirm, print_json, write
from contribgames.errors import InputError
from contribgames.runtime import progress
from contribgames.runtime.text import figure


def examples(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="Show one example, with its parameters and states.")
    ] = None,
    as_json: AsJson = False,
) -> int:
    """List the games that `example:NAME` stands for."""
    from contribgames.catalog.registry import entry_named

    shown = cg.examples() if name is None else entry_named(name.removeprefix("example:"))
    return Output(as_json).deliver(shown)


def convert(source: GameSource, output: Output) -> None:
    """Write a game in another format, or as a picture.

    Without -o or --to, the game file is printed. Only a game file and a picture need a reward.
    """
    from contribgames.files import saving

    path = output.path or STANDARD_OUTPUT
    if output.as_json or output.format == PICTURE:
        game = source.load()
        if output.path:
            write(game, path, output.to, output.table)
        if output.as_json:
            print_json(game.to_dict())
        return
    if "-" not in (source.game, str(path)):
        progress.report(f"Converting {source.game}")
    terminal.note(saving.convert(source.game, path, to=output.format, table=output.table, **source.keywords))
    confirm(path)


def reduce(
    formula: Annotated[str, typer.Argument(metavar="CNF", help="A DIMACS file, or - for standard input.")],
    reader: StateReader,
    output: Output,
    kind: Annotated[
        str, typer.Option(metavar="NAME", help="The rewards: product-sum, min or min-equal-budgets.")
    ] = "product-sum",
    assignment: Annotated[
        str | None,
        typer.Option(
            metavar="LITERALS|FILE",
            help="Give the equilibrium of this satisfying assignment: '1 -2 3', or a SAT solver's output.",
        ),
    ] = None,
    state: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Print the assignment that this equilibrium stands for."),
    ] = None,
) -> int:
    """Turn a SAT formula into a game that has an equilibrium exactly if the formula can be satisfied."""
    if state is not None and (assignment is not None or output.path):
        raise InputError("--state prints an assignment, and goes with neither --assignment nor -o")
    if formula == "-" and "-" in (assignment, state):
        raise InputError("only one input can come from standard input")
    made = cg.reduction(formula, kind)
    if state is not None:
        _print_assignment(made.to_assignment(reader.load(made.game, state)), output.as_json)
    elif assignment is not None:
        equilibrium = made.to_state(_literals(assignment))
        summary = (
            f"The assignment stands for a pairwise equilibrium of welfare {figure(equilibrium.welfare)}."
        )
        output.emit(equilibrium, summary, lambda: {"state": equilibrium.to_records()})
    else:
        output.emit(made.game, repr(made), made.game.to_dict)
    return ANSWERED


def _literals(assignment: str) -> list[int]:
    from contribgames.catalog.sat.cnf import parse_model, read_text

    if assignment == "-" or os.path.exists(assignment):
        return parse_model(*read_text(assignment))
    return parse_model(assignment, "--assignment (which names no file)")


def _print_assignment(values: dict[int, bool], as_json: bool) -> None:
    literals = [variable if value else -variable for variable, value in values.items()]
    if as_json:
        print_json({"assignment": literals})
    else:
        terminal.say(" ".join(map(str, literals)))

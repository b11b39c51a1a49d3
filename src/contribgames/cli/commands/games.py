"""The commands that list, convert, construct and generate games."""

import os
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

import contribgames as cg
from contribgames.cli import terminal
from contribgames.cli.options import GameSource, StateReader, options_under
from contribgames.cli.output import PICTURE, STANDARD_OUTPUT, AsJson, Output, confirm, print_json, write
from contribgames.errors import InputError
from contribgames.runtime import progress
from contribgames.runtime.text import counted, figure

_network = options_under("The network")
_game = options_under("The game")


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
        game = output.fitting(source.load())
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
) -> None:
    """Turn a SAT formula into a game that has an equilibrium exactly if the formula can be satisfied."""
    if state is not None and (assignment is not None or output.path):
        raise InputError("--state prints an assignment, and goes with neither --assignment nor -o")
    if formula == "-" and "-" in (assignment, state):
        raise InputError("only one input can come from standard input")
    made = cg.reduction(formula, kind)
    if state is not None:
        values = made.to_assignment(reader.load(made.game, state))
        literals = [variable if value else -variable for variable, value in values.items()]
        output.emit(None, " ".join(map(str, literals)), lambda: {"assignment": literals})
    elif assignment is not None:
        equilibrium = made.to_state(_literals(assignment))
        welfare = figure(equilibrium.welfare)
        summary = f"The assignment stands for a pairwise equilibrium of welfare {welfare}."
        output.emit(equilibrium, summary, lambda: {"state": equilibrium.to_records()})
    else:
        output.emit(made.game, repr(made), made.game.to_dict)


def _literals(assignment: str) -> list[int]:
    from contribgames.catalog.hardness.cnf import parse_model, read_text

    if assignment == "-" or os.path.exists(assignment):
        return parse_model(*read_text(assignment))
    return parse_model(assignment, "--assignment (which names no file)")


@dataclass(frozen=True)
class GeneratorOptions:
    """The keyword arguments of `generate`."""

    players: Annotated[int | None, _network("N", "How many players.")] = None
    degree: Annotated[float | None, _network("MEAN", "Projects for each player, in the random models.")] = (
        None
    )
    probability: Annotated[float | None, _network("P", "erdos-renyi: of each edge, instead of --degree.")] = (
        None
    )
    rewiring: Annotated[
        float | None, _network("P", "watts-strogatz: of moving an edge; 0.1 if not given.")
    ] = None
    columns: Annotated[int | None, _network("N", "grid: its width; about square if not given.")] = None
    size: Annotated[
        str | None, _network("N", "teams: members of each, or `integers(2,5)`; 3 if not given.")
    ] = None
    projects: Annotated[int | None, _network("N", "teams: how many, instead of --degree.")] = None
    reward: Annotated[
        str | None, _game("FORMULA", "Each project's reward; `prod(efforts)` if not given.")
    ] = None
    budget: Annotated[str | None, _game("VALUE", "A number or a distribution; 1 if not given.")] = None
    parameter: Annotated[
        list[str] | None, _game("NAME=VALUE", "A parameter of the reward, such as `weight=uniform(1,10)`.")
    ] = None
    seed: Annotated[int | None, _game("N", "The same seed gives the same game; 0 if not given.")] = None


def generate(
    model: Annotated[
        str,
        typer.Argument(
            metavar="MODEL",
            help="path, cycle, grid, complete, erdos-renyi, barabasi-albert, watts-strogatz or teams; "
            "or a study file, with --row.",
        ),
    ],
    settings: GeneratorOptions,
    output: Output,
    row: Annotated[int | None, _game("N", "Rebuild the game of this row of a study's results.")] = None,
) -> None:
    """Draw a seeded game on a regular or random network. Without -o or --to, the game file is printed.

    The distributions are `uniform(low,high)`, `integers(low,high)`, `choice(a,b,...)`,
    `normal(mean,deviation)`, `lognormal(mu,sigma)`, `exponential(mean)` and `pareto(least,shape)`.
    """
    progress.report("Drawing the game")
    given = {name: value for name, value in asdict(settings).items() if value is not None}
    is_study = row is not None or model.lower().endswith(".toml")
    game = _rebuilt(model, row, given, output.output) if is_study else _drawn(model, given)
    terminal.note(game.notes)
    if output.path:
        players, projects = counted(len(game.players), "player"), counted(len(game.projects), "project")
        output.emit(output.fitting(game), f"A game of {players} and {projects}.", game.to_dict)
    else:
        print_json(game.to_dict())


def _drawn(model: str, keywords: dict[str, Any]) -> "cg.Game":
    parameters: dict[str, str] = {}
    for written in keywords.pop("parameter", ()):
        name, sign, value = map(str.strip, written.partition("="))
        if not sign:
            raise InputError(f"--parameter takes NAME=VALUE, as in 'weight=uniform(1,10)', not {written!r}")
        if name in parameters:
            raise InputError(f"--parameter gives {name} twice")
        parameters[name] = value
    if "players" not in keywords:
        raise InputError("say how many players the game has, as in --players 100")
    return cg.generate(model, parameters=parameters, **keywords)


def _rebuilt(path: str, row: int | None, given: dict[str, Any], output: Path | None) -> "cg.Game":
    from contribgames.sweep.config import read_study

    if given:
        raise InputError(f"--{next(iter(given))} does not go with a study, whose file says everything")
    study = read_study(Path(path))
    study.check_not_input(output)
    if row is None or not 1 <= row <= len(study):
        raise InputError(f"give a --row of {path}, from 1 to {len(study):,}")
    return study.game(study.case(row))

"""`contribgames generate`."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

import contribgames as cg
from contribgames.cli import terminal
from contribgames.cli.options import options_under
from contribgames.cli.output import Output, print_json
from contribgames.errors import InputError
from contribgames.runtime import progress
from contribgames.runtime.text import counted

_network = options_under("The network")
_game = options_under("The game")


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

    @property
    def given(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value is not None}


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
    is_study = row is not None or model.lower().endswith(".toml")
    game = _rebuilt(model, row, settings, output.output) if is_study else _drawn(model, settings.given)
    terminal.note(game.notes)
    if output.path:
        players, projects = counted(len(game.players), "player"), counted(len(game.projects), "project")
        output.emit(game, f"A game of {players} and {projects}.", game.to_dict)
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


def _rebuilt(path: str, row: int | None, settings: GeneratorOptions, output: Path | None) -> "cg.Game":
    from contribgames.sweep.config import read_study

    if settings.given:
        raise InputError(
            f"--{next(iter(settings.given))} does not go with a study, whose file says everything"
        )
    study = read_study(Path(path))
    study.check_not_input(output)
    if row is None or not 1 <= row <= len(study):
        raise InputError(f"give a --row of {path}, from 1 to {len(study):,}")
    return study.game(study.case(row))

"""The list of commands, and the way from a command line to one of them."""

import importlib
from collections.abc import Sequence
from typing import Annotated

import typer

import contribgames
from contribgames.cli import terminal
from contribgames.cli.exit_codes import ANSWERED, guarded
from contribgames.cli.option_groups import as_command

_MODULE_OF = {
    **dict.fromkeys(("describe", "solve", "check", "optimum", "prices"), "questions"),
    "simulate": "simulate",
    "report": "report",
    **dict.fromkeys(("examples", "reduce", "convert"), "games"),
    "generate": "generate",
    "sweep": "sweep",
}
COMMANDS = tuple(_MODULE_OF)


def run(words: list[str]) -> int:
    terminal.prepare_streams()
    return guarded(lambda: _run_command(words))


def _run_command(words: list[str]) -> int:
    # Only the chosen command is imported and built, which keeps the start quick.
    app = build(words[:1] if words and words[0] in COMMANDS else COMMANDS)
    try:
        typer.main.get_command(app).main(words, prog_name="contribgames")
    except SystemExit as ending:
        if isinstance(ending.__context__, BrokenPipeError):  # While printing help.
            raise ending.__context__ from None
        return int(ending.code or ANSWERED)
    return ANSWERED


def build(names: Sequence[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode="markdown",
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_front_page)
    for name in names:
        module = importlib.import_module(f"contribgames.cli.commands.{_MODULE_OF[name]}")
        app.command(name)(as_command(getattr(module, name)))
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        terminal.say(f"contribgames {contribgames.__version__}")
        raise typer.Exit


def _front_page(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Certified equilibria, optima and dynamics of contribution games in networks.

    To begin, try `contribgames examples`, or `contribgames solve edges.csv --reward 'x*y'`.

    Exit codes: 0 for an answer, 1 for a definite no, 2 for bad input, 3 for unknown.
    """

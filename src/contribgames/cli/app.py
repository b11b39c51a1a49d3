"""The list of commands, and the way from a command line to one of them.

Commands share options: a parameter typed as a dataclass stands for all of its fields.
"""

import contextlib
import dataclasses
import importlib
import inspect
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Annotated, Any

import typer

import contribgames
from contribgames.cli import terminal
from contribgames.cli.exit_codes import ANSWERED, guarded
from contribgames.cli.output import protect_inputs
from contribgames.solvers import scip_thread

_MODULE_OF = {
    **dict.fromkeys(("describe", "solve", "check", "optimum", "prices"), "questions"),
    "simulate": "simulate",
    "report": "report",
    **dict.fromkeys(("examples", "reduce", "convert", "generate"), "games"),
    "sweep": "sweep",
}
COMMANDS = tuple(_MODULE_OF)


def run(words: list[str]) -> int:
    with terminal.prepared_streams():
        return guarded(lambda: _run_command(words))


def leave_a_running_solver(code: int) -> None:
    """End the process at once if SCIP has not stopped: it would crash while its library is unloaded."""
    if scip_thread.is_busy():
        for stream in (sys.stdout, sys.stderr):
            with contextlib.suppress(OSError, ValueError, AttributeError):
                stream.flush()
        os._exit(code)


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
    app.callback()(_common_options)
    for name in names:
        module = importlib.import_module(f"contribgames.cli.commands.{_MODULE_OF[name]}")
        app.command(name)(_as_command(getattr(module, name)))
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        terminal.say(f"contribgames {contribgames.__version__}")
        raise typer.Exit


def _common_options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Equilibria, optima and dynamics of contribution games in networks.

    To begin, try `contribgames examples`, or `contribgames solve edges.csv --reward 'x*y'`.

    Exit codes: 0 for an answer, 1 for a definite no, 2 for bad input, 3 for unknown.
    """


def _as_command(function: Callable[..., int | None]) -> Callable[..., None]:
    """Return a function that Typer can read, which shows progress and exits with the right code."""
    flat = list(_flattened(function))

    def work(values: dict[str, Any]) -> int:
        protect_inputs(values)
        with terminal.showing_progress(), scip_thread.silenced():
            return _called(function, values) or ANSWERED

    def command(**values: Any) -> None:
        # Guarded here, since Typer would turn a broken pipe into the code of a definite no.
        raise typer.Exit(guarded(lambda: work(values)))

    vars(command)["__signature__"] = inspect.Signature(flat)
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    command.__doc__ = function.__doc__
    return command


def _parameters(function: Callable[..., Any]) -> list[inspect.Parameter]:
    return list(inspect.signature(function, eval_str=True).parameters.values())


def _is_group(parameter: inspect.Parameter) -> bool:
    return isinstance(parameter.annotation, type) and dataclasses.is_dataclass(parameter.annotation)


def _flattened(function: Callable[..., Any]) -> Iterator[inspect.Parameter]:
    for parameter in _parameters(function):
        if _is_group(parameter):
            yield from _flattened(parameter.annotation)
        else:
            yield parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)


def _called(function: Callable[..., Any], values: dict[str, Any]) -> Any:
    arguments = {
        taken.name: _called(taken.annotation, values) if _is_group(taken) else values[taken.name]
        for taken in _parameters(function)
    }
    return function(**arguments)

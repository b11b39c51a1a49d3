"""Lets commands share options: a parameter typed as a dataclass stands for all of its fields."""

import dataclasses
import inspect
from collections.abc import Callable
from typing import Any

import typer

from contribgames.cli import terminal
from contribgames.cli.exit_codes import ANSWERED, guarded
from contribgames.cli.output import protect_inputs


def as_command(function: Callable[..., int | None]) -> Callable[..., None]:
    """Return a function that Typer can read, which shows progress and exits with the right code."""
    flat = _flattened(function)

    def work(values: dict[str, Any]) -> int:
        protect_inputs(values)
        with terminal.showing_progress():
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


def _flattened(function: Callable[..., Any]) -> list[inspect.Parameter]:
    flat = []
    for parameter in _parameters(function):
        if _is_group(parameter):
            flat += _flattened(parameter.annotation)
        else:
            flat.append(parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY))
    return flat


def _called(function: Callable[..., Any], values: dict[str, Any]) -> Any:
    return function(
        **{
            parameter.name: _called(parameter.annotation, values)
            if _is_group(parameter)
            else values[parameter.name]
            for parameter in _parameters(function)
        }
    )

"""Reads the state that a command is given."""

import re
from dataclasses import dataclass
from typing import Annotated, Any

import typer

import contribgames as cg
from contribgames.cli import terminal
from contribgames.errors import InputError


def _option(metavar: str, flag: str) -> Any:
    return typer.Option(
        metavar=metavar, help=f"As {flag}, for the state.", rich_help_panel="Reading the state"
    )


@dataclass(frozen=True)
class StateReader:
    """The state has flags of its own: it is seldom saved in the way that the game was."""

    state_encoding: Annotated[str | None, _option("NAME", "--encoding")] = None
    state_delimiter: Annotated[str | None, _option("CHARACTER", "--delimiter")] = None
    state_decimal: Annotated[str | None, _option("MARK", "--decimal")] = None
    state_sheet: Annotated[str | None, _option("NAME", "--sheet")] = None

    def load(self, game: "cg.Game", source: str) -> "cg.State":
        from contribgames.files.options import Options
        from contribgames.files.states import read_state

        options = Options(
            encoding=self.state_encoding,
            delimiter=self.state_delimiter,
            decimal=self.state_decimal,
            sheet=self.state_sheet,
        )
        try:
            state, notes = read_state(game, source, options)
        except InputError as error:
            raise InputError(_with_own_flags(str(error))) from None
        terminal.note(f"{source}: {_with_own_flags(note)}" for note in notes)
        return state


def _with_own_flags(message: str) -> str:
    return re.sub(r"--(encoding|delimiter|decimal|sheet)\b", r"--state-\1", message)

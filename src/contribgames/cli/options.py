"""The options that say which game and state to read, and how hard to search."""

import re
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Annotated, Any

import typer

import contribgames as cg
from contribgames.cli import terminal
from contribgames.errors import InputError
from contribgames.files.registry import READERS
from contribgames.model.concepts import checked_concept
from contribgames.model.tolerance import DEFAULT_TOLERANCE, checked_tolerance
from contribgames.runtime import progress
from contribgames.runtime.deadline import Deadline

DEFAULT_TIME_LIMIT = 60.0
_FORMATS = ", ".join(READERS)


def options_under(heading: str, **settings: Any) -> Callable[..., Any]:
    """Return a maker of the options that the help lists under a heading."""

    def option(metavar: str | None, help: str, *flags: str) -> Any:
        return typer.Option(*flags, metavar=metavar, help=help, rich_help_panel=heading, **settings)

    return option


output_option = options_under("Output")
_reading = options_under("Reading the game")
_table = options_under("Reading a table", show_default=False)
_state = options_under("Reading the state")


def _searching(metavar: str, check: Callable[[Any], object], help: str) -> Any:
    """The check runs before the game is read, which may take long."""

    def checked(value: Any) -> Any:
        check(value)
        return value

    return options_under("Searching", callback=checked)(metavar, help)


TimeLimit = Annotated[
    float, _searching("SECONDS", Deadline.after, "Stop after this long with what is known; inf never stops.")
]
Tolerance = Annotated[
    float,
    _searching("SHARE", checked_tolerance, "Gains below this share of what is at stake may be ignored."),
]
Closest = Annotated[
    bool,
    options_under("Searching")(None, "Without an equilibrium, whether to look for the most stable state."),
]
_ConceptName = Annotated[
    str, _searching("NAME", checked_concept, "Who may move together: nash, pairwise, setwise or strong.")
]


@dataclass(frozen=True)
class GameSource:
    """GAME, and the keyword arguments of `load_game`."""

    game: Annotated[
        str, typer.Argument(metavar="GAME", help="A file, - for standard input, or example:NAME.")
    ]
    reward: Annotated[
        str | None, _reading("FORMULA", "Each project's reward, such as `weight*sqrt(min(x,y))`.")
    ] = None
    budget: Annotated[
        str | None,
        _reading("NUMBER|NAME|FILE", "One budget for all, a player attribute, or a table of players."),
    ] = None
    format: Annotated[str | None, _reading("NAME", f"If the content leaves doubt: {_FORMATS}.")] = None
    repeats: Annotated[
        str | None, _reading("RULE", "For several records of one pair: sum, max, mean, first, keep or error.")
    ] = None
    encoding: Annotated[str | None, _reading("NAME", "The text's encoding, such as cp1250.")] = None
    source_column: Annotated[str | None, _table("COLUMN", "In a list of edges: one end.")] = None
    target_column: Annotated[str | None, _table("COLUMN", "In a list of edges: the other end.")] = None
    player_column: Annotated[str | None, _table("COLUMN", "In a list of memberships: the player.")] = None
    project_column: Annotated[
        list[str] | None, _table("COLUMN", "In a list of memberships: the project. Repeat it for several.")
    ] = None
    budget_column: Annotated[str | None, _table("COLUMN", "In the table of players: the budget.")] = None
    header: Annotated[bool | None, _table(None, "Whether the first row names the columns.")] = None
    comments: Annotated[bool | None, _table(None, "Whether lines that start with # or % are skipped.")] = None
    delimiter: Annotated[str | None, _table("CHARACTER", "What parts the cells; also tab or space.")] = None
    decimal: Annotated[str | None, _table("MARK", "The decimal mark: a point or a comma.")] = None
    sheet: Annotated[str | None, _table("NAME", "The sheet of a workbook.")] = None

    @property
    def keywords(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if name != "game" and value is not None}

    def load(self, *, with_notes: bool = True) -> "cg.Game":
        """Read the game, and put what was decided on the way on standard error."""
        if self.game != "-":  # Somebody may be typing.
            progress.report(f"Reading {self.game}")
        game = cg.load_game(self.game, **self.keywords)
        if with_notes:
            terminal.note(game.notes)
        progress.report("Working")
        return game


@dataclass(frozen=True)
class SearchOptions:
    """The keyword arguments of `solve`, `check` and `prices`."""

    concept: _ConceptName = "setwise"
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT
    tolerance: Tolerance = DEFAULT_TOLERANCE


@dataclass(frozen=True)
class StateReader:
    """The state has flags of its own: it is seldom saved in the way that the game was."""

    state_encoding: Annotated[str | None, _state("NAME", "As --encoding, for the state.")] = None
    state_delimiter: Annotated[str | None, _state("CHARACTER", "As --delimiter, for the state.")] = None
    state_decimal: Annotated[str | None, _state("MARK", "As --decimal, for the state.")] = None
    state_sheet: Annotated[str | None, _state("NAME", "As --sheet, for the state.")] = None

    def load(self, game: "cg.Game", source: str) -> "cg.State":
        from contribgames.files.options import ReadOptions
        from contribgames.files.states import read_state

        options = ReadOptions(**{name.removeprefix("state_"): value for name, value in vars(self).items()})
        try:
            state, notes = read_state(game, source, options)
        except InputError as error:
            raise InputError(_with_own_flags(str(error))) from None
        terminal.note(f"{source}: {_with_own_flags(note)}" for note in notes)
        return state


def _with_own_flags(message: str) -> str:
    return re.sub(r"--(encoding|delimiter|decimal|sheet)\b", r"--state-\1", message)

"""The options that say which game to read, and how hard to search."""

from dataclasses import asdict, dataclass
from typing import Annotated, Any

import typer

import contribgames as cg
from contribgames.cli import terminal
from contribgames.model.concepts import checked_concept
from contribgames.model.tolerance import DEFAULT_TOLERANCE, checked_tolerance
from contribgames.runtime import progress
from contribgames.runtime.clock import Deadline

DEFAULT_TIME_LIMIT = 60.0


def _reading(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help, rich_help_panel="Reading the game")


def _searching(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help, rich_help_panel="Searching")


TimeLimit = Annotated[
    float, _searching("SECONDS", "Stop after this long with what is known; inf never stops.")
]
Tolerance = Annotated[
    float, _searching("SHARE", "A gain below this share of the rewards at stake is no gain.")
]
Concept = Annotated[str, _searching("NAME", "Who may move together: nash, pairwise, setwise or strong.")]


@dataclass(frozen=True)
class Source:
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
    format: Annotated[str | None, _reading("NAME", "The file's format, if its content leaves doubt.")] = None

    def load(self, *, with_notes: bool = True) -> "cg.Game":
        """Read the game, and put what was decided on the way on standard error."""
        keywords = {name: value for name, value in asdict(self).items() if value is not None}
        if self.budget is not None:
            keywords["budget"] = _number_or_text(self.budget)
        if self.game != "-":  # Somebody may be typing.
            progress.report(f"Reading {self.game}")
        game = cg.load_game(keywords.pop("game"), **keywords)
        if with_notes:
            terminal.note(game.notes)
        progress.report("Working")
        return game


@dataclass(frozen=True)
class Search:
    """The keyword arguments of `solve`, `check` and `prices`, checked before the game is read."""

    concept: Concept = "setwise"
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT
    tolerance: Tolerance = DEFAULT_TOLERANCE

    def __post_init__(self) -> None:
        checked_concept(self.concept)
        checked_tolerance(self.tolerance)
        Deadline.after(self.time_limit)

    @property
    def keywords(self) -> dict[str, Any]:
        return asdict(self)


def _number_or_text(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text

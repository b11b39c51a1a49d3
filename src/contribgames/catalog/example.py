"""A small game with named states, an entry of the catalogue, and the catalogue as a result."""

import contextlib
import math
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

from contribgames.errors import InputError
from contribgames.model.game import Game
from contribgames.model.results import Result
from contribgames.model.state import State
from contribgames.runtime.text import listed, suggestion

# For each project that gets effort: one effort for every member, or one each in the members' order.
Efforts: TypeAlias = Mapping[str, float | Sequence[float]]
_WIDTH = 100


class Project(NamedTuple):
    members: Sequence[str]
    reward: str
    parameters: Mapping[str, float] = {}


@dataclass(frozen=True)
class ExampleBuilder:
    budgets: Mapping[str, float]
    projects: Mapping[str, Project]
    states: Mapping[str, Efforts] = field(default_factory=dict)

    def game(self) -> Game:
        players = [{"id": player, "budget": budget} for player, budget in self.budgets.items()]
        projects = [
            {"id": name, "members": list(members), "reward": reward, "parameters": dict(parameters)}
            for name, (members, reward, parameters) in self.projects.items()
        ]
        header = {"format": "contribgames-game", "version": 1}
        return Game.from_dict({**header, "players": players, "projects": projects})

    def state(self, game: Game, efforts: Efforts) -> State:
        rows: list[dict[str, Any]] = []
        for project, given in efforts.items():
            members = self.projects[project].members
            each = given if isinstance(given, Sequence) else [given] * len(members)
            rows += [
                {"project": project, "player": player, "effort": effort}
                for player, effort in zip(members, each, strict=True)
            ]
        return State.from_records(game, rows)


def path(players: Sequence[str], *rewards: str, **parameters: float) -> dict[str, Project]:
    """Join the players in turn by the projects e1, e2 and so on. A repeated player closes a cycle."""
    return {
        f"e{number}": Project(players[number - 1 : number + 1], reward, parameters)
        for number, reward in enumerate(rewards, 1)
    }


@dataclass(frozen=True)
class Parameter:
    """A number that shapes an example, with the range in which the example's claim holds."""

    name: str
    default: float
    least: float
    most: float
    range: str
    kind: type[float] | type[int] = float

    def checked(self, value: object) -> float:
        with contextlib.suppress(OverflowError):
            number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
            if self.least <= number <= self.most and self.kind(number) == number:
                return self.kind(number)
        raise InputError(f"the parameter {self.name} must be {self.range}, not {value!r}")


@dataclass(frozen=True, repr=False)
class Example(Result):
    """A named game, with its `source`, what it `shows`, its `parameters` and its named `states`."""

    name: str
    source: str
    shows: str
    _make: Callable[..., ExampleBuilder]
    _parameters: Sequence[Parameter] = ()

    @property
    def parameters(self) -> dict[str, float]:
        """Each parameter's default."""
        return {parameter.name: parameter.default for parameter in self._parameters}

    @property
    def states(self) -> tuple[str, ...]:
        """The names of the states that come with the game."""
        return tuple(self._builder({}).states)

    def game(self, /, **parameters: float) -> Game:
        """Return the game, with these parameters in place of the defaults."""
        return self._builder(parameters).game()

    def state(self, name: str, /, **parameters: float) -> State:
        """Return a named state. Its `game` is the example with these parameters."""
        builder = self._builder(parameters)
        if name not in builder.states:
            known = f"its states are {listed(self.states)}" if builder.states else "it comes with none"
            raise InputError(f"{self.name} has no state {name!r}; {known}.{suggestion(name, self.states)}")
        return builder.state(builder.game(), builder.states[name])

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "source": self.source,
            "shows": self.shows,
            "parameters": self.parameters,
            "states": list(self.states),
        }

    def _builder(self, given: Mapping[str, float]) -> ExampleBuilder:
        for name in given:
            if name not in self.parameters:
                known = f"it has {listed(list(self.parameters))}" if self.parameters else "it has none"
                hint = suggestion(name, self.parameters)
                raise InputError(f"{self.name} has no parameter {name!r}; {known}.{hint}")
        return self._make(**{p.name: p.checked(given.get(p.name, p.default)) for p in self._parameters})

    def _lines(self) -> list[str]:
        return [
            *textwrap.wrap(f"{self.name}: {self.shows}", _WIDTH),
            f"Source: {self.source}.",
            *(f"Parameter {p.name}: {p.range}; {p.default:g} by default." for p in self._parameters),
            *([f"States: {listed(self.states)}."] if self.states else []),
        ]


class Catalogue(Result, Mapping[str, Example]):
    """The examples by name."""

    def __init__(self, *entries: Example) -> None:
        self._entries = {entry.name: entry for entry in entries}

    def __getitem__(self, name: str) -> Example:
        return self._entries[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def to_dict(self) -> dict[str, Any]:
        return {"examples": [entry.to_dict() for entry in self.values()]}

    def _lines(self) -> list[str]:
        lines = [
            f"{len(self)} examples. Wherever a game is taken, write example:NAME or example:NAME:eps=0.01."
        ]
        for entry in self.values():
            defaults = ", ".join(f"{name}={value:g}" for name, value in entry.parameters.items())
            lines += ["", f"{entry.name}{f' ({defaults})' if defaults else ''}: {entry.source}"]
            lines += textwrap.wrap(entry.shows, _WIDTH, initial_indent="  ", subsequent_indent="  ")
        return lines

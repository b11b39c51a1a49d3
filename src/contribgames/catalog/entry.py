"""One entry of the catalogue, and the catalogue as a result."""

import contextlib
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from contribgames.catalog.sketch import Sketch
from contribgames.errors import InputError
from contribgames.model.game import Game
from contribgames.model.results import Result
from contribgames.model.state import State
from contribgames.runtime.text import listed, suggestion

_WIDTH = 100


@dataclass(frozen=True)
class Parameter:
    """A number that shapes an example, with the range in which the example's claim holds."""

    name: str
    default: float
    holds: Callable[[float], bool]
    range: str
    kind: type[float] | type[int] = float

    def checked(self, value: object) -> float:
        with contextlib.suppress(OverflowError):
            if isinstance(value, Real) and not isinstance(value, bool) and self.holds(float(value)):
                return self.kind(float(value))
        raise InputError(f"the parameter {self.name} must be {self.range}, not {value!r}")


@dataclass(frozen=True, repr=False)
class Example(Result):
    """A named game, with its `source`, what it `shows`, its `parameters` and its named `states`."""

    name: str
    source: str
    shows: str
    _sketch: Callable[..., Sketch]
    _parameters: Sequence[Parameter] = ()

    @property
    def parameters(self) -> dict[str, float]:
        """Each parameter's default."""
        return {parameter.name: parameter.default for parameter in self._parameters}

    @property
    def states(self) -> tuple[str, ...]:
        """The names of the states that come with the game."""
        return tuple(self._drawn({}).states)

    def game(self, /, **parameters: float) -> Game:
        return self._drawn(parameters).game()

    def state(self, name: str, /, **parameters: float) -> State:
        """Return a named state. Its `game` is the example with these parameters."""
        sketch = self._drawn(parameters)
        if name not in sketch.states:
            known = f"its states are {listed(self.states)}" if sketch.states else "it comes with none"
            raise InputError(f"{self.name} has no state {name!r}; {known}.{suggestion(name, self.states)}")
        return sketch.state(sketch.game(), sketch.states[name])

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "source": self.source,
            "shows": self.shows,
            "parameters": self.parameters,
            "states": list(self.states),
        }

    def _drawn(self, given: Mapping[str, float]) -> Sketch:
        for name in given:
            if name not in self.parameters:
                known = f"it has {listed(list(self.parameters))}" if self.parameters else "it has none"
                hint = suggestion(name, self.parameters)
                raise InputError(f"{self.name} has no parameter {name!r}; {known}.{hint}")
        return self._sketch(**{p.name: p.checked(given.get(p.name, p.default)) for p in self._parameters})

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

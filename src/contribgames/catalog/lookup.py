"""Finds an example by its name, or by the text `example:NAME:eps=0.01`."""

import re

from contribgames.catalog.entries import CATALOGUE
from contribgames.catalog.entry import Catalogue, Example
from contribgames.errors import InputError
from contribgames.model.game import Game
from contribgames.model.state import State
from contribgames.runtime.text import listed, suggestion


def examples() -> Catalogue:
    """Return the catalogue: a mapping from names to entries, which prints as a list.

    An entry has a `source`, says what it `shows`, and makes its `game(...)` and each `state(name, ...)`.

    >>> examples()["product-path"].state("optimum", eps=0.01).welfare
    4.0
    """
    return CATALOGUE


def example(name: str, /, **parameters: float) -> Game:
    """Return a game of the catalogue. `examples()` lists the names and parameters.

    >>> example("team-product-star", k=4)
    <Game of 16 players and 5 projects>
    """
    return entry_named(name).game(**parameters)


def entry_named(name: str) -> Example:
    if not isinstance(name, str) or name not in CATALOGUE:
        hint = suggestion(str(name), CATALOGUE) or f" There are {listed(list(CATALOGUE), len(CATALOGUE))}."
        raise InputError(f"there is no example {name!r}.{hint}")
    return CATALOGUE[name]


def example_from_spec(spec: str) -> Game:
    """Make the game of `NAME:key=value,key=value`, with or without `example:` in front."""
    entry, words, parameters = _parsed(spec)
    if words:
        raise InputError(f"{spec}: expected a parameter such as eps=0.01, not {words[0]!r}")
    return entry.game(**parameters)


def state_from_spec(game: Game, spec: str) -> State:
    """Make the state of `NAME:STATE:key=value`, as a state of the given game."""
    entry, words, parameters = _parsed(spec)
    if len(words) != 1:
        known = f"its states are {listed(entry.states)}" if entry.states else "it comes with none"
        raise InputError(f"{spec}: name one state, as in example:{entry.name}:STATE; {known}")
    state = entry.state(words[0], **parameters)
    if state.game.budgets != game.budgets:
        raise InputError(
            f"{spec} is a state for other players or budgets; name the game's example, with its parameters"
        )
    return State.from_records(game, state.to_records())


def _parsed(spec: str) -> tuple[Example, list[str], dict[str, float]]:
    name, *pieces = (piece.strip() for piece in re.split("[:,]", spec.removeprefix("example:")))
    entry, words, parameters = entry_named(name), [], {}
    for piece in pieces:
        key, equals, value = (part.strip() for part in piece.partition("="))
        if not equals:
            words.append(piece)
        elif key in parameters:
            raise InputError(f"{spec}: the parameter {key} is given twice")
        else:
            try:
                parameters[key] = float(value)
            except ValueError:
                raise InputError(f"{spec}: the parameter {key} must be a number, not {value!r}") from None
    return entry, words, parameters

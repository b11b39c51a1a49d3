"""Who gives how much effort to which project."""

from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np

from contribgames.errors import InputError
from contribgames.model.construction.efforts import efforts_of_records
from contribgames.model.export.methods import Exportable
from contribgames.model.game import Game
from contribgames.runtime.arrays import Floats, Ints, frozen
from contribgames.runtime.text import figure


class State(Exportable):
    """Each member's effort on each project of a game. A state never changes.

    Make one with `State.from_records` or `load_state`; the constructor is internal, and trusts
    that it gets one effort per membership, within the budgets.
    """

    def __init__(self, game: Game, efforts: Floats) -> None:
        self._game = game
        self._efforts: Floats = frozen(efforts, np.float64)

    @staticmethod
    def from_records(game: Game, rows: Iterable[Mapping[str, Any]]) -> "State":
        """Make a state from rows `{"project", "player", "effort"}`; a missing row means no effort.

        >>> game = Game.from_arrays(["a"], ["b"], reward="3*(x+y)", budget=1)
        >>> State.from_records(game, [{"project": "e1", "player": "a", "effort": 0.5}])
        <State of welfare 3>
        """
        return State(game, efforts_of_records(game, rows))

    @property
    def game(self) -> Game:
        return self._game

    @cached_property
    def welfare(self) -> float:
        """The sum of all players' utilities."""
        return self._game._indexed.payoffs.welfare(self._efforts)

    @cached_property
    def utilities(self) -> Mapping[Hashable, float]:
        """For each player, the sum of the rewards of its projects."""
        return self._game._by_player(self._game._indexed.payoffs.utilities(self._efforts))

    @cached_property
    def rewards(self) -> Mapping[Hashable, float]:
        """What each project pays each of its members."""
        game = self._game._indexed
        paid = game.net_rewards(self._efforts) + game.rewards.offset
        return MappingProxyType(dict(zip(self._game.projects, paid.tolist(), strict=True)))

    def to_records(self) -> list[dict[str, Any]]:
        """Return a row `{"project", "player", "effort"}` for each effort above 0."""
        memberships = np.flatnonzero(self._efforts)
        return membership_records(self._game, memberships, self._efforts[memberships])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, State) and self.to_records() == other.to_records()

    def __repr__(self) -> str:
        return f"<State of welfare {figure(self.welfare)}>"


def membership_records(game: Game, memberships: Ints, efforts: Floats) -> list[dict[str, Any]]:
    network, players, projects = game._indexed.network, game.players[:], game.projects[:]
    rows = zip(
        network.project_of[memberships].tolist(),
        network.members[memberships].tolist(),
        efforts.tolist(),
        strict=True,
    )
    return [{"project": projects[e], "player": players[v], "effort": effort} for e, v, effort in rows]


def efforts_in(game: Game, state: State) -> Floats:
    """Return the efforts of a state that the user passed along with a game."""
    if not isinstance(state, State):
        raise InputError(f"expected a State, not {type(state).__name__}; make one with State.from_records")
    if state.game is game:
        return state._efforts
    return State.from_records(game, state.to_records())._efforts

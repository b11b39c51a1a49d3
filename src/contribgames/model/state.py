"""Who gives how much effort to which project, and the checks on the rows that say so."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np

from contribgames.errors import InputError
from contribgames.model.construction.values import checked_id, checked_list, checked_number, shown
from contribgames.model.export.methods import Exportable
from contribgames.model.export.view import GameView
from contribgames.model.game import Game
from contribgames.model.tolerance import RESOLUTION, ROUNDING
from contribgames.runtime.arrays import Floats, Ints, frozen
from contribgames.runtime.text import figure


class State(Exportable):
    """Each member's effort on each project of a game. A state never changes.

    Make one with `State.from_records` or `load_state`; the constructor is internal. Two states are equal if
    their `to_records()` are. A state can be pickled, and takes its game along.

    Attributes
    ----------
    game
        The game that this is a state of.
    welfare
        The sum of all players' utilities.
    utilities
        A read-only mapping from each player to the sum of the rewards of its projects.
    rewards
        A read-only mapping from each project to what it pays each of its members.
    """

    def __init__(self, game: Game, efforts: Floats) -> None:
        """Trust that there is one effort for each membership, within the budgets."""
        self._game = game
        self._efforts: Floats = frozen(efforts, np.float64)

    @staticmethod
    def from_records(game: Game, rows: Iterable[Mapping[str, Any]]) -> "State":
        """Make a state from rows of project, player and effort.

        Parameters
        ----------
        game
            The game whose projects and players the rows name.
        rows
            Mappings with the keys "project", "player" and "effort". A missing row means no effort.

        Returns
        -------
        State
            The state. Efforts that pass a budget only by rounding are pulled inside it.

        Raises
        ------
        InputError
            If a row names no membership of the game or repeats one, an effort is negative, or a player
            spends more than its budget.

        Examples
        --------
        >>> game = Game.from_arrays(["a"], ["b"], reward="3*(x+y)", budget=1)
        >>> State.from_records(game, [{"project": "e1", "player": "a", "effort": 0.5}])
        <State of welfare 3>
        """
        return State(game, efforts_of_records(game, rows))

    @property
    def game(self) -> Game:
        """The game that this is a state of."""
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
        paid = self._game._indexed.rewards_at(self._efforts)
        return MappingProxyType(dict(zip(self._game.projects, paid.tolist(), strict=True)))

    def to_records(self) -> list[dict[str, Any]]:
        """Return the efforts above 0 as rows.

        Returns
        -------
        list of dict
            Rows with the keys "project", "player" and "effort", in the order of the projects.
            `from_records` reads them back.
        """
        memberships = np.flatnonzero(self._efforts)
        return membership_records(self._game, memberships, self._efforts[memberships])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, State) and self.to_records() == other.to_records()

    def __repr__(self) -> str:
        return f"<State of welfare {figure(self.welfare)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """Leave out what was worked out, and make the copy's efforts read-only too."""
        return State, (self._game, self._efforts)

    def _view(self) -> GameView:
        return replace(self._game._view(), efforts=self._efforts)


def membership_records(game: Game, memberships: Ints, efforts: Floats) -> list[dict[str, Any]]:
    network, players, projects = game._indexed.network, game.players[:], game.projects[:]
    columns = (network.project_of[memberships], network.members[memberships], efforts)
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return [{"project": projects[e], "player": players[v], "effort": effort} for e, v, effort in rows]


def efforts_in(game: Game, state: State) -> Floats:
    """Return the efforts of a state that the user passed along with a game."""
    if not isinstance(state, State):
        raise InputError(f"expected a State, not {type(state).__name__}; make one with State.from_records")
    if state.game is game:
        return state._efforts
    return State.from_records(game, state.to_records())._efforts


def efforts_of_records(game: Game, rows: Iterable[Any], origin: Callable[[int], str] | None = None) -> Floats:
    """Return one effort per membership. `origin(r)` says where row r came from."""
    if not isinstance(game, Game):
        raise InputError(f"expected a Game, not {type(game).__name__}")
    place = origin or (lambda row: f"row {row + 1} of the state")
    entries: list[tuple[int, int, float]] = []
    for row in checked_list(rows, "the rows of a state"):
        try:
            entries.append(_entry(game, row))
        except InputError as error:
            raise InputError(f"{place(len(entries))}: {error}") from None
    efforts = game._indexed.no_effort()
    if entries:
        projects, players, amounts = map(np.array, zip(*entries, strict=True))
        efforts[_memberships(game, projects, players, place)] = amounts
    return _within_budgets(game, efforts)


def _entry(game: Game, row: Any) -> tuple[int, int, float]:
    try:
        project, player, effort = row["project"], row["player"], row["effort"]
    except (KeyError, TypeError, IndexError, ValueError):
        has = list(row) if isinstance(row, Mapping) else row
        raise InputError(f"a row needs the keys 'project', 'player' and 'effort', not {shown(has)}") from None
    e = game._projects.position(checked_id(project, "the project"))
    v = game._players.position(checked_id(player, "the player"))
    if e is None:
        raise InputError(f"the game has no project {shown(project)}")
    if v is None:
        raise InputError(f"the game has no player {shown(player)}")
    amount = checked_number(effort, "the effort")
    # Another program's zero may be a hair below 0.
    if not 0 <= amount < math.inf and not -ROUNDING * game._indexed.network.budgets[v] <= amount < 0:
        raise InputError(f"the effort must be a finite number, 0 or more, not {amount:g}")
    return e, v, max(0.0, amount)


def _memberships(game: Game, projects: Ints, players: Ints, place: Callable[[int], str]) -> Ints:
    network = game._indexed.network
    keys = network.project_of.astype(np.int64) * network.player_count + network.members
    wanted = projects * network.player_count + players
    order = np.argsort(keys, kind="stable")
    memberships: Ints = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
    repeated = np.ones(len(memberships), bool)
    repeated[np.unique(memberships, return_index=True)[1]] = False
    for wrong, cause in (
        (keys[memberships] != wanted, "is no member of"),
        (repeated, "has a second effort on"),
    ):
        if wrong.any():
            row = int(np.argmax(wrong))
            player, project = game.players[int(players[row])], game._project_name(int(projects[row]))
            raise InputError(f"{place(row)}: player {shown(player)} {cause} project {project}")
    return memberships


def _within_budgets(game: Game, efforts: Floats) -> Floats:
    network = game._indexed.network
    spent = network.sum_by_player(efforts)
    excess = spent - network.budgets
    over = excess > RESOLUTION * network.budgets
    if over.any():
        v = int(np.argmax(over))
        raise InputError(
            f"player {shown(game.players[v])} spends {spent[v]:.12g}, "
            f"which is over its budget of {network.budgets[v]:.12g}"
        )
    # A state that is over by no more than the error of adding up must read back unchanged.
    return game._indexed.within_budgets(efforts) if (excess > ROUNDING * network.budgets).any() else efforts

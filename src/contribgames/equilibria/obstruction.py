"""The cause of a "none", as users see it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from contribgames.equilibria.method import Refutation
from contribgames.model.game import Game
from contribgames.model.results import Result
from contribgames.runtime.arrays import Ints, positions_in
from contribgames.runtime.text import counted, listed

_NAMED, _NAMED_MEMBERS = 12, 4


@dataclass(frozen=True, repr=False, eq=False)
class Obstruction(Result):
    """A few players and projects that have no equilibrium, whatever the rest of the network does.

    In every state, some of these players gain by moving effort to these projects. There may be other
    obstructions, and smaller ones.
    """

    _game: Game
    _refutation: Refutation

    @property
    def players(self) -> tuple[Hashable, ...]:
        """The members of the projects."""
        return tuple(self._game.players[player] for player in self._players.tolist())

    @property
    def projects(self) -> tuple[Hashable, ...]:
        """The ids of the projects."""
        return tuple(self._game.projects[project] for project in self._projects.tolist())

    @property
    def reason(self) -> str:
        """Why they have no equilibrium, in words."""
        return self._wording().reason

    def to_dict(self) -> dict[str, Any]:
        """Return the `players`, the `projects` and the `reason`."""
        return {"players": list(self.players), "projects": list(self.projects), "reason": self.reason}

    @cached_property
    def _projects(self) -> Ints:
        return np.unique(self._refutation.projects)

    @cached_property
    def _players(self) -> Ints:
        network = self._game._indexed.network
        return np.union1d(
            self._refutation.players, network.members[positions_in(network.starts, self._projects)]
        )

    @property
    def _is_whole_game(self) -> bool:
        return len(self._projects) == len(self._game.projects)

    @property
    def _summary(self) -> str:
        size = f"{counted(len(self._players), 'player')} and {counted(len(self._projects), 'project')}"
        return f"The obstruction is {'the whole game' if self._is_whole_game else size}."

    def _wording(self) -> "Wording":
        players, projects = self._game.players, self._game.projects
        return Wording(self, lambda player: str(players[player]), lambda project: str(projects[project]))

    def _lines(self) -> list[str]:
        return [self._summary, f"Why: {self.reason}.", *self._lists()]

    def _details(self) -> list[str]:
        """Return the lines that follow a sentence with the reason."""
        return [self._summary, *self._lists()]

    def _lists(self) -> list[str]:
        is_cut = max(len(self._players), len(self._projects)) > _NAMED and not self._is_whole_game
        ending = ["The JSON lists all its players and projects."] * is_cut
        return [f"  {line}" for line in self._wording().lists + ending]


@dataclass(frozen=True)
class Wording:
    """The sentences about an obstruction, given how to write the player or the project of a number.

    In a refutation's reason, `players` are all members of the projects, and `movers` only its own players.
    """

    obstruction: Obstruction
    player_name: Callable[[int], str]
    project_name: Callable[[int], str]

    @property
    def reason(self) -> str:
        obstruction, refutation = self.obstruction, self.obstruction._refutation
        return refutation.reason.format(
            player_count=counted(len(obstruction._players), "player"),
            project_count=counted(len(obstruction._projects), "project"),
            mover_count=counted(len(refutation.players), "player"),
            movers=_listed(refutation.players, self.player_name),
            **self._names,
        )

    @property
    def lists(self) -> list[str]:
        """Name the players and the projects, unless the reason does. A project's name has its members."""
        if self.obstruction._is_whole_game:
            return []
        reason = self.obstruction._refutation.reason
        named = {kind for kind in self._names if f"{{{kind}}}" in reason}
        named |= {"players"} if "{movers}" in reason and "projects" in named else set()
        return [f"Its {kind}: {names}." for kind, names in self._names.items() if kind not in named]

    @property
    def _names(self) -> dict[str, str]:
        return {
            "players": _listed(self.obstruction._players, self.player_name),
            "projects": _listed(self.obstruction._projects, self._with_members),
        }

    def _with_members(self, project: int) -> str:
        members = self.obstruction._game._indexed.network.members_of(project)
        return f"{self.project_name(project)} ({_listed(members, self.player_name, _NAMED_MEMBERS)})"


def _listed(numbers: Ints, name_of: Callable[[int], str], most: int = _NAMED) -> str:
    return listed([name_of(number) for number in numbers[:most].tolist()], most, len(numbers))

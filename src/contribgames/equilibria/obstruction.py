"""The cause of a "none", as users see it."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from contribgames.equilibria.method import Refutation
from contribgames.model.game import Game
from contribgames.model.results import Result
from contribgames.runtime.arrays import Ints, positions_in
from contribgames.runtime.text import counted, listed

_NAMED_PLAYERS, _NAMED_PROJECTS = 12, 6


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
        game, players, projects = self._game, self._players, self._projects
        names = [game.players[player] for player in players[:_NAMED_PLAYERS].tolist()]
        titles = [game._project_name(project) for project in projects[:_NAMED_PROJECTS].tolist()]
        return self._refutation.reason.format(
            player_count=counted(len(players), "player"),
            project_count=counted(len(projects), "project"),
            players=listed(names, _NAMED_PLAYERS, len(players)),
            projects=listed(titles, _NAMED_PROJECTS, len(projects)),
        )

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

    def _lines(self) -> list[str]:
        return [f"An obstruction of {counted(len(self._players), 'player')}: {self.reason}."]

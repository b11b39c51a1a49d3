"""A game with the user's names."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType

import numpy as np

from contribgames.errors import InputError
from contribgames.model.arena import Arena, Network
from contribgames.model.ids import Ids
from contribgames.rewards.compiler import Formulas, compile_rewards
from contribgames.rewards.traits import VALID
from contribgames.runtime.arrays import Floats
from contribgames.runtime.words import counted, listed


class Game:
    """Players with budgets, and projects with members and rewards. A game never changes.

    Make one with `load_game` or one of the `from_...` methods; the constructor is internal.
    """

    def __init__(
        self,
        players: Ids,
        projects: Ids,
        network: Network,
        formulas: Formulas,
        *,
        notes: Sequence[str] = (),
        origin: Callable[[int], str] | None = None,
    ) -> None:
        """`origin(e)` says where project e came from, such as "edges.csv, line 7", for errors."""
        self._players, self._projects, self._formulas = players, projects, formulas

        def locate(project: int) -> str:
            name = _project_name(players, projects, network, project)
            return f"{origin(project)}: project {name}" if origin else f"project {name}"

        valid = np.isfinite(network.budgets) & (network.budgets >= 0)
        if not valid.all():
            player = int(np.argmin(valid))
            budget = network.budgets[player]
            raise InputError(f"player {players[player]!r} has the budget {budget:g}; it must be 0 or more")
        self._arena = Arena(
            network, compile_rewards(formulas, network.seat_budgets(), network.starts, locate)
        )
        self._input_notes = tuple(notes)

    @property
    def players(self) -> Sequence[Hashable]:
        """The players' ids."""
        return self._players

    @property
    def projects(self) -> Sequence[Hashable]:
        """The projects' ids."""
        return self._projects

    @cached_property
    def budgets(self) -> Mapping[Hashable, float]:
        """Each player's budget."""
        return self._by_player(self._arena.network.budgets)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was decided while reading the input, and what is assumed of the rewards."""
        return self._input_notes + self._assumptions

    def members(self, project: Hashable) -> tuple[Hashable, ...]:
        """Return the ids of a project's members."""
        position = self._projects.position(project)
        if position is None:
            raise InputError(f"the game has no project {project!r}")
        return tuple(self._players[int(player)] for player in self._arena.network.members_of(position))

    def __repr__(self) -> str:
        return (
            f"<Game of {counted(len(self.players), 'player')} and {counted(len(self.projects), 'project')}>"
        )

    @cached_property
    def _assumptions(self) -> tuple[str, ...]:
        """The notes that every result repeats."""
        if self._arena.rewards.all_have(VALID):
            return ()
        unproven = np.flatnonzero(~self._arena.rewards.have(VALID))
        example = self._formulas.texts[self._formulas.text_of[unproven[0]]]
        return (
            f"The reward of {counted(len(unproven), 'project')}, such as {example!r}, is not proven to be "
            "defined, symmetric and nondecreasing. No sample refuted that, so it is used as it is.",
        )

    def _by_player(self, values: Floats) -> Mapping[Hashable, float]:
        return MappingProxyType(dict(zip(self._players, values.tolist(), strict=True)))

    def _project_name(self, project: int) -> str:
        return _project_name(self._players, self._projects, self._arena.network, project)


def _project_name(players: Ids, projects: Ids, network: Network, project: int) -> str:
    return f"{projects[project]} ({listed([players[int(v)] for v in network.members_of(project)], most=4)})"

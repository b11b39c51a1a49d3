"""Turns records of who belongs to what into projects."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np

from contribgames.model.construction.builder import GameBuilder
from contribgames.model.construction.numbers import Numbers
from contribgames.model.ids import Ids
from contribgames.runtime.arrays import Floats, Ints, starts_of
from contribgames.runtime.text import counted


@dataclass
class TeamRecords:
    """Record r puts the player `player_of[r]` on the project `project_of[r]`, with `efforts[r]` if given."""

    players: Ids
    projects: Sequence[Hashable]
    player_of: Ints
    project_of: Ints
    parameters: Numbers = field(default_factory=Numbers)
    attributes: Numbers = field(default_factory=Numbers)
    rewards: Sequence[str | None] | None = None
    efforts: Floats | None = None
    notes: list[str] = field(default_factory=list)
    origin: Callable[[int], str] | None = None

    def builder(self) -> GameBuilder:
        """Projects with the same members stay apart, and members keep their order."""
        notes = [*self.notes, *self.parameters.notes]
        keys = self.project_of.astype(np.int64) * len(self.players) + self.player_of
        records = np.sort(np.unique(keys, return_index=True)[1])
        if len(records) < len(keys):
            notes.append(f"Dropped {counted(len(keys) - len(records), 'repeated membership')}.")
        records = records[np.argsort(self.project_of[records], kind="stable")]
        kept, sizes = np.unique(self.project_of[records], return_counts=True)
        if len(kept) < len(self.projects):
            notes.append(f"Dropped {counted(len(self.projects) - len(kept), 'project')} with no members.")
        origin, projects = self.origin, kept.tolist()
        return GameBuilder(
            self.players,
            starts_of(sizes),
            self.player_of[records],
            {name: column[kept] for name, column in self.parameters.columns.items()},
            self.attributes.columns,
            Ids.of([self.projects[project] for project in projects]),
            None if self.rewards is None else [self.rewards[project] for project in projects],
            notes,
            origin and (lambda project: origin(projects[project])),
            parameter_errors=self.parameters.errors,
            attribute_errors=self.attributes.errors,
            efforts=None if self.efforts is None else self.efforts[records],
        )

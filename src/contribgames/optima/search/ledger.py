"""The best state and the best bound known for each component."""

import numpy as np

from contribgames.model.arena import Arena, Part
from contribgames.model.components import Components
from contribgames.optima.attempt import AIM, GAP
from contribgames.optima.profiles import ceilings
from contribgames.runtime.arrays import Bools, Floats, Ints


class Ledger:
    """Gains and bounds are indexed by the components' labels. Each project's gain counts once."""

    def __init__(self, arena: Arena) -> None:
        self.arena, self.components = arena, Components(arena)
        self.labels: Ints = self.components.label_of_project
        self.efforts, self.gains = arena.no_effort(), np.zeros(arena.network.player_count)
        self.bounds = self.totals(ceilings(arena))

    def totals(self, per_project: Floats, per_player: Floats | None = None) -> Floats:
        totals = np.bincount(self.labels, per_project, len(self.gains)).astype(float, copy=False)
        if per_player is not None:
            totals += np.bincount(self.components.label_of_player, per_player, len(self.gains))
        return totals

    def tighten(self, bounds: Floats) -> None:
        np.fmin(self.bounds, bounds, out=self.bounds)

    def consider(self, efforts: Floats) -> None:
        """Adopt a state in the components where it is better."""
        gains = self.totals(self.arena.gains(efforts))
        better = gains > self.gains
        self.gains[better] = gains[better]
        np.copyto(self.efforts, efforts, where=better[self.labels][self.arena.network.project_of])

    def record(self, part: Part, efforts: Floats | None, bound: float) -> None:
        """Take in a solver's answer for some components. A bound that a known state beats is not believed."""
        labels, own = np.unique(self.labels[part.projects], return_inverse=True)
        if efforts is not None:
            gains = np.bincount(own, part.arena.gains(efforts))
            better = gains > self.gains[labels]
            self.gains[labels[better]] = gains[better]
            adopted = better[own][part.arena.network.project_of]
            self.efforts[part.seats] = np.where(adopted, efforts, self.efforts[part.seats])
        gap = bound - self.gains[labels].sum()
        if gap >= -AIM * bound:
            self.bounds[labels] = np.minimum(self.bounds[labels], self.gains[labels] + max(gap, 0.0))

    def is_open(self, projects: Ints | slice = slice(None)) -> Bools:
        labels = self.labels[projects]
        unmet: Bools = self.bounds[labels] - self.gains[labels] > 0.9 * GAP * self.gains[labels]
        return unmet

    @property
    def upper_gain(self) -> float:
        return float(np.maximum(self.bounds, self.gains).sum())

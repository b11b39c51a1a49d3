"""The best state and the best bound known for each component."""

import numpy as np

from contribgames.model.components import Components
from contribgames.model.indexed_game import IndexedGame, Restriction
from contribgames.optima.attempt import AIM, GAP, Attempt, meets
from contribgames.optima.profiles import ceilings
from contribgames.runtime.arrays import Bools, Floats, Ints

_NEARLY_GAP = 0.9 * GAP


class Ledger:
    """Gains and bounds are indexed by the components' labels. Each project's gain counts once."""

    def __init__(self, game: IndexedGame, start: Attempt | None = None) -> None:
        self.game, self.components = game, Components(game)
        self.labels: Ints = self.components.label_of_project
        self.efforts, self.gains = game.no_effort(), np.zeros(game.network.player_count)
        self.bounds, self._known_bound = self.totals(ceilings(game)), start.upper_gain if start else np.inf
        self.methods = [start.method] if start else []
        if start:
            self.consider(start.efforts)

    def totals(self, per_project: Floats, per_player: Floats | None = None) -> Floats:
        totals = np.bincount(self.labels, per_project, len(self.gains)).astype(float, copy=False)
        if per_player is not None:
            totals += np.bincount(self.components.label_of_player, per_player, len(self.gains))
        return totals

    def tighten(self, bounds: Floats) -> None:
        np.fmin(self.bounds, bounds, out=self.bounds)

    def consider(self, efforts: Floats) -> None:
        """Adopt a state in the components where it is better."""
        gains = self.totals(self.game.net_rewards(efforts))
        better = gains > self.gains
        self.gains[better] = gains[better]
        np.copyto(self.efforts, efforts, where=better[self.labels][self.game.network.project_of])

    def record(self, part: Restriction, efforts: Floats | None, bound: float) -> None:
        """Take in a solver's answer for one component. A bound that a known state beats is not believed."""
        label = self.labels[part.projects[0]]
        if efforts is not None and (gain := part.game.net_rewards(efforts).sum()) > self.gains[label]:
            self.gains[label], self.efforts[part.memberships] = gain, efforts
        if bound >= (1 - AIM) * self.gains[label]:
            self.bounds[label] = min(self.bounds[label], bound)

    def is_open(self) -> Bools:
        """Mark the projects of the components whose bound is not met."""
        unmet: Bools = self.bounds - self.gains > _NEARLY_GAP * self.gains
        return unmet[self.labels]

    @property
    def is_met(self) -> bool:
        """Each component counts, however small its gain; but another method's bound is for the whole."""
        gaps = self.bounds - self.gains
        return meets(self.gains.sum(), self._known_bound) or bool((gaps <= _NEARLY_GAP * self.gains).all())

    @property
    def upper_gain(self) -> float:
        return min(self._known_bound, float(np.maximum(self.bounds, self.gains).sum()))

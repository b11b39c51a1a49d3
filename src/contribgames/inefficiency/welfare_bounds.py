"""Bounds on the worst and the best equilibrium's welfare, for each connected component."""

import numpy as np

from contribgames.model.components import Components
from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL
from contribgames.model.indexed_game import Restriction
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.text import listed

SCOPE = Scope(BASE_MODEL)  # There no state is worse than no effort, and ratios of welfare have a meaning.
WORST, BEST = SIDES = (-1, 1)
_CLOSED = 1e-5
_FOUND = "an equilibrium found"


class SourcedBound:
    """One end of an interval: a welfare above that of no effort for each component, and its source."""

    def __init__(self, values: Floats, source: str, sign: int) -> None:
        self.values, self._sign = values.copy(), sign
        self._sources, self._source_of = [source], np.zeros(len(values), np.int64)

    def tighten(self, chosen: Bools | Ints, values: Floats | float, source: str) -> Bools:
        """Take the values for the chosen components where they say more; return where that is."""
        offered = self.values.copy()
        offered[chosen] = values
        tighter: Bools = self._sign * offered > self._sign * self.values
        if source not in self._sources:
            self._sources.append(source)
        self.values[tighter], self._source_of[tighter] = offered[tighter], self._sources.index(source)
        return tighter

    @property
    def source(self) -> str:
        return listed([self._sources[at] for at in np.unique(self._source_of)] or self._sources)


class WelfareBounds:
    """Components are numbered from 0. `states` holds the worst and the best equilibrium found."""

    def __init__(self, components: Components, optimal: Floats, gap: float) -> None:
        """`optimal` is the best state known, and no state's welfare is more than `gap` above it."""
        self.components, self.game = components, components.game
        relevant, network = components.relevant, components.game.network
        self._labels, self._component_of = np.unique(
            components.label_of_project[relevant], return_inverse=True
        )
        self.membership_counts = np.bincount(self._component_of, network.sizes[relevant])
        self.optimal_found = self.net_welfares(optimal)
        self.lower = {
            side: SourcedBound(np.zeros(len(self._labels)), "the welfare of no effort", 1) for side in SIDES
        }
        # The whole gap may lie in any one component.
        self.upper = {side: SourcedBound(self.optimal_found + gap, "the optimum", -1) for side in SIDES}
        self.states: dict[int, Floats] = {}
        self._found = {
            side: SourcedBound(np.full(len(self._labels), -side * np.inf), _FOUND, side) for side in SIDES
        }

    def net_welfares(self, efforts: Floats) -> Floats:
        counted = self.game.payoffs.net_welfare_by_project(efforts)[self.components.relevant]
        return np.bincount(self._component_of, counted, len(self._labels)).astype(float)

    def components_of(self, projects: Bools) -> Bools:
        return np.bincount(self._component_of, projects[self.components.relevant], len(self._labels)) > 0

    def projects_of(self, chosen: Bools) -> Bools:
        projects = np.zeros(self.game.network.project_count, bool)
        projects[self.components.relevant] = chosen[self._component_of]
        return projects

    def number_of(self, part: Restriction) -> Ints:
        return np.searchsorted(self._labels, self.components.label_of_player[part.players[:1]])

    def is_open(self, side: int) -> Bools:
        """Mark the components whose equilibrium on record is not proven to be the worst, or the best."""
        found = self._found[side].values
        low, high = (found, self.upper[BEST].values) if side == BEST else (self.lower[WORST].values, found)
        wide: Bools = low < high * (1 - _CLOSED)
        return wide

    def record(self, efforts: Floats, chosen: Bools) -> None:
        """Note a state that is an equilibrium of the chosen components."""
        net_welfares, project_of = self.net_welfares(efforts)[chosen], self.game.network.project_of
        for side in SIDES:
            memberships = self.projects_of(self._note(side, chosen, net_welfares))[project_of]
            self.states[side] = np.where(memberships, efforts, self.states.get(side, efforts))

    def record_search(self, part: Restriction, side: int, efforts: Floats, limit: float) -> None:
        """Note one component's worst or best equilibrium found, and the limit that none passes."""
        number = self.number_of(part)
        if self._note(side, number, part.game.payoffs.net_welfare(efforts)).any():
            self.states[side][part.memberships] = efforts
        (self.upper if side == BEST else self.lower)[side].tighten(number, limit, "the exact search")

    def _note(self, side: int, chosen: Bools | Ints, net_welfares: Floats | float) -> Bools:
        (self.lower if side == BEST else self.upper)[side].tighten(chosen, net_welfares, _FOUND)
        return self._found[side].tighten(chosen, net_welfares, _FOUND)

"""Bounds on the worst and the best equilibrium's welfare, for each connected component.

They start from the welfare of no effort and the optimum. Theorems, more equilibria and the exact
searches then tighten them, in that order.

Hypotheses: `SCOPE`; each theorem and search has its own besides.

Correctness: the worst equilibrium is at most any that is found, and the best at least that. Under a
theorem's factor, both are at least the best state found divided by it. Where welfare is unique, one
equilibrium gives both.
"""

import math
from collections.abc import Hashable

import numpy as np

from contribgames.equilibria import theorems
from contribgames.equilibria.method import Extreme
from contribgames.equilibria.pipeline import FINITE_SEARCHES
from contribgames.inefficiency.extremes import TOO_LARGE, Searched, search_extreme
from contribgames.model.basis import Basis, weakest
from contribgames.model.components import Components
from contribgames.model.concepts import Concept
from contribgames.model.dispatch import Scope, dispatch
from contribgames.model.hypotheses import BASE_MODEL, Hypothesis
from contribgames.model.indexed_game import Restriction
from contribgames.runtime import limits, progress
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.deadline import Deadline
from contribgames.runtime.fields import fingerprint
from contribgames.runtime.text import listed
from contribgames.stability.verify import StabilityCriterion

SCOPE = Scope(BASE_MODEL)  # There no state is worse than no effort, and ratios of welfare have a meaning.
WORST, BEST = SIDES = (-1, 1)
_CLOSED = 1e-5
_FOUND = "an equilibrium found"

TheoremBounds = dict[int, tuple[float, list[str]]]


class SourcedBound:
    """One end of an interval: a welfare above that of no effort for each component, and its source."""

    def __init__(self, values: Floats, source: str, sign: int, basis: Basis = "theorem") -> None:
        self.values, self._sign = values.copy(), sign
        self._sources, self._source_of = [(source, basis)], np.zeros(len(values), np.int64)

    def tighten(
        self, chosen: Bools | Ints, values: Floats | float, source: str, basis: Basis = "theorem"
    ) -> Bools:
        """Take the values for the chosen components where they say more; return where that is."""
        offered = self.values.copy()
        offered[chosen] = values
        tighter: Bools = self._sign * offered > self._sign * self.values
        if (source, basis) not in self._sources:
            self._sources.append((source, basis))
        self.values[tighter], self._source_of[tighter] = (
            offered[tighter],
            self._sources.index((source, basis)),
        )
        return tighter

    @property
    def source(self) -> str:
        return listed(list(dict.fromkeys(source for source, _ in self._in_use)))

    @property
    def basis(self) -> Basis:
        return weakest(basis for _, basis in self._in_use)

    @property
    def _in_use(self) -> list[tuple[str, Basis]]:
        return [self._sources[at] for at in np.unique(self._source_of)] or self._sources


class WelfareBounds:
    """Components are numbered from 0. `states` holds the worst and the best equilibrium found."""

    def __init__(self, components: Components, optimal: Floats, gap: float, basis: Basis) -> None:
        """`optimal` is the best state known. On that `basis`, no welfare is more than `gap` above it."""
        self.components, self.game = components, components.game
        relevant, network = components.relevant, components.game.network
        self._labels, self._component_of = np.unique(
            components.label_of_project[relevant], return_inverse=True
        )
        self.membership_counts = np.bincount(self._component_of, network.sizes[relevant])
        self.optimal_found = self._net_welfares(optimal)
        self.lower = {
            side: SourcedBound(np.zeros(len(self._labels)), "the welfare of no effort", 1) for side in SIDES
        }
        # The whole gap may lie in any one component.
        self.upper = {
            side: SourcedBound(self.optimal_found + gap, "the optimum", -1, basis) for side in SIDES
        }
        self.states: dict[int, Floats] = {}
        self._found = {
            side: SourcedBound(np.full(len(self._labels), -side * np.inf), _FOUND, side) for side in SIDES
        }

    def apply_theorems(self, concept: Concept) -> TheoremBounds:
        """Return, for each side, the price that theorems allow at most, with their names."""
        components, sizes, theorem_bounds = self.components, self.game.network.sizes, {}
        # Every strong equilibrium is setwise; a pairwise one is so only where there are no teams.
        valid = Scope(Hypothesis.NO_TEAM).covers(components) if concept == "pairwise" else components.relevant
        for side, known in ((WORST, theorems.ANARCHY), (BEST, theorems.STABILITY + theorems.ANARCHY)):
            factors, sources, left = [1.0], [], components.relevant
            for theorem, covered in dispatch(known, components, concept):
                if (covered := covered & valid).any():
                    chosen, left = self._components_of(covered), left & ~covered
                    factors.append(float(theorem.factor or sizes[covered].max()))
                    sources.append(theorem.source)
                    self.lower[side].tighten(chosen, self.optimal_found[chosen] / factors[-1], theorem.source)
            theorem_bounds[side] = (math.inf if left.any() else max(factors), sources)
        for theorem, covered in dispatch(theorems.UNIQUENESS, components, concept) if self.states else ():
            chosen = self._components_of(covered & valid)
            welfare = self._net_welfares(self.states[BEST])[chosen]
            self.lower[WORST].tighten(chosen, welfare, theorem.source, self._found[BEST].basis)
            self.upper[BEST].tighten(chosen, welfare, theorem.source, self._found[BEST].basis)
        return theorem_bounds

    def try_starts(self, optimal: Floats, criterion: StabilityCriterion, deadline: Deadline) -> None:
        """Look for a bad equilibrium near no effort, and for a good one near the optimum."""
        for side, start in ((WORST, self.game.no_effort()), (BEST, optimal)):
            if (chosen := self._is_open(side)).any() and not deadline.expired:
                from contribgames.equilibria.local_search import local_search

                part = self.game.restrict(np.flatnonzero(self._projects_of(chosen)))
                turn = deadline.allot(limits.EARLIER_SEARCH)
                efforts, stability = local_search(part.game, start[part.memberships], criterion, 30, turn)
                if stability.status == "stable":
                    whole = self.game.no_effort()
                    whole[part.memberships] = efforts
                    self.record(whole, chosen, stability.basis or "solver")

    def search_exactly(self, criterion: StabilityCriterion, deadline: Deadline) -> str:
        """Search the small components that are open; return why some stay open, if any do."""
        chosen = self._is_open(WORST) | self._is_open(BEST)
        small = chosen & self._are_searchable(criterion.concept)
        unknown_reason = TOO_LARGE if (chosen & ~small).any() else ""
        if unknown_reason:  # The large components' intervals will dwarf what the small ones can add.
            deadline = deadline.allot(limits.SMALL_BESIDE_LARGE)
        count = int(small.sum())
        known: dict[tuple[Hashable, int], Searched] = {}
        for done, part in enumerate(self.components.restrictions(self._projects_of(small))):
            progress.report("Searching components", done, count)
            number = self._number_of(part)[0]
            sides = [side for side in (BEST, WORST) if self._is_open(side)[number]]
            for side in sides:
                if deadline.expired:
                    return unknown_reason or limits.OUT_OF_TIME
                key = (fingerprint(part.game), side)  # Networks repeat their small components.
                if key not in known:
                    limit = float((self.upper if side == BEST else self.lower)[side].values[number])
                    start = Extreme(self.states[side][part.memberships], "solver", limit, "solver")
                    is_last = done + 1 == count and side == sides[-1]
                    turn = deadline.allot(limits.ALL if is_last else limits.EARLIER_SEARCH)
                    known[key] = search_extreme(part.game, criterion, side, start, turn)
                self._record_search(part, side, known[key])
                unknown_reason = unknown_reason or known[key].unknown_reason
        return unknown_reason

    def _are_searchable(self, concept: Concept) -> Bools:
        small: Bools = self.membership_counts <= limits.LARGEST_PRICE_SEARCH
        if (medium := ~small & (self.membership_counts <= limits.LARGEST_FINITE_PRICE_SEARCH)).any():
            for _, covered in dispatch(FINITE_SEARCHES, self.components, concept):
                small |= medium & self._components_of(covered)
        return small

    def _net_welfares(self, efforts: Floats) -> Floats:
        counted = self.game.payoffs.net_welfare_by_project(efforts)[self.components.relevant]
        return np.bincount(self._component_of, counted, len(self._labels)).astype(float)

    def _components_of(self, projects: Bools) -> Bools:
        return np.bincount(self._component_of, projects[self.components.relevant], len(self._labels)) > 0

    def _projects_of(self, chosen: Bools) -> Bools:
        projects = np.zeros(self.game.network.project_count, bool)
        projects[self.components.relevant] = chosen[self._component_of]
        return projects

    def _number_of(self, part: Restriction) -> Ints:
        return np.searchsorted(self._labels, self.components.label_of_player[part.players[:1]])

    def _is_open(self, side: int) -> Bools:
        """Mark the components whose equilibrium on record is not proven to be the worst, or the best."""
        found = self._found[side].values
        low, high = (found, self.upper[BEST].values) if side == BEST else (self.lower[WORST].values, found)
        wide: Bools = low < high * (1 - _CLOSED)
        return wide

    def record(self, efforts: Floats, chosen: Bools, basis: Basis) -> None:
        """Note a state that is an equilibrium of the chosen components."""
        net_welfares, project_of = self._net_welfares(efforts)[chosen], self.game.network.project_of
        for side in SIDES:
            memberships = self._projects_of(self._note(side, chosen, net_welfares, basis))[project_of]
            self.states[side] = np.where(memberships, efforts, self.states.get(side, efforts))

    def _record_search(self, part: Restriction, side: int, searched: Searched) -> None:
        """Note one component's worst or best equilibrium found, and the limit that none passes."""
        number, (efforts, basis_of_found, limit, basis) = self._number_of(part), searched.extreme
        if self._note(side, number, part.game.payoffs.net_welfare(efforts), basis_of_found).any():
            self.states[side][part.memberships] = efforts
        (self.upper if side == BEST else self.lower)[side].tighten(number, limit, searched.source, basis)

    def _note(self, side: int, chosen: Bools | Ints, net_welfares: Floats | float, basis: Basis) -> Bools:
        (self.lower if side == BEST else self.upper)[side].tighten(chosen, net_welfares, _FOUND, basis)
        return self._found[side].tighten(chosen, net_welfares, _FOUND, basis)

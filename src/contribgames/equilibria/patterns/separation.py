"""Finds the cuts that the state of a flow breaks: those of single players and plain groups first."""

import contextlib
import itertools
from collections.abc import Iterable, Iterator

from contribgames.equilibria.patterns.cuts import cut_of_direction, cut_of_shift, cuts_of_split
from contribgames.equilibria.patterns.flow import Demands, Flow
from contribgames.equilibria.patterns.master import Cut
from contribgames.model.concepts import Concept
from contribgames.model.tolerance import ROUNDING
from contribgames.model.totals import Curves
from contribgames.runtime import limits
from contribgames.runtime.deadline import Deadline
from contribgames.stability.concave_totals.directions import (
    Group,
    Pattern,
    Undecided,
    joint_raise,
    paying_direction,
)
from contribgames.stability.concave_totals.move_lp import SPARE, Changes

PRECISIONS = (1 / 64, 1e-3, 1e-5, 1e-7, 1e-9)  # Slopes that differ by less than such a fraction give no cut.
_FINEST = PRECISIONS[-1]
_LARGEST_COALITION = 60
_MOST_SPLITS = 12  # Cuts from one project in one round.


class Separation:
    """`cleared` holds the patterns of groups that have no direction, and is shared by all calls."""

    def __init__(
        self, curves: Curves, flow: Flow, movers: list[int], concept: Concept, cleared: set[object]
    ) -> None:
        self.curves, self.flow, self.movers, self.concept = curves, flow, movers, concept
        self._cleared, moving = cleared, set(movers)
        groups = {f: tuple(u for u in members if u in moving) for f, members in flow.members.items()}
        self._groups = {f: group for f, group in groups.items() if len(group) > 1 and concept != "nash"}
        self._slopes: dict[int, tuple[float, float, float]] = {}
        self._exact = Pattern({}, {}, {}, {}, 0.0)

    def cuts(self, demands: Demands | None, precision: float, deadline: Deadline) -> Iterator[Cut]:
        """Yield cuts of directions that pay even if curved rewards' slopes are off by the `precision`."""
        pattern, restless = self._pattern(demands, precision), set[int]()
        for player in self.movers:
            deadline.enforce()
            for source, target in pattern.shifts(player):
                restless.add(player)
                yield cut_of_shift(self.curves, self._exact, player, source, target)
        found, others = bool(restless), []
        for project, group in self._groups.items():
            deadline.enforce()
            cuts = list(itertools.islice(cuts_of_split(self.curves, pattern, project, group), _MOST_SPLITS))
            calm = tuple(player for player in group if player not in restless)
            if not cuts and len(calm) > 1:
                changes = joint_raise(pattern, project, calm, self._most(calm))
                if changes and pattern.pays(changes):
                    cuts = list(self.cuts_of([changes], project))
                else:
                    others.append((project, calm))
            found = found or bool(cuts)
            yield from cuts
        for project, group in () if found else others:
            for cut in self.cuts_of(self._directions(pattern, group, deadline), project):
                found = True
                yield cut
        if self.concept == "strong" and not found and len(self.movers) <= _LARGEST_COALITION:
            yield from self.cuts_of(self._directions(pattern, tuple(self.movers), deadline))

    def cuts_of(self, directions: Iterable[Changes], project: int | None = None) -> Iterator[Cut]:
        """Yield the cuts of directions in the last state. Their movers share the `project`, or another."""
        for changes in directions:
            targets = [f for own in changes.values() for f, amount in own.items() if amount > 0]
            candidates = [*targets, *(self.flow.members if project is None else [project])]
            common = (f for f in candidates if all(f in self.flow.projects[player] for player in changes))
            shared = None if self.concept == "strong" else next(common, None)
            if changes and (cut := cut_of_direction(self.curves, self._exact, changes, shared)):
                yield cut

    def _most(self, group: Group) -> int:
        return 2 if self.concept == "pairwise" else len(group)

    def _directions(self, pattern: Pattern, group: Group, deadline: Deadline) -> list[Changes]:
        """Return one direction of the group, or none."""
        key = tuple(
            (
                u,
                *sorted(pattern.sources[u]),
                *[(pattern.right[f], pattern.left[f]) for f in pattern.projects[u]],
            )
            for u in group
        )
        if key in self._cleared:
            return []
        with contextlib.suppress(Undecided):
            programs = limits.LPS_OF_A_GROUP_IN_A_SEARCH
            if changes := paying_direction(pattern, group, self._most(group), programs, deadline):
                return [self._with_fewer_movers(pattern, changes, deadline)]
        self._cleared.add(key)
        return []

    def _with_fewer_movers(self, pattern: Pattern, changes: Changes, deadline: Deadline) -> Changes:
        """They give a shorter cut."""
        for player in [*changes]:
            if player in changes and len(changes) > 2:
                others = tuple(other for other in changes if other != player)
                with contextlib.suppress(Undecided):
                    changes = paying_direction(pattern, others, len(others), 3, deadline) or changes
        return changes

    def _pattern(self, demands: Demands | None, precision: float) -> Pattern:
        """What the flow misses of its demands by rounding counts as met."""
        flow, totals = self.flow, self.flow.summed()
        right, left, lower, higher = ({SPARE: 0.0} for _ in range(4))
        for project in flow.members:
            curve = self.curves[project]
            above, below = totals[project] * (1 + ROUNDING), totals[project] * (1 - ROUNDING)
            if demands:
                above, below = max(above, demands.least[project]), min(below, demands.most[project])
            if self._slopes.get(project, (-1.0,))[0] != above + below:
                self._slopes[project] = above + below, curve.slope(above), curve.slope(below, -1.0)
            _, right[project], left[project] = self._slopes[project]
            factor = 1 + (_FINEST if curve.shape.is_piecewise_linear else precision)
            lower[project], higher[project] = right[project] / factor, left[project] * factor
        empty = demands.empty if demands else set()
        sources = {u: [f for f in flow.holdings[u] if (u, f) not in empty] for u in self.movers}
        self._exact = Pattern(flow.projects, sources, right, left, 0.0)
        return Pattern(flow.projects, sources, lower, higher, _FINEST)

"""Finds efforts that meet bounds on the totals, or the sets of players and projects that show there are none.

This is a flow from budgets to projects. It starts from the last efforts, and mends them along shortest
augmenting paths.

Correctness: where no path is left, the search has reached projects that need more than all who may fund them
have, or players who must spend more than all their projects can take (Hall's condition). If neither
exists, both kinds of demand can be met at once (Mendelsohn and Dulmage). The caller recomputes the excess.

Cost: a breadth-first search for each path; few, since the demands change little between calls.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from contribgames.stability.concave_totals.move_lp import SPARE

_DUST = 1e-14  # Of a budget or a total.
_CLEAR = 1e-9  # An excess of this fraction is no rounding.
_Step: TypeAlias = tuple[int, int, int]  # A player shifts effort from a source to a target.


class Demands(NamedTuple):
    """Each project's `least` and `most` total, and the players' sources that must be `empty`."""

    least: Mapping[int, float]
    most: Mapping[int, float]
    empty: set[tuple[int, int]]


class Violation(NamedTuple):
    """The `players` are `short` of what the `projects` need, or else must spend more than those take."""

    short: bool
    players: list[int]
    projects: list[int]


class Flow:
    """A player's `holdings` are its positive efforts by project, and its `SPARE` effort."""

    def __init__(
        self,
        members: Mapping[int, Sequence[int]],
        budgets: Sequence[float],
        start: Mapping[int, Mapping[int, float]],
    ) -> None:
        self.members, self.budgets = members, budgets
        self.projects: dict[int, dict[int, None]] = {}
        for project, players in members.items():
            for player in players:
                self.projects.setdefault(player, {})[project] = None
        self.holdings: dict[int, dict[int, float]] = {}
        for player in self.projects:
            own = {f: amount for f, amount in start.get(player, {}).items() if f in members}
            spare = budgets[player] - sum(own.values())
            self.holdings[player] = own | ({SPARE: spare} if spare > _DUST * budgets[player] else {})
        self._totals: dict[int, float] = {}

    def summed(self) -> dict[int, float]:
        """Return each project's total."""
        totals = dict.fromkeys([*self.members, SPARE], 0.0)
        for holdings in self.holdings.values():
            for project, amount in holdings.items():
                totals[project] += amount
        return totals

    def mend(self, demands: Demands) -> Iterator[Violation]:
        """Meet the demands as far as possible, and yield what stands in the way."""
        self._withdraw(demands)
        for project, least in demands.least.items():
            while self._totals[project] < least * (1 - _DUST):
                if violation := self._raise(project, demands):
                    yield self._smallest_part(violation, demands)
                    break
        for player, holdings in self.holdings.items():
            while SPARE in holdings and (player, SPARE) in demands.empty:
                if violation := self._spend(player, demands):
                    yield self._smallest_part(violation, demands)
                    break

    def _smallest_part(self, violation: Violation, demands: Demands) -> Violation:
        """Return a violation within this one from which no single demand can be dropped."""
        if violation.short:
            asked = {f: demands.least[f] for f in violation.projects}
            partners = {f: [u for u in self.members[f] if (u, f) not in demands.empty] for f in asked}
            projects, players = _irreducible(asked, partners, self.budgets)
        else:
            asked = {u: self.budgets[u] for u in violation.players}
            partners = {u: [f for f in self.projects[u] if (u, f) not in demands.empty] for u in asked}
            players, projects = _irreducible(asked, partners, demands.most)
        return Violation(violation.short, players, projects)

    def _withdraw(self, demands: Demands) -> None:
        for player, project in sorted(demands.empty):
            if project != SPARE and project in (holdings := self.holdings.get(player, {})):
                holdings[SPARE] = holdings.get(SPARE, 0.0) + holdings.pop(project)
        self._totals = self.summed()
        for project, most in demands.most.items():
            for player in self.members[project] if self._totals[project] > most * (1 + _DUST) else ():
                if project in self.holdings[player] and self._totals[project] > most:
                    self._shift([(player, project, SPARE)], self._totals[project] - most)

    def _raise(self, project: int, demands: Demands) -> Violation | None:
        """Bring effort from where it is spare, or above a project's least total."""
        paths: dict[int, list[_Step]] = {project: []}
        players, waiting, needed = (
            dict[int, None](),
            [project],
            demands.least[project] - self._totals[project],
        )
        for target in waiting:
            for player in self.members[target]:
                if player in players or (player, target) in demands.empty:
                    continue
                players[player], holdings = None, self.holdings[player]
                if SPARE in holdings:
                    self._shift([*paths[target], (player, SPARE, target)], needed)
                    return None
                for source in holdings:
                    if source not in paths:
                        paths[source] = [*paths[target], (player, source, target)]
                        if (excess := self._totals[source] - demands.least[source]) > _DUST * self._totals[
                            source
                        ]:
                            self._shift(paths[source], min(needed, excess))
                            return None
                        waiting.append(source)
        return Violation(True, [*players], waiting)

    def _spend(self, spender: int, demands: Demands) -> Violation | None:
        """Send spare effort to a project with room, or in place of somebody who need not spend."""
        arrivals: dict[int, tuple[list[_Step], int]] = {spender: ([], SPARE)}
        projects, waiting = dict[int, None](), [spender]
        for player in waiting:
            earlier, source = arrivals[player]
            for target in self.projects[player]:
                if target in projects or (player, target) in demands.empty:
                    continue
                projects[target], path = None, [*earlier, (player, source, target)]
                if (room := demands.most[target] - self._totals[target]) > _DUST * self._totals[target]:
                    self._shift(path, room)
                    return None
                for other in self.members[target]:
                    if other not in arrivals and target in self.holdings[other]:
                        if (other, SPARE) not in demands.empty:
                            self._shift([*path, (other, target, SPARE)], self.budgets[other])
                            return None
                        arrivals[other] = path, target
                        waiting.append(other)
        return Violation(False, waiting, [*projects])

    def _shift(self, path: list[_Step], most: float) -> None:
        amount = min(most, *[self.holdings[player][source] for player, source, _ in path])
        for player, source, target in path:
            holdings = self.holdings[player]
            holdings[source] -= amount
            holdings[target] = holdings.get(target, 0.0) + amount
            if holdings[source] <= _DUST * amount:
                del holdings[source]
        # The totals along the way stay as they are.
        ends = {source for _, source, _ in path}, {target for _, _, target in path}
        for project in ends[0] - ends[1]:
            self._totals[project] -= amount
        for project in ends[1] - ends[0]:
            self._totals[project] += amount


def _irreducible(
    asked: Mapping[int, float],
    partners: Mapping[int, list[int]],
    offered: Sequence[float] | Mapping[int, float],
) -> tuple[list[int], list[int]]:
    """Take demands in their order until their partners cannot meet them; then drop those not needed."""
    kept, uses, excess, size = list[int](), Counter[int](), 0.0, 0.0
    for item, amount in asked.items():
        kept.append(item)
        excess += amount - sum(offered[other] for other in partners[item] if not uses[other])
        uses.update(partners[item])
        if excess > _CLEAR * (size := size + amount):
            break
    dropped = True
    while dropped:
        dropped = False
        for item in kept[::-1]:
            rest = excess - asked[item] + sum(offered[other] for other in partners[item] if uses[other] == 1)
            if rest > _CLEAR * size:
                kept.remove(item)
                uses.subtract(partners[item])
                excess, dropped = rest, True
    return kept, [other for other, count in uses.items() if count]

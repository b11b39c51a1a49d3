"""Finds a direction in which all the movers of a group gain at first order, or proves that there is none.

Hypotheses: each reward is a concave, nondecreasing function of its project's total. Utilities are then
concave, so a group has a move that pays exactly if it has such a direction.

Correctness: a direction is replayed before it is returned. Movers who share one project are decided by
Samuelson's condition. Others are cleared by weights for which no mover can raise the weighted sum of their
utilities. Those weights also clear each subgroup with all who have one, so the search goes on without one
of these players at a time.

Cost: linear if the group shares one project; otherwise linear programs, exponentially many at worst.
"""

import heapq
import itertools
import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from contribgames.runtime.deadline import Deadline
from contribgames.stability.concave_totals.move_lp import SPARE, Changes, Line, Mover, best_move

Group: TypeAlias = tuple[int, ...]
_CANCELLED = 1e-12


class Undecided(Exception):
    """A linear program failed, or there were too many."""


@dataclass(frozen=True)
class Pattern:
    """What a state shows at first order: each project's `right` and `left` slope, with 0 for `SPARE`.

    A player's `sources` are the `projects` that it funds, and `SPARE` if it has effort left. A proof that
    nobody gains may be off by the fraction `slack` of a slope.
    """

    projects: Mapping[int, Collection[int]]
    sources: Mapping[int, Sequence[int]]
    right: Mapping[int, float]
    left: Mapping[int, float]
    slack: float

    def shifts(self, player: int) -> Iterator[tuple[int, int]]:
        """Yield each source from which a player gains by moving alone, with the best target."""
        target = max(self.projects[player], key=self.right.__getitem__)
        for source in self.sources[player]:
            if self.left[source] < self.right[target]:
                yield source, target

    def cheapest_source(self, player: int, target: int) -> int | None:
        others = (source for source in self.sources[player] if source != target)
        return min(others, key=self.left.__getitem__, default=None)

    def payoff_changes(self, changes: Changes) -> dict[int, float]:
        """Return the rate at which each reward changes, for those that do."""
        rates = {}
        for project, total in net_changes(changes).items():
            if rate := total * (self.right if total > 0 else self.left)[project]:
                rates[project] = rate
        return rates

    def pays(self, changes: Changes) -> bool:
        rates = self.payoff_changes(changes)
        gains = (sum([rate for f, rate in rates.items() if f in self.projects[u]]) for u in changes)
        return bool(changes) and all(gain > 0 for gain in gains)


def net_changes(changes: Changes) -> dict[int, float]:
    """Return the change of each project's total, but for those where the movers only trade places."""
    totals, sizes = dict[int, float](), dict[int, float]()
    for own in changes.values():
        for project, amount in own.items():
            totals[project] = totals.get(project, 0.0) + amount
            sizes[project] = sizes.get(project, 0.0) + abs(amount)
    return {f: total for f, total in totals.items() if f != SPARE and abs(total) > _CANCELLED * sizes[f]}


def joint_raise(pattern: Pattern, project: int, group: Sequence[int], most: int) -> Changes | None:
    """Return the direction in which the fewest members raise a project, by Samuelson's condition.

    It pays if nobody is in a project that another draws from. Members must not gain alone.
    """
    offers = []
    for player in group if pattern.right[project] > 0 else ():
        if (source := pattern.cheapest_source(player, project)) is not None:
            offers.append((pattern.right[project] / pattern.left[source], player, source))
    changes: Changes = {}
    total = 0.0
    for ratio, player, source in sorted(offers, reverse=True)[:most]:
        changes[player], total = {project: ratio, source: -ratio}, total + ratio
        if total > 1:
            return changes
    return None


def paying_direction(
    pattern: Pattern, group: Group, most: int, programs: int, deadline: Deadline
) -> Changes | None:
    """Return a direction that pays some `most` players of the group or fewer, or prove `None`.

    Raises `Undecided`, at the latest after so many linear programs.
    """
    for player in group:
        for source, target in pattern.shifts(player):
            return {player: {target: 1.0, source: -1.0}}
    group, left = _useful(pattern, group), itertools.count(programs, -1)

    def decide(movers: Group) -> Changes | list[Group]:
        deadline.enforce()
        movers = _useful(pattern, movers)
        shared = _shared(pattern, movers)
        if len(shared) <= 1:
            return next(filter(None, (joint_raise(pattern, f, movers, most) for f in shared)), [])
        if next(left) <= 0:
            raise Undecided
        found = _by_program(pattern, movers, shared, deadline)
        return found if isinstance(found, dict) else _blocks(pattern, movers, found, shared)

    if len(group) <= most or len(_shared(pattern, group)) <= 1:
        return among_subgroups(group, decide)
    subgroups = itertools.combinations(group, most)
    return next(filter(None, (among_subgroups(subgroup, decide) for subgroup in subgroups)), None)


def among_subgroups(group: Group, decide: Callable[[Group], Changes | list[Group]]) -> Changes | None:
    """Search all subgroups.

    `decide` returns a move, or blocks of players such that each least subgroup with a move avoids one.
    """
    waiting = [(group, frozenset[int]())]
    while waiting:
        movers, kept = waiting.pop()
        if not movers:
            continue
        if isinstance(answer := decide(movers), dict):
            return answer
        for block in answer:
            if kept.isdisjoint(block):
                waiting.append((tuple(player for player in movers if player not in block), kept))
                kept |= frozenset(block if len(block) == 1 else ())
    return None


def _shared(pattern: Pattern, group: Group) -> dict[int, int]:
    """Count the members of each project that has several in the group, and that matters to them."""
    counts = Counter(project for player in group for project in pattern.projects[player])
    return {project: count for project, count in counts.items() if count > 1 and pattern.left[project] > 0}


def _useful(pattern: Pattern, group: Group) -> Group:
    """Drop who can give the others nothing, or get nothing from them. Nobody may gain alone."""
    while True:
        shared = _shared(pattern, group)
        offers = {
            u: [f for f in pattern.projects[u] if f in shared and any(g != f for g in pattern.sources[u])]
            for u in group
        }
        offered = Counter(project for own in offers.values() for project in own)
        useful = tuple(
            u
            for u in group
            if offers[u]
            and any(pattern.right[f] > 0 for f in pattern.projects[u])
            and any(offered[f] > (f in offers[u]) for f in pattern.projects[u])
        )
        if len(useful) == len(group):
            return group
        group = useful


def _by_program(
    pattern: Pattern, group: Group, shared: Collection[int], deadline: Deadline
) -> Changes | Group:
    """Return a direction, or the players whose weights prove that the group has none."""
    movers = {player: _as_mover(pattern, player, shared) for player in group}
    lines = {
        project: [Line(pattern.left[project]), Line(pattern.right[project])]
        for mover in movers.values()
        for project in mover.projects
    }
    if solution := best_move(movers, lines, 1.0, deadline):
        if solution.least > 0 and pattern.pays(solution.changes):
            return solution.changes
        if _is_stationary(pattern, group, solution.weights):
            return tuple(player for player in group if solution.weights[player] > 0)
    raise Undecided


def _as_mover(pattern: Pattern, player: int, shared: Collection[int]) -> Mover:
    """Of the projects that it shares with no other mover, only the best target and source matter."""
    projects, sources = pattern.projects[player], pattern.sources[player]
    targets = heapq.nlargest(1, (f for f in projects if f not in shared), key=pattern.right.__getitem__)
    cheapest = heapq.nsmallest(1, (f for f in sources if f not in shared), key=pattern.left.__getitem__)
    kept = [f for f in projects if f in shared or f in targets or f in cheapest]
    holdings = {source: math.inf for source in sources if source in shared or source in cheapest}
    return Mover(kept, holdings, max(pattern.right[project] for project in projects))


def _is_stationary(pattern: Pattern, group: Group, weights: Mapping[int, float]) -> bool:
    """Say whether the projects have prices, between their weighted slopes, at which nobody would shift."""
    sums: dict[int, float] = {SPARE: 0.0}
    for player in group:
        for project in pattern.projects[player]:
            sums[project] = sums.get(project, 0.0) + weights[player]
    prices, settled = {project: total * pattern.right[project] for project, total in sums.items()}, False
    while not settled:
        settled = True
        for player in group:
            best = max(prices[project] for project in pattern.projects[player])
            for source in pattern.sources[player]:
                if prices[source] < best:
                    prices[source], settled = best, False
    fits = (prices[f] <= total * pattern.left[f] * (1 + pattern.slack) for f, total in sums.items())
    return any(sums.values()) and all(fits)


def _blocks(pattern: Pattern, group: Group, weighted: Group, shared: Mapping[int, int]) -> list[Group]:
    """Members who share only the common project gain whenever it rises, so all may join if one does."""
    common = max(shared, key=shared.__getitem__)
    plain = tuple(u for u in group if shared.keys() & set(pattern.projects[u]) == {common})
    blocks: list[Group] = [(player,) for player in weighted if player not in plain]
    return blocks if len(blocks) == len(weighted) else [*blocks, plain]

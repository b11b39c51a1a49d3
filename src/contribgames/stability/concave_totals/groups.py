"""The stage of the check that decides a group whose rewards are all concave functions of totals.

Hypotheses: `CONCAVE_OF_TOTAL`, for every project of the group's players.

Correctness: a mover's scale is at least each reward that the move changes, so the tolerance allows each
such reward an error of τ times its size, where τ is the tolerance over a member's number of projects. That
lets a project take the slopes of totals nearby, and it covers the rounding. If no direction pays with those
slopes, no move beats the tolerance. With margins, tangents bound the rewards from above, and the weights of
the linear program give a Lagrangian bound on the gains, which is recomputed.

Cost: that of `directions`; then some linear programs for each subgroup that has a direction.
"""

import itertools
import math

import numpy as np

from contribgames.model.components import Components
from contribgames.model.totals import CONCAVE_OF_TOTAL, Curves
from contribgames.runtime import limits
from contribgames.runtime.arrays import Ints, starts_of
from contribgames.stability.concave_totals.directions import (
    Group,
    Pattern,
    Undecided,
    among_subgroups,
    net_changes,
    paying_direction,
)
from contribgames.stability.concave_totals.move_lp import SPARE, Changes, Line, Mover, Solution, best_move
from contribgames.stability.deviation_problem import DeviationProblem
from contribgames.stability.moves import Move, evaluate_move

_FIRST_TANGENTS = (1 / 16, 0.5, 0.9, 1.1, 2.0)  # At these multiples of the total.
_MOST_REFINEMENTS = 30


class ConcaveGroups:
    def __init__(self, problem: DeviationProblem) -> None:
        self.problem, self.network = problem, problem.game.network
        outside = ~CONCAVE_OF_TOTAL.projects(Components(problem.game))
        self._covered = self.network.sum_by_player(outside[self.network.project_of].astype(float)) == 0
        self._degrees = np.diff(self.network.memberships_by_player[0])
        self._curves = Curves(problem.game)
        self._projects: dict[int, list[int]] = {}
        self._holdings: dict[int, dict[int, float]] = {}
        self._sources: dict[int, list[int]] = {}
        self._totals: dict[int, float] = {}
        self._right, self._left = {SPARE: 0.0}, {SPARE: 0.0}
        self._lines: dict[int, dict[float, Line]] = {}

    def deviation(self, players: Ints, most: int) -> Move | None:
        """Return a paying move of `most` of the players or fewer, or prove `None`. Raises `Undecided`."""
        players = players[self.network.budgets[players] > 0]
        if not self._covered[players].all():
            raise Undecided
        group: Group = tuple(players.tolist())
        for player in group:
            self.problem.deadline.enforce()
            self._load(player)
        slack = self.problem.tolerance / self._degrees[players].max(initial=1) / 4
        pattern = Pattern(self._projects, self._sources, self._right, self._left, slack)
        if not (
            found := paying_direction(pattern, group, most, limits.LPS_OF_A_GROUP, self.problem.deadline)
        ):
            return None
        if not self.problem.margins[players].any():
            if not isinstance(changes := self._best_move(tuple(found)), dict):
                raise Undecided
            return self._evaluated(changes)
        left = itertools.count(limits.LPS_OF_A_GROUP, -1)

        def decide(movers: Group) -> Changes | list[Group]:
            if next(left) <= 0:
                raise Undecided
            return self._best_move(movers)

        for subgroup in itertools.combinations(group, min(most, len(group))):
            if paying := among_subgroups(subgroup, decide):
                return self._evaluated(paying)
        return None

    def _load(self, player: int) -> None:
        if player in self._projects:
            return
        memberships = self.network.memberships_of_player(player)
        projects, efforts = self.network.project_of[memberships].tolist(), self.problem.efforts[memberships]
        holdings = {f: effort for f, effort in zip(projects, efforts.tolist(), strict=True) if effort > 0}
        spare = float(self.network.budgets[player] - efforts.sum())
        if spare > self.problem.game.negligible_efforts[player]:
            holdings[SPARE] = spare
        self._projects[player], self._holdings[player], self._sources[player] = (
            projects,
            holdings,
            [*holdings],
        )
        for project in projects:
            if project not in self._totals:
                self._load_slopes(project)

    def _load_slopes(self, project: int) -> None:
        """Take each slope as far off as its tangent stays within a third of the reward's allowed error."""
        problem, curve, members = self.problem, self._curves[project], self.network.members_of(project)
        total = self._totals[project] = float(
            problem.efforts[self.network.starts[project] : self.network.starts[project + 1]].sum()
        )
        share = problem.tolerance / float(self._degrees[members].max())
        allowed = share * float(problem.net_rewards[project]) / 3
        for side, slopes in ((1.0, self._right), (-1.0, self._left)):
            slope = exact = curve.slope(total, side)
            steps = [
                total * fraction for fraction in (math.sqrt(share) / 2, math.sqrt(share) / 16, share / 4)
            ]
            if not exact:  # Effort beyond a reward's top is free, unless it is as little as rounding.
                negligible = problem.game.negligible_efforts[members]
                steps = [min(steps[-1], negligible.min(where=negligible > 0, initial=math.inf))]
            for step in steps:
                if abs((nearby := curve.slope(total + side * step, side)) - exact) * step <= allowed:
                    slope = nearby
                    break
            slopes[project] = slope * (1 - side * share / 4)

    def _best_move(self, group: Group) -> Changes | list[Group]:
        """Return a move that pays, or the players who cannot all gain. Tangents are added as needed."""
        movers, paying = self._movers(group), None
        most = float(self.network.budgets[list(group)].sum())
        for _ in range(_MOST_REFINEMENTS):
            lines = {f: self._lines_of(f) for player in group for f in self._projects[player]}
            if not (solution := best_move(movers, lines, most, self.problem.deadline)):
                break
            if solution.least <= 0 or not solution.changes:
                if paying is None and self._is_bounded(movers, solution):
                    return [(player,) for player in group if solution.weights[player] > 0]
                break
            if self.problem.is_profitable(move := self._evaluated(solution.changes)):
                paying, units = solution.changes, [movers[player].unit for player in move.players.tolist()]
                if (
                    move.utility_gains - self.problem.margins[move.players]
                    >= 0.9 * solution.least * np.array(units)
                ).all():
                    break
            totals = net_changes(solution.changes)
            if not sum(self._add_tangents(f, [self._totals[f] + change]) for f, change in totals.items()):
                break
        if paying is None:
            raise Undecided
        return paying

    def _movers(self, group: Group) -> dict[int, Mover]:
        """Gains count in margins, which gives the move of the largest factor; without any, in utilities."""
        problem, movers = self.problem, {}
        lesser = 1e-3 if problem.margins[list(group)].any() else 1.0
        for player in group:
            projects, margin = self._projects[player], float(problem.margins[player])
            size = (
                problem.net_rewards[projects].sum() or problem.game.rewards.full_reward[projects].max() or 1.0
            )
            movers[player] = Mover(projects, self._holdings[player], margin or lesser * float(size), margin)
        return movers

    def _lines_of(self, project: int) -> list[Line]:
        if project not in self._lines:
            curve, total = self._curves[project], self._totals[project]
            here = [Line(curve.slope(total, side)) for side in (-1.0, 1.0)]
            self._lines[project] = {line.slope: line for line in here}
            self._add_tangents(project, [curve.reach, *[total * factor for factor in _FIRST_TANGENTS]])
        return sorted(self._lines[project].values(), reverse=True)

    def _add_tangents(self, project: int, points: list[float]) -> int:
        """Return how many of them are new."""
        curve, total, lines = self._curves[project], self._totals[project], self._lines[project]
        bounded = [min(max(point, total / 1e3), curve.reach) for point in points]
        new = {slope: point for point in bounded if (slope := curve.slope(point)) not in lines}
        if new:
            shares = (
                self.network.upper_bounds(slice(*self.network.starts[project : project + 2])) / curve.reach
            )
            rewards = self.problem.game.rewards.take(np.full(len(new), project))
            efforts = np.outer(list(new.values()), shares).ravel()
            values = rewards.net_rewards(efforts, starts_of([len(shares)] * len(new)))
            for (slope, point), rise in zip(
                new.items(), values - self.problem.net_rewards[project], strict=True
            ):
                lines[slope] = Line(slope, max(0.0, float(rise) + slope * (total - point)))
        return len(new)

    def _is_bounded(self, movers: dict[int, Mover], solution: Solution) -> bool:
        """Say whether no move raises the weighted sum of the utilities by more than that of the margins."""
        sums = dict.fromkeys(solution.lines, 0.0)
        for player, mover in movers.items():
            for project in mover.projects:
                sums[project] += solution.weights[player]
        prices = {SPARE: 0.0} | {f: weight * solution.lines[f].slope for f, weight in sums.items()}
        bound, margins = sum(weight * solution.lines[f].gap for f, weight in sums.items()), 0.0
        for player, mover in movers.items():
            best = max(prices[project] for project in mover.projects)
            bound += sum(amount * (best - prices[source]) for source, amount in mover.holdings.items())
            # A gain above the margin changes some reward by a part of it, which raises the scale.
            margins += (
                solution.weights[player] * mover.margin * (1 + self.problem.tolerance / len(mover.projects))
            )
        return bound <= margins and any(solution.weights.values())

    def _evaluated(self, changes: Changes) -> Move:
        efforts = [
            self._holdings[player].get(project, 0.0) + own.get(project, 0.0)
            for player, own in changes.items()
            for project in self._projects[player]
        ]
        return evaluate_move(self.problem.game, self.problem.efforts, np.array([*changes]), np.array(efforts))

"""The master problem of the cutting-plane search: a program that every equilibrium satisfies.

It starts from the first-order conditions, and from cuts against moving everything to one project. Each cut
names a move that is feasible in every state, and says that one of its movers does not gain. An equilibrium
admits no deviation, so no cut removes one.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from contribgames.equilibria.first_order_conditions import (
    PlayerConditions,
    add_conditions,
    add_group_condition,
)
from contribgames.model.concepts import Concept
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.tolerance import RESOLUTION
from contribgames.rewards.properties import Property
from contribgames.runtime.arrays import Bools, Floats
from contribgames.runtime.deadline import Deadline
from contribgames.solvers.atoms import Estimator
from contribgames.solvers.effort_box import EffortBox
from contribgames.solvers.minlp import RelaxedMINLP
from contribgames.solvers.state_variables import StateVariables
from contribgames.solvers.terms import Term, total
from contribgames.solvers.translate import net_reward
from contribgames.stability.moves import Move

_LARGEST_TEAM_TO_LIST = 4
_SMALL = 24  # Memberships. With so few, thorough presolving takes longer than the search.
_MISSTATED = 1e-3  # Of its range.
_TOO_WIDE = 1e5


class MasterProblem:
    def __init__(
        self,
        game: IndexedGame,
        concept: Concept,
        deadline: Deadline,
        first_order: bool = True,
        box: EffortBox | None = None,
        movers: Bools | None = None,
    ) -> None:
        self._may_move = np.ones(game.network.player_count, bool) if movers is None else movers
        self.game, self.program = game, RelaxedMINLP(deadline)
        small = len(game.network.members) <= _SMALL
        self.program.gate.prefer_branching(cuts=small, first_depth=0, every=20 if small else 1, small=small)
        self.variables = StateVariables(self.program, game, box)
        self._net_payoffs: dict[int, Term] = {}
        self._after: dict[tuple[object, ...], Term] = {}
        self._cuts: set[tuple[object, ...]] = set()
        self._players = [
            PlayerConditions(self.variables, v) for v in range(game.network.player_count * first_order)
        ]
        if first_order:
            add_conditions(self.variables, self._players, concept, self._may_move)
        for project in np.flatnonzero(~game.rewards.have(Property.CONSTANT)).tolist():
            for group in self._groups_on(project, concept):
                if self._may_move[list(group)].all():
                    self._add_all_in_cut(project, group)

    def net_welfare(self) -> Term:
        return total(
            weight * self._net_payoff(row) for row, weight in enumerate(self.game.payoffs.weights.tolist())
        )

    def add_deviation_cut(self, state: Floats, move: Move) -> bool:
        """Cut off a move that pays in some state, and say whether that was new.

        A group's first move brings its first-order condition. If it moves again, the move is also cut
        off in proportion to the state, which is harder on the solver.
        """
        movers = move.players.tolist()
        group = tuple(sorted(movers))
        key = (*movers, state[move.memberships].tobytes(), move.efforts.tobytes())
        if key in self._cuts:
            return False
        planned = dict(zip(move.memberships.tolist(), move.efforts.tolist(), strict=True))
        if self._players and group not in self._cuts and len(group) > 1:
            add_group_condition([self._players[player] for player in group])
            self._cuts.add(group)
        else:
            parts = [self._in_proportion(state, player, planned) for player in movers]
            self._cut(movers, {membership: effort for part in parts for membership, effort in part.items()})
            self._cuts.add(key)
        self._cut(movers, planned)
        return True

    def claimed_payoffs(self) -> dict[int, float]:
        """Return the net payoffs that the last solution takes its state to pay."""
        return {row: self.program.value(term) for row, term in self._net_payoffs.items()}

    def split(self, state: Floats, moves: Sequence[Move], claimed: Mapping[int, float]) -> list[EffortBox]:
        """Split the box where the program cannot resolve a reward well enough to see why a state fails.

        A reward may be too steep, so that the solver misstates it, or range far above a mover's scale.
        Without moves, it is the welfare that is too small to see.
        """
        game, box = self.game, self.variables.box
        real = game.net_rewards(state)
        ranges = np.abs(game.net_rewards(box.high) - game.net_rewards(box.low))
        excess = np.zeros(len(real))
        for row, payoff in claimed.items():
            excess[row] = abs(payoff - real[row]) / (ranges[row] or np.inf) / _MISSTATED
        scales = np.full(len(real), np.inf if moves else real.sum() or np.inf)
        for move in moves:
            for player, scale in zip(move.players.tolist(), move.scales.tolist(), strict=True):
                rows = game.payoffs.rows_of_player(player)
                scales[rows] = np.minimum(scales[rows], scale)
        excess = np.maximum(excess, ranges / np.maximum(scales, np.abs(real)) / _TOO_WIDE)
        for project in np.argsort(-excess, kind="stable")[: int((excess > 1).sum())].tolist():
            if boxes := box.split(np.arange(*game.network.starts[project : project + 2]), state):
                return boxes
        return []

    def _in_proportion(self, state: Floats, player: int, planned: Mapping[int, float]) -> dict[int, Term]:
        """Take the same fractions of each effort and of the unspent rest, and hand them out alike."""
        efforts, budget = self.variables.efforts, float(self.game.network.budgets[player])
        mine, least = self.game.network.memberships_of_player(player).tolist(), RESOLUTION * budget
        changes = {each: planned[each] - float(state[each]) for each in mine}
        taken = {each: -change / state[each] for each, change in changes.items() if change < -least}
        given = {each: change for each, change in changes.items() if change > least}
        unspent = budget - float(state[mine].sum())
        fraction = min(1.0, max(0.0, sum(changes.values()) / unspent)) if unspent > least else 1.0
        freed = [efforts[each] * part for each, part in taken.items()]
        pool = total([fraction * (budget - self.variables.spent[player]), *freed]) / (
            sum(given.values()) or 1.0
        )
        raised = {each: (efforts[each] + pool * change).within(0.0, budget) for each, change in given.items()}
        lowered = {each: efforts[each] * (1 - part) for each, part in taken.items()}
        return lowered | {each: self.program.named(effort) for each, effort in raised.items()}

    def _groups_on(self, project: int, concept: Concept) -> Iterator[tuple[int, ...]]:
        """Yield the groups whose move of everything to a project is worth a cut from the start."""
        network = self.game.network
        members = [member for member in network.members_of(project).tolist() if network.budgets[member] > 0]
        sizes = {len(members)}
        if not self.game.rewards.properties[project] & Property.OF_MINIMUM:
            sizes |= set(range(1, len(members))) if len(members) <= _LARGEST_TEAM_TO_LIST else {1}
        for size in sorted(size for size in sizes if size <= {"nash": 1, "pairwise": 2}.get(concept, size)):
            for movers in itertools.combinations(members, size):
                # The first-order conditions say all there is to say about a concave problem.
                if size > 1 or not (self._players and self._players[movers[0]].has_only(Property.CONCAVE)):
                    yield movers

    def _add_all_in_cut(self, project: int, movers: tuple[int, ...]) -> None:
        network = self.game.network
        memberships = network.memberships_of(np.array(movers))
        efforts = network.upper_bounds(memberships) * (network.project_of[memberships] == project)
        self._cut(list(movers), dict(zip(memberships.tolist(), efforts.tolist(), strict=True)))

    def _cut(self, movers: list[int], efforts: Mapping[int, Term | float]) -> None:
        changed, conditions = set(self.game.payoffs.row_of[list(efforts)].tolist()), []
        for player in movers:
            mine = self.game.payoffs.rows_of_player(player)
            rows = [row for row in mine if row in changed]
            before = self._net_utility(player) if rows == mine else total(map(self._net_payoff, rows))
            after = total(self._net_payoff_after(row, efforts) for row in rows)
            conditions.append(self.program.with_slack(after, before))
        self.program.any_of(conditions)

    def _net_utility(self, player: int) -> Term:
        """Where payoffs are linear in a player's own effort, each unit of its budget earns its multiplier."""
        rows, own = self.game.payoffs.rows_of_player(player), self._players[player] if self._players else None
        if own and own.has_only(Property.CONVEX | Property.CONCAVE) and own.multiplier.denominator.fixed:
            mine = zip(rows, self.game.network.memberships_of_player(player).tolist(), strict=True)
            idle = [
                self._net_payoff_after(row, {membership: 0.0}, Estimator.UNDER) for row, membership in mine
            ]
            return total(idle) + own.multiplier.numerator * own.budget
        return total(map(self._net_payoff, rows))

    def _net_payoff(self, project: int) -> Term:
        if project not in self._net_payoffs:
            self._net_payoffs[project] = self.program.named(
                self.variables.formula(project).net_reward(Estimator.EXACT)
            )
        return self._net_payoffs[project]

    def _net_payoff_after(
        self, project: int, efforts: Mapping[int, Term | float], estimator: Estimator = Estimator.OVER
    ) -> Term:
        memberships = range(*self.game.network.starts[project : project + 2])
        given = [efforts.get(membership, self.variables.efforts[membership]) for membership in memberships]
        key = (project, estimator, *given)
        if key not in self._after:
            if self.game.rewards.properties[project] & Property.VANISHING and 0.0 in given:
                return Term.of(0.0)
            self._after[key] = net_reward(self.program, self.game.rewards, project, given, estimator)
        return self._after[key]

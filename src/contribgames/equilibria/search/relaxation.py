"""A program that every equilibrium satisfies, and the cuts that tighten it.

Each cut names a move that is open in every state, and says that one of its movers does not gain.
"""

import itertools
from collections.abc import Iterator, Mapping

import numpy as np

from contribgames.equilibria.search.conditions import add_conditions, add_group_condition
from contribgames.equilibria.search.player import Player
from contribgames.model.arena import Arena
from contribgames.model.concepts import Concept
from contribgames.model.tolerance import RESOLUTION
from contribgames.programs.formulas import Side, gain
from contribgames.programs.loose import LooseProgram
from contribgames.programs.states import StateVariables
from contribgames.programs.terms import Term, total
from contribgames.rewards.traits import Trait
from contribgames.runtime.arrays import Floats
from contribgames.runtime.clock import Deadline
from contribgames.stability.moves import Move

_LARGEST_TEAM_TO_LIST = 4


class Relaxation:
    def __init__(self, arena: Arena, concept: Concept, deadline: Deadline, first_order: bool = True) -> None:
        self.arena, self.program = arena, LooseProgram(deadline)
        self.variables = StateVariables(self.program, arena)
        self._gains: dict[int, Term] = {}
        self._after: dict[tuple[object, ...], Term] = {}
        self._cuts: set[tuple[object, ...]] = set()
        self._players = [Player(self.variables, v) for v in range(arena.network.player_count * first_order)]
        if first_order:
            add_conditions(self.variables, self._players, concept)
        for project in np.flatnonzero(~arena.rewards.have(Trait.CONSTANT)).tolist():
            for movers in self._groups_on(project, concept):
                self._forbid_all_in(project, movers)

    def welfare_gain(self) -> Term:
        return total(
            size * self._gain(project) for project, size in enumerate(self.arena.network.sizes.tolist())
        )

    def forbid(self, state: Floats, move: Move) -> bool:
        """Cut off a move that pays in some state, and say whether that was new.

        A group's first move brings its first-order condition. If it moves again, the move is also cut
        off in proportion to the state, which is harder on the solver.
        """
        movers = move.players.tolist()
        group, key = tuple(sorted(movers)), (*movers, state[move.seats].tobytes(), move.efforts.tobytes())
        if key in self._cuts:
            return False
        planned = dict(zip(move.seats.tolist(), move.efforts.tolist(), strict=True))
        if self._players and group not in self._cuts and len(group) > 1:
            add_group_condition([self._players[player] for player in group])
            self._cuts.add(group)
        else:
            parts = [self._in_proportion(state, player, planned) for player in movers]
            self._cut(movers, {seat: effort for part in parts for seat, effort in part.items()})
            self._cuts.add(key)
        self._cut(movers, planned)
        return True

    def _in_proportion(self, state: Floats, player: int, planned: Mapping[int, float]) -> dict[int, Term]:
        """Take the same shares of each effort and of the unspent rest, and hand them out alike."""
        efforts, budget = self.variables.efforts, float(self.arena.network.budgets[player])
        seats = self.arena.network.seats_of_player(player).tolist()
        changes = {seat: planned[seat] - float(state[seat]) for seat in seats}
        taken = {
            seat: -change / state[seat] for seat, change in changes.items() if change < -RESOLUTION * budget
        }
        given = {seat: change for seat, change in changes.items() if change > RESOLUTION * budget}
        unspent = budget - float(state[seats].sum())
        share = min(1.0, max(0.0, sum(changes.values()) / unspent)) if unspent > RESOLUTION * budget else 1.0
        freed = [efforts[seat] * part for seat, part in taken.items()]
        pool = total([share * (budget - self.variables.spent[player]), *freed]) / (sum(given.values()) or 1.0)
        raised = {seat: (efforts[seat] + pool * change).within(0.0, budget) for seat, change in given.items()}
        lowered = {seat: efforts[seat] * (1 - part) for seat, part in taken.items()}
        return lowered | {seat: self.program.named(effort) for seat, effort in raised.items()}

    def _groups_on(self, project: int, concept: Concept) -> Iterator[tuple[int, ...]]:
        """Yield the groups whose move of everything to a project is worth a cut from the start."""
        network = self.arena.network
        members = [member for member in network.members_of(project).tolist() if network.budgets[member] > 0]
        sizes = {len(members)}
        if not self.arena.rewards.traits[project] & Trait.OF_MINIMUM:
            sizes |= set(range(1, len(members))) if len(members) <= _LARGEST_TEAM_TO_LIST else {1}
        for size in sorted(size for size in sizes if size <= {"nash": 1, "pairwise": 2}.get(concept, size)):
            for movers in itertools.combinations(members, size):
                # The first-order conditions say all there is to say about a concave problem.
                if size > 1 or not (self._players and self._players[movers[0]].has_only(Trait.CONCAVE)):
                    yield movers

    def _forbid_all_in(self, project: int, movers: tuple[int, ...]) -> None:
        network = self.arena.network
        efforts = {
            seat: float(network.budgets[player]) * bool(network.project_of[seat] == project)
            for player in movers
            for seat in network.seats_of_player(player).tolist()
        }
        self._cut(list(movers), efforts)

    def _cut(self, movers: list[int], efforts: Mapping[int, Term | float]) -> None:
        network = self.arena.network
        changed = set(network.project_of[list(efforts)].tolist())
        conditions = []
        for player in movers:
            mine = network.project_of[network.seats_of_player(player)].tolist()
            projects = [project for project in mine if project in changed]
            before = self._utility(player) if projects == mine else total(map(self._gain, projects))
            conditions.append(
                self.program.loosened(total(self._gain_after(p, efforts) for p in projects), before)
            )
        self.program.any_of(conditions)

    def _utility(self, player: int) -> Term:
        """Where each reward is linear in a player's own effort, its whole budget earns its price."""
        network = self.arena.network
        seats = network.seats_of_player(player).tolist()
        if (
            self._players
            and (terms := self._players[player]).has_only(Trait.CONVEX | Trait.CONCAVE)
            and terms.price.denominator.fixed
        ):
            idle = [
                self._gain_after(int(network.project_of[seat]), {seat: 0.0}, Side.AT_MOST) for seat in seats
            ]
            return total(idle) + terms.price.numerator * terms.budget
        return total(map(self._gain, network.project_of[seats].tolist()))

    def _gain(self, project: int) -> Term:
        if project not in self._gains:
            self._gains[project] = self.program.named(self.variables.formula(project).gain(Side.EXACT))
        return self._gains[project]

    def _gain_after(
        self, project: int, efforts: Mapping[int, Term | float], side: Side = Side.AT_LEAST
    ) -> Term:
        starts = self.arena.network.starts
        given = [
            efforts.get(seat, self.variables.efforts[seat])
            for seat in range(starts[project], starts[project + 1])
        ]
        key = (project, side, *given)
        if key not in self._after:
            if self.arena.rewards.traits[project] & Trait.VANISHING and 0.0 in given:
                return Term.of(0.0)
            self._after[key] = gain(self.program, self.arena.rewards, project, given, side)
        return self._after[key]

"""A program that every equilibrium satisfies, and the cuts that tighten it.

Each cut names a move that is open in every state, and says that one of its movers does not gain.
"""

import itertools
from collections.abc import Iterator, Mapping

import numpy as np

from contribgames.equilibria.search.conditions import add_conditions
from contribgames.model.arena import Arena
from contribgames.model.concepts import Concept
from contribgames.model.tolerance import RESOLUTION
from contribgames.programs.formulas import Side, gain
from contribgames.programs.program import Program
from contribgames.programs.states import StateVariables
from contribgames.programs.terms import Term, total
from contribgames.rewards.traits import Trait
from contribgames.runtime.arrays import Floats
from contribgames.runtime.clock import Deadline
from contribgames.stability.moves import Move

_LARGEST_TEAM_TO_LIST = 4


class Relaxation:
    def __init__(self, arena: Arena, concept: Concept, deadline: Deadline, first_order: bool = True) -> None:
        self.arena, self.program = arena, Program(deadline)
        self.variables = StateVariables(self.program, arena)
        self.gains = [
            self.program.named(self.variables.formula(project).gain(Side.EXACT))
            for project in range(arena.network.project_count)
        ]
        self._after: dict[tuple[object, ...], Term] = {}
        self._cuts: set[tuple[object, ...]] = set()
        if first_order:
            add_conditions(self.variables, concept)
        for project, movers in self._all_in_moves(concept):
            self._forbid_all_in(project, movers)

    def welfare_gain(self) -> Term:
        return total(
            size * gain for size, gain in zip(self.arena.network.sizes.tolist(), self.gains, strict=True)
        )

    def forbid(self, state: Floats, move: Move) -> bool:
        """Cut off a move that pays in some state, in two readings. Say whether either was new."""
        network, efforts = self.arena.network, self.variables.efforts
        absolute = dict(zip(move.seats.tolist(), move.efforts.tolist(), strict=True))
        relative: dict[int, Term | float] = {}
        for player in move.players.tolist():
            seats = network.seats_of_player(player).tolist()
            budget, old = float(network.budgets[player]), state[seats]
            change = np.array([absolute[seat] for seat in seats]) - old
            change[np.abs(change) <= RESOLUTION * budget] = 0.0
            # The mover takes the same share of each effort, and of what it has not spent, and hands
            # out what that frees in the same proportions.
            taken = {seats[at]: float(-change[at] / old[at]) for at in np.flatnonzero(change < 0)}
            unspent = budget - old.sum()
            share = min(1.0, max(0.0, change.sum() / unspent)) if unspent > RESOLUTION * budget else 1.0
            pool = total(
                [share * (budget - self.variables.spent[player]), *(efforts[s] * taken[s] for s in taken)]
            )
            relative |= {seat: efforts[seat] * (1 - part) for seat, part in taken.items()}
            for at in np.flatnonzero(change > 0):
                raised = efforts[seats[at]] + pool * float(change[at] / change[change > 0].sum())
                relative[seats[at]] = self.program.named(raised.within(0.0, budget))
        key = (move.players.tobytes(), state[move.seats].tobytes(), move.efforts.tobytes())
        if key in self._cuts:
            return False
        self._cuts.add(key)
        self._cut(move.players.tolist(), absolute)
        self._cut(move.players.tolist(), relative)
        return True

    def _all_in_moves(self, concept: Concept) -> Iterator[tuple[int, tuple[int, ...]]]:
        network = self.arena.network
        for project in np.flatnonzero(~self.arena.rewards.have(Trait.CONSTANT)).tolist():
            members = [
                member for member in network.members_of(project).tolist() if network.budgets[member] > 0
            ]
            if self.arena.rewards.traits[project] & Trait.OF_MINIMUM or len(members) > _LARGEST_TEAM_TO_LIST:
                sizes = (
                    {len(members)}
                    if self.arena.rewards.traits[project] & Trait.OF_MINIMUM
                    else {1, len(members)}
                )
            else:
                sizes = set(range(1, len(members) + 1))
            most = {"nash": 1, "pairwise": 2}.get(concept, len(members))
            for size in sorted(size for size in sizes if size <= most):
                yield from ((project, movers) for movers in itertools.combinations(members, size))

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
            projects = [
                p for p in network.project_of[network.seats_of_player(player)].tolist() if p in changed
            ]
            after = total(self._gain_after(project, efforts) for project in projects)
            conditions.append((after, total(self.gains[project] for project in projects)))
        self.program.any_of(conditions)

    def _gain_after(self, project: int, efforts: Mapping[int, Term | float]) -> Term:
        starts = self.arena.network.starts
        given = [
            efforts.get(seat, self.variables.efforts[seat])
            for seat in range(starts[project], starts[project + 1])
        ]
        key = (project, *given)
        if key not in self._after:
            if self.arena.rewards.traits[project] & Trait.VANISHING and 0.0 in given:
                return Term.of(0.0)
            self._after[key] = gain(self.program, self.arena.rewards, project, given, Side.AT_LEAST)
        return self._after[key]

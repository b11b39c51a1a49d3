"""The program whose solutions are the moves of a group that pay."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from contribgames.programs.formulas import ProjectFormula, Side
from contribgames.programs.program import Program
from contribgames.programs.terms import Term, total
from contribgames.runtime.arrays import Ints
from contribgames.stability.inquiry import Inquiry
from contribgames.stability.moves import Move, replay, seats_of

# Of a mover's smallest project. The tolerance of that is about the least gain that the solver resolves.
_FINEST_SCALE = 1e-2


class Band(NamedTuple):
    """The moves whose scale, for one mover, lies between two values."""

    low: float
    high: float = math.inf


@dataclass
class _Reward:
    formula: ProjectFormula
    term: Term
    before: float


class MoveProgram:
    """Maximises the least gain, above what the tolerance allows, of a group or of up to `most` of it."""

    def __init__(self, inquiry: Inquiry, group: Ints, bands: list[Band], most: int | None = None) -> None:
        self.inquiry, self.group = inquiry, group
        self.program = program = Program(inquiry.deadline, feasibility=1e-9)
        self.moves = [Term.of(1.0) if most is None else program.binary() for _ in group]
        if most is not None:
            program.at_most(2.0, total(self.moves), 1.0)
            program.at_most(total(self.moves), most, 1.0)
        self.efforts: dict[int, Term] = {}
        for player, moves in zip(group.tolist(), self.moves, strict=True):
            self._add_efforts(player, moves)
        self._rewards: dict[int, _Reward] = {}
        stakes = [self._stakes(player) for player in group.tolist()]
        self.tops = [max((reward.term.size for reward in mine), default=0.0) for mine in stakes]
        self.floors = [_least_visible_scale(mine) for mine in stakes]
        self.bands = bands or list(map(self._widest_band, group.tolist(), stakes))
        self.gains = list(map(self._gain, stakes, self.bands))
        self.unit = min(self.tops) or 1.0
        self.surplus = program.variable(
            max(0.0, min(gain.high for gain in self.gains) if most is None else self.unit)
        )
        # A band may reach down to 0, and then staying put would do. So somebody has to gain visibly.
        visible = [program.variable(1.0) for _ in group]
        program.at_most(1.0, total(visible), 1.0)
        for at, (gain, (low, _)) in enumerate(zip(self.gains, self.bands, strict=True)):
            program.at_most(visible[at], self.moves[at], 1.0)
            scale = low + visible[at] * max(0.0, self.floors[at] - low)
            needed = self.surplus + inquiry.margins[group[at]] + 0.75 * inquiry.tolerance * scale
            program.at_most_if(self.moves[at], needed, gain, max(low, 1e-4 * gain.size))
        program.maximize(self.surplus, self.unit)

    def _widest_band(self, player: int, stakes: list[_Reward]) -> Band:
        """Without free effort, a mover takes from a project that pays, so its scale is at least that."""
        paid = [abs(reward.before) for reward in stakes]
        return Band(min(paid if self.inquiry.useful_efforts(player)[1] else filter(None, paid), default=0.0))

    def _add_efforts(self, player: int, moves: Term) -> None:
        network, program = self.inquiry.arena.network, self.program
        budget, seats = float(network.budgets[player]), network.seats_of_player(player).tolist()
        for seat in seats:
            effort = self.efforts[seat] = program.variable(budget)
            if not moves.fixed:
                program.at_most_if(1 - moves, effort, self.inquiry.efforts[seat], budget)
                program.at_most_if(1 - moves, self.inquiry.efforts[seat], effort, budget)
        spent = max(budget, self.inquiry.efforts[seats].sum())
        program.at_most(total(self.efforts[seat] for seat in seats), spent, budget)

    def _stakes(self, player: int) -> list[_Reward]:
        """Return the player's projects that the group can change."""
        arena, state = self.inquiry.arena, self.inquiry.efforts
        projects = arena.network.project_of[arena.network.seats_of_player(player)].tolist()
        for project in projects:
            if project not in self._rewards:
                seats = range(arena.network.starts[project], arena.network.starts[project + 1])
                efforts = [self.efforts.get(seat, float(state[seat])) for seat in seats]
                formula = ProjectFormula(self.program, arena.rewards, project, efforts)
                before = float(self.inquiry.gains[project])
                self._rewards[project] = _Reward(formula, formula.gain(Side.AT_MOST), before)
        return [reward for project in projects if not (reward := self._rewards[project]).term.fixed]

    def _gain(self, stakes: list[_Reward], band: Band) -> Term:
        changes = []
        for reward in stakes:
            ceiling = max(band.high, reward.before)
            if reward.term.high > ceiling:
                self.program.at_most(reward.formula.gain(Side.AT_LEAST), ceiling)
            if reward.before >= band.high:
                self.program.at_most(reward.before, reward.term)
            else:
                changes.append(reward.term.within(-math.inf, ceiling) - reward.before)
        return total(changes)

    def exclude(self, movers: Ints) -> None:
        chosen = np.isin(self.group, movers).tolist()
        differences = [
            1 - moves if inside else moves for moves, inside in zip(self.moves, chosen, strict=True)
        ]
        self.program.at_most(1.0, total(differences), 1.0)

    def move(self) -> Move:
        """Return the last solution, cleaned of noise and replayed."""
        arena = self.inquiry.arena
        movers = self.group[[self.program.value(moves) > 0.5 for moves in self.moves]]
        seats = seats_of(arena, movers)
        efforts = np.array([self.program.value(self.efforts[seat]) for seat in seats.tolist()])
        noise = 2e-9 * arena.network.budgets[arena.network.members[seats]]
        efforts = np.where(
            np.abs(efforts - self.inquiry.efforts[seats]) > noise, efforts, self.inquiry.efforts[seats]
        )
        return replay(arena, self.inquiry.efforts, movers, np.where(efforts > noise, efforts, 0.0))


def _least_visible_scale(stakes: list[_Reward]) -> float:
    return min((max(abs(reward.before), _FINEST_SCALE * reward.term.size) for reward in stakes), default=1.0)

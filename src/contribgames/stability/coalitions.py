"""Decides with the global solver whether some players gain together.

The tolerance is relative to the projects that a move changes, which a program cannot say. So each
program covers a *band* of scales for each mover, and asks for the gain that its low end allows. If the
solver's move does not pay when replayed, a band is split.
"""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from contribgames.programs.formulas import ProjectFormula, Side
from contribgames.programs.program import NumericalTrouble, Outcome, Program
from contribgames.programs.terms import Term, total
from contribgames.runtime.arrays import Ints
from contribgames.runtime.clock import Deadline
from contribgames.stability.inquiry import Inquiry
from contribgames.stability.moves import Move, replay, seats_of

_MOST_LISTED = 3  # Larger groups leave the choice of movers to the solver.
_MOST_BANDS = 40
_MOST_SEATS = 20_000
_FINEST_SCALE = 1e-2  # Of a mover's smallest project: the tolerance of that is all that the solver resolves.


class Undecided(Exception):
    """The solver gave no answer that can be relied on. The message says why."""


class Band(NamedTuple):
    low: float
    high: float = math.inf


def find_move(inquiry: Inquiry, group: Ints, most: int, deadline: Deadline) -> Move | None:
    """Return a paying move of two to `most` players of the group, or of a group of one; else prove `None`."""
    if len(seats_of(inquiry.arena, group)) > _MOST_SEATS:
        raise Undecided("the group that is left is too large for the global solver")
    try:
        if len(group) > _MOST_LISTED:
            return _with_chosen_movers(inquiry, group, most, deadline)
        sizes = range(min(2, len(group)), min(most, len(group)) + 1)
        subsets = (np.array(chosen) for size in sizes for chosen in itertools.combinations(group, size))
        return next(filter(None, (_with_these_movers(inquiry, movers, deadline) for movers in subsets)), None)
    except NumericalTrouble as trouble:
        raise Undecided(str(trouble)) from None


def _with_these_movers(inquiry: Inquiry, movers: Ints, deadline: Deadline) -> Move | None:
    waiting: list[list[Band]] = [[]]
    for _ in range(_MOST_BANDS):
        if not waiting:
            return None
        program = MoveProgram(inquiry, movers, waiting.pop())
        if not (move := program.next_move(deadline)):
            continue
        if inquiry.pays(move):
            return move
        mover, middle = _where_to_split(program, move)
        low, high = program.bands[mover]
        for band in (Band(low, middle), Band(middle, high)):
            waiting.append([*program.bands[:mover], band, *program.bands[mover + 1 :]])
    raise Undecided("the rewards span too many orders of magnitude for the global solver")


def _where_to_split(program: "MoveProgram", move: Move) -> tuple[int, float]:
    inquiry = program.inquiry
    short = move.gains - inquiry.margins[move.players] <= inquiry.tolerance * move.scales / 2
    for mover, (low, high) in enumerate(program.bands):
        if short[mover] and 1.45 * low < move.scales[mover] < 1.4 * high:
            return mover, 0.7 * float(move.scales[mover])
    spans = [min(high, top) / low for (low, high), top in zip(program.bands, program.tops, strict=True)]
    widest = int(np.argmax(spans))
    if spans[widest] < 10:
        raise Undecided("the best move is too close to the tolerance for the global solver to tell")
    return widest, program.bands[widest].low * math.sqrt(spans[widest])


def _with_chosen_movers(inquiry: Inquiry, group: Ints, most: int, deadline: Deadline) -> Move | None:
    program = MoveProgram(inquiry, group, [], most)
    while move := program.next_move(deadline):
        if found := move if inquiry.pays(move) else _with_these_movers(inquiry, move.players, deadline):
            return found
        program.exclude(move.players)
    return None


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
        self.bands = bands or [Band(_least_scale(mine)) for mine in stakes]
        self.gains = list(map(self._gain, stakes, self.bands))
        self.unit = min(self.tops) or 1.0
        self.surplus = program.variable(
            max(0.0, min(gain.high for gain in self.gains) if most is None else self.unit)
        )
        for player, moves, gain, band in zip(group.tolist(), self.moves, self.gains, self.bands, strict=True):
            needed = self.surplus + (inquiry.margins[player] + 0.75 * inquiry.tolerance * band.low)
            program.at_most_if(moves, needed, gain, max(band.low, 1e-4 * gain.size))
        program.maximize(self.surplus, self.unit)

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

    def next_move(self, deadline: Deadline) -> Move | None:
        """Return a move that the solver believes in, replayed; or `None` if it proves that there is none."""
        outcome = self.program.solve(deadline, solutions=1)
        if outcome.status == "infeasible":
            return None
        first = self.move(outcome)
        # The first move may barely pay. A short search for a larger one is worth it.
        again = self.program.solve(deadline.share(0.5), gap=0.01, nodes=30)
        return self.move(again) if again.has_solution and self.inquiry.pays(self.move(again)) else first

    def move(self, outcome: Outcome) -> Move:
        if not outcome.has_solution:
            raise Undecided("the global solver failed" if outcome.status == "failed" else "the time ran out")
        arena = self.inquiry.arena
        movers = self.group[[self.program.value(moves) > 0.5 for moves in self.moves]]
        seats = seats_of(arena, movers)
        efforts = np.array([self.program.value(self.efforts[seat]) for seat in seats.tolist()])
        noise = 2e-9 * arena.network.budgets[arena.network.members[seats]]
        efforts = np.where(
            np.abs(efforts - self.inquiry.efforts[seats]) > noise, efforts, self.inquiry.efforts[seats]
        )
        return replay(arena, self.inquiry.efforts, movers, np.where(efforts > noise, efforts, 0.0))


def _least_scale(stakes: list[_Reward]) -> float:
    """Return the least scale of a move that changes one of these projects, as far as the solver resolves."""
    return min((max(abs(reward.before), _FINEST_SCALE * reward.term.size) for reward in stakes), default=1.0)

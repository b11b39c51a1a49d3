"""Decides with the global solver whether some players gain together.

The tolerance is relative to the projects that a move changes, which a program cannot say. So each
program covers a *band* of scales for each mover, and asks for the gain that its low end allows. If the
solver's move does not pay when replayed, a band is split.
"""

import itertools
import math

import numpy as np

from contribgames.programs.program import NumericalTrouble
from contribgames.runtime.arrays import Ints
from contribgames.runtime.clock import Deadline
from contribgames.stability.inquiry import Inquiry
from contribgames.stability.move_program import Band, MoveProgram
from contribgames.stability.moves import Move, replay, seats_of

_MOST_LISTED = 3  # Larger groups leave the choice of movers to the solver.
_MOST_BANDS = 40
_MOST_SEATS = 20_000


class Undecided(Exception):
    """The solver gave no answer that can be relied on. The message says why."""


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
        if not (move := _next_move(program, deadline)):
            continue
        if paying := _paying_part(inquiry, move):
            return paying
        mover, middle = _where_to_split(program, move)
        low, high = program.bands[mover]
        for band in (Band(low, middle), Band(middle, high)):
            waiting.append([*program.bands[:mover], band, *program.bands[mover + 1 :]])
    raise Undecided("the rewards span too many orders of magnitude for the global solver")


def _paying_part(inquiry: Inquiry, move: Move) -> Move | None:
    """Return the move if it pays, or else that of its movers who gain, if that pays."""
    gaining = move.players[move.gains > move.noise]
    if not inquiry.pays(move) and 0 < len(gaining) < len(move.players):
        theirs = np.isin(inquiry.arena.network.members[move.seats], gaining)
        move = replay(inquiry.arena, inquiry.efforts, gaining, move.efforts[theirs])
    return move if inquiry.pays(move) else None


def _where_to_split(program: MoveProgram, move: Move) -> tuple[int, float]:
    inquiry = program.inquiry
    short = move.gains - inquiry.margins[move.players] <= inquiry.tolerance * move.scales / 2
    for mover, (low, high) in enumerate(program.bands):
        if short[mover] and 1.45 * low < move.scales[mover] < 1.4 * high:
            return mover, 0.7 * float(move.scales[mover])
    lows = [max(band.low, 1e-6 * floor) for band, floor in zip(program.bands, program.floors, strict=True)]
    spans = np.minimum([band.high for band in program.bands], program.tops) / lows
    widest = int(np.argmax(spans))
    if spans[widest] < 10:
        raise Undecided("the best move is too close to the tolerance for the global solver to tell")
    return widest, lows[widest] * math.sqrt(spans[widest])


def _with_chosen_movers(inquiry: Inquiry, group: Ints, most: int, deadline: Deadline) -> Move | None:
    program = MoveProgram(inquiry, group, [], most)
    while move := _next_move(program, deadline):
        if found := _paying_part(inquiry, move) or _with_these_movers(inquiry, move.players, deadline):
            return found
        program.exclude(move.players)
    return None


def _next_move(moves: MoveProgram, deadline: Deadline) -> Move | None:
    """Return a move that the solver believes in; or `None` if both its opinions are that there is none."""
    outcome = moves.program.solve(deadline, solutions=1)
    if outcome.status == "infeasible":
        outcome = moves.program.solve(deadline, solutions=1, second_opinion=True)
    if outcome.status == "infeasible":
        return None
    if not outcome.has_solution:
        raise Undecided("the global solver failed" if outcome.status == "failed" else "the time ran out")
    first = moves.move()
    # The first move may barely pay. A short search for a larger one is worth it.
    again = moves.program.solve(deadline.share(0.5), gap=0.01, nodes=30)
    return moves.move() if again.has_solution and moves.inquiry.pays(moves.move()) else first

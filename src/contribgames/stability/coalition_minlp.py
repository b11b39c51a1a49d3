"""Decides with the global solver whether some players gain together.

The subsets of a small group are listed; in a larger one binaries choose the movers. Each program covers a
`MoveRegion`. If its solution does not pay in plain arithmetic, the region is split: by an effort, where the
solver cannot resolve a reward, and otherwise by a mover's scale.

Hypotheses: none on the shape of the rewards, beyond finite bounds on all their parts.

Correctness: the regions cover all moves, and a deviation is feasible in the program of its own, with the
exception that `deviation_minlp` names. So there is none if every program is infeasible, which rests on the
solver and is confirmed by a second solve.

Cost: exponential at worst; bounded by the deadline, and by 80 programs for each set of movers.
"""

import itertools
import math
from dataclasses import replace
from functools import partial

import numpy as np

from contribgames.runtime import limits
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.deadline import Deadline
from contribgames.solvers.gate import NumericalTrouble
from contribgames.stability.deviation_minlp import DeviationMINLP, Proposal
from contribgames.stability.deviation_problem import DeviationProblem
from contribgames.stability.move_region import MoveRegion
from contribgames.stability.moves import GroupAnswers, Move, evaluate_move

_MOST_LISTED = 3  # Larger groups leave the choice of movers to the solver.
_MOST_REGIONS = 80
_LEAST_SAVING = 1e-7  # Of the largest budget in the group.


class Undecided(Exception):
    """The solver gave no answer that can be relied on. The message says why."""


def find_coalition_deviation(
    problem: DeviationProblem, group: Ints, most: int, deadline: Deadline, known: GroupAnswers
) -> Move | None:
    """Return a paying move of two to `most` players of the group, or of a group of one; else prove `None`.

    Each answer is looked up in `known`, or else added to it.
    """
    if len(problem.game.network.memberships_of(group)) > limits.LARGEST_COALITION:
        raise Undecided("the group that is left is too large for the global solver")
    try:
        listed = len(group) <= _MOST_LISTED
        sizes = range(min(2, len(group)), min(most, len(group)) + 1) if listed else [len(group)]
        for movers in (np.array(chosen) for size in sizes for chosen in itertools.combinations(group, size)):
            if (key := (problem.fingerprint_of(movers), listed or most)) not in known:
                search = _with_these_movers if listed else partial(_with_chosen_movers, most=most)
                move = search(problem, movers, deadline=deadline)
                known[key] = (np.isin(movers, move.players), move.efforts) if move else None
            if answer := known[key]:
                return evaluate_move(problem.game, problem.efforts, movers[answer[0]], answer[1])
        return None
    except NumericalTrouble as trouble:
        raise Undecided(str(trouble)) from None


def _with_these_movers(problem: DeviationProblem, movers: Ints, deadline: Deadline) -> Move | None:
    waiting, doubt = [MoveRegion.whole(problem, movers)], ""
    for _ in range(_MOST_REGIONS):
        if not waiting:
            break
        if not (region := waiting.pop().narrowed()):
            continue
        program = DeviationMINLP(region, len(movers))
        if not (proposal := _first_proposal(program, deadline)):
            waiting += filter(None, [program.unresolved()])
        elif not problem.is_profitable(proposal.move) and (parts := _by_larger_payoff(region, proposal.move)):
            waiting += parts
        elif profitable := _profitable_part(
            problem, (proposal := _improved(program, proposal, deadline)).move
        ):
            return profitable
        elif parts := _split(program, proposal):
            waiting += parts
        else:
            doubt = "the best move is too close to the tolerance for the global solver to tell"
    if doubt or waiting:
        raise Undecided(doubt or "the rewards span too many orders of magnitude for the global solver")
    return None


def _profitable_part(problem: DeviationProblem, move: Move) -> Move | None:
    """Return the move if it pays, or else that of its movers who gain, if that pays."""
    gaining = move.players[move.utility_gains > move.noise]
    if not problem.is_profitable(move) and 0 < len(gaining) < len(move.players):
        theirs = np.isin(problem.game.network.members[move.memberships], gaining)
        move = evaluate_move(problem.game, problem.efforts, gaining, move.efforts[theirs])
    return move if problem.is_profitable(move) else None


def _short(problem: DeviationProblem, move: Move) -> Bools:
    """Mark the movers whom a move does not pay."""
    needed = np.maximum(problem.tolerance * move.scales / 2, move.noise)
    short: Bools = move.utility_gains - problem.margins[move.players] <= needed
    return short


def _by_larger_payoff(region: MoveRegion, move: Move) -> list[MoveRegion]:
    """Split by a payoff that the move changes, if the program reckoned with a smaller scale."""
    changed = region.payoffs_at(move.efforts) != region.problem.net_rewards[region.rows]
    larger = changed & ~region.held & (region.paid > 1.45 * region.least[region.mover_of])
    larger &= _short(region.problem, move)[region.mover_of]
    return region.by_change_of(int(np.argmax(region.paid * larger))) if larger.any() else []


def _split(program: DeviationMINLP, proposal: Proposal) -> list[MoveRegion]:
    """Return regions that cover this one, and in which the solver should not repeat its mistake."""
    problem, region, move = program.problem, program.region, proposal.move
    if parts := _by_larger_payoff(region, move):
        return parts
    short = _short(problem, move)
    if boxes := region.box.split(proposal.overstated, proposal.efforts):
        return list(map(region.in_box, boxes))
    for mover in np.flatnonzero(short & (region.most > 0)).tolist():
        least, most, scale = region.least[mover], region.most[mover], move.scales[mover]
        if least == 0:
            return [
                region.with_scales(mover, 0.0, 0.0),
                region.with_scales(mover, region.least_paid[mover], most),
            ]
        if 1.45 * least < scale < 1.4 * most:
            return _at_scale(region, mover, 0.7 * scale)
    if ((unseen := _bought_by_imprecision(region, proposal) * short) > region.unseen).any():
        return [replace(region, unseen=np.maximum(region.unseen, 2 * unseen))]
    lows = np.maximum(region.least, np.where(region.most > 0, region.least_paid, math.inf))
    spans = np.minimum(region.most, np.maximum(program.ranges, lows)) / lows
    widest = int(np.argmax(spans))
    return _at_scale(region, widest, lows[widest] * math.sqrt(spans[widest])) if spans[widest] > 10 else []


def _bought_by_imprecision(region: MoveRegion, proposal: Proposal) -> Floats:
    """The solver holds a payoff only to its precision. Return the gains from the effort that this saves."""
    problem, (move, solution, _) = region.problem, proposal
    least = _LEAST_SAVING * problem.game.network.budgets[region.players].max()
    raw, exact = (
        np.bincount(
            region.mover_of, (region.payoffs_at(efforts) - problem.net_rewards[region.rows]) * ~region.held
        )
        for efforts in (solution, move.efforts)
    )
    steps = np.abs(solution - problem.efforts[region.memberships])
    is_trade = steps[region.held].any() and (np.abs(solution - move.efforts) <= least).all()
    bought = is_trade & ((exact < raw / 2) | (steps[~region.held] <= least).all())
    gains: Floats = (raw - problem.margins[region.players]) * bought
    return gains


def _at_scale(region: MoveRegion, mover: int, middle: float) -> list[MoveRegion]:
    least, most = region.least[mover], region.most[mover]
    return [region.with_scales(mover, least, middle), region.with_scales(mover, middle, most)]


def _with_chosen_movers(problem: DeviationProblem, group: Ints, most: int, deadline: Deadline) -> Move | None:
    """A set of movers that the solver wrongly believes in is decided on its own, and then left out."""
    region: MoveRegion | None = MoveRegion.whole(problem, group, all_move=False)
    decided: list[Ints] = []
    for _ in range(_MOST_REGIONS):
        if not (region := region and region.narrowed()):
            return None
        program = DeviationMINLP(region, most)
        for movers in decided:
            if np.isin(movers, region.players).all():
                program.exclude(movers)
        while proposal := _first_proposal(program, deadline):
            move = _improved(program, proposal, deadline).move
            if found := _profitable_part(problem, move) or _with_these_movers(
                problem, move.players, deadline
            ):
                return found
            decided.append(move.players)
            program.exclude(move.players)
        region = program.unresolved()
    raise Undecided("the rewards span too many orders of magnitude for the global solver")


def _first_proposal(moves: DeviationMINLP, deadline: Deadline) -> Proposal | None:
    """Return a move that the solver believes in, or `None` if it is confirmed that there is none."""
    outcome, found = moves.program.solve_confirmed(moves.proposal, deadline, limits.ALL, solutions=1)
    if outcome.status == "infeasible":
        return None
    if not found:
        raise Undecided(outcome.unknown_reason)
    return found[0]


def _improved(moves: DeviationMINLP, first: Proposal, deadline: Deadline) -> Proposal:
    """The first move may barely pay. A short search for a larger one is worth it."""
    again = moves.program.solve(deadline.allot(limits.LARGER_DEVIATION), gap=0.01, nodes=30)
    larger = moves.proposal() if again.has_solution else first
    return (
        first
        if moves.problem.is_profitable(first.move) and not moves.problem.is_profitable(larger.move)
        else larger
    )

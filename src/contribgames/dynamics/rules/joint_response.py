"""Joint best responses in any game: the members offer a project everything, and respond in turn.

For complements the efforts only fall, to the mutual best responses that every member likes most, and each
step bounds what those can pay. For a pair of substitutes the same holds for whoever responds first. On a
concave h of the minimum this is the paper's closed rule.
"""

import math

from contribgames.dynamics.buffers import Sheet
from contribgames.dynamics.rules.unilateral import (
    AloneRule,
    Notes,
    all_gain,
    change,
    copy_efforts,
    plan_alone,
)
from contribgames.model.tolerance import RESOLUTION
from contribgames.responses.knapsack import solve_knapsack
from contribgames.responses.workspace import GameArrays, Knapsack
from contribgames.rewards.curves import load_curve, value
from contribgames.rewards.supermodularity import COMPLEMENTS, LEAST_TIE_BREAK, NONDECREASING, SUBSTITUTES
from contribgames.runtime.arrays import Ints
from contribgames.runtime.kernels import kernel

FOUND, RULED_OUT, NOT_FOUND = range(3)

FAVOUR = 1e-11  # Breaks a tie for or against the project.
_MOST_QUICK_PASSES, _MOST_SETTLING_PASSES, _MOST_WORK = 60, 200, 3_000_000
# A response that is nearly best for its player can still be worth far more than that to a partner.
_SETTLED = 1e-14


class JointRule(AloneRule):
    __slots__ = ()


@kernel
def respond_jointly(rule: JointRule, actor: int, stretch: float) -> bool:
    arrays, knapsack, sheet, notes = rule
    if actor < len(arrays.budgets):
        return plan_alone(arrays, knapsack, sheet.planned, actor, sheet.precision[0])
    return plan_jointly(arrays, knapsack, sheet, notes, actor - len(arrays.budgets), 0.0) == FOUND


@kernel
def plan_jointly(
    arrays: GameArrays, knapsack: Knapsack, sheet: Sheet, notes: Notes, project: int, tolerance: float
) -> int:
    """Look for mutual best responses from which all members of a project gain.

    With a `tolerance` of 0, take short cuts and rule nothing out. Otherwise `RULED_OUT` proves that none
    pays more than that, provided that nobody gains alone and the members share no other project.
    """
    efforts, low, high = sheet.efforts, arrays.evaluator.starts[project], arrays.evaluator.starts[project + 1]
    members, flags, outcome = arrays.members[low:high], notes.modularity[project], NOT_FOUND
    copy_efforts(arrays.first, arrays.memberships, members, efforts, notes.saved)
    if tolerance > 0 and flags & SUBSTITUTES and high - low == 2:
        # Both ends would have to give more, and one who will not do so now will not as the other does.
        for membership in range(low, high):
            proven = respond_favouring(arrays, knapsack, sheet, notes, membership, FAVOUR)[2]
            if (
                proven
                and sheet.planned[membership]
                <= efforts[membership] + RESOLUTION * arrays.budgets[arrays.members[membership]]
            ):
                return RULED_OUT
    for backwards in range(1 if flags & COMPLEMENTS else 2):
        outcome = _descend(arrays, knapsack, sheet, notes, project, backwards, tolerance)
        if outcome == FOUND:
            copy_efforts(arrays.first, arrays.memberships, members, sheet.planned, efforts)
            if not settle(arrays, knapsack, sheet, notes, members):
                outcome = NOT_FOUND
        copy_efforts(arrays.first, arrays.memberships, members, notes.saved, efforts)
        if outcome != NOT_FOUND:
            break
    return outcome


@kernel
def settle(arrays: GameArrays, knapsack: Knapsack, sheet: Sheet, notes: Notes, players: Ints) -> bool:
    """Let players respond on the board until they agree; if all have gained then, plan those efforts."""
    last_work = knapsack.work[0] + _MOST_WORK
    for _ in range(_MOST_SETTLING_PASSES):
        agreed = True
        for at in range(len(players)):
            if plan_alone(arrays, knapsack, sheet.planned, players[at], _SETTLED):
                copy_efforts(
                    arrays.first, arrays.memberships, players[at : at + 1], sheet.planned, sheet.efforts
                )
                agreed = False
        if agreed:
            copy_efforts(arrays.first, arrays.memberships, players, sheet.efforts, sheet.planned)
            return all_gain(arrays, knapsack, notes.pays, players, sheet.precision[0])
        if knapsack.work[0] > last_work:
            break
    return False


@kernel
def _descend(
    arrays: GameArrays,
    knapsack: Knapsack,
    sheet: Sheet,
    notes: Notes,
    project: int,
    backwards: int,
    tolerance: float,
) -> int:
    """Change the efforts on the project alone, and plan each member's others."""
    efforts, low, high = sheet.efforts, arrays.evaluator.starts[project], arrays.evaluator.starts[project + 1]
    flags, quick, last_work = notes.modularity[project], tolerance == 0, knapsack.work[0] + _MOST_WORK
    falling, opposed = bool(flags & COMPLEMENTS), bool(flags & SUBSTITUTES) and high - low == 2
    for membership in range(low, high):
        efforts[membership] = arrays.budgets[arrays.members[membership]]
    exact, passes, last_step = True, 0, math.inf
    while True:
        step, least, ceiling = 0.0, math.inf, math.inf  # The last two are gains as shares of their scales.
        for turn in range(high - low):
            membership = high - 1 - turn if backwards else low + turn
            against = (quick and flags & LEAST_TIE_BREAK) or (opposed and not falling and turn == 0)
            gain, scale, proven = respond_favouring(
                arrays, knapsack, sheet, notes, membership, -FAVOUR if against else FAVOUR
            )
            exact &= proven
            bounds = falling or (turn == 0 and (opposed or (passes == 0 and bool(flags & NONDECREASING))))
            share = gain / scale if scale > 0 else 0.0
            least, ceiling = min(least, share), (min(ceiling, share) if bounds else ceiling)
            # A move that pays all of its movers changes this project, which gives its least scale.
            if bounds and gain <= (sheet.precision[0] * scale if quick else tolerance * notes.pays[project]):
                return RULED_OUT if exact or quick else NOT_FOUND
            notes.steps[turn] = sheet.planned[membership] - efforts[membership]
            efforts[membership] = sheet.planned[membership]
            if notes.steps[turn] != 0:
                step = max(step, abs(notes.steps[turn]) / arrays.budgets[arrays.members[membership]])
        passes += 1
        if step <= RESOLUTION or knapsack.work[0] > last_work or (quick and passes == _MOST_QUICK_PASSES):
            # The gain must be more than the remaining steps could take away, or the favour could cause.
            if least > sheet.precision[0] + 2 * passes * (step + FAVOUR):
                return FOUND
            return RULED_OUT if ceiling <= tolerance and exact and step <= RESOLUTION else NOT_FOUND
        if quick and passes % 3 == 0 and step < last_step:  # Jump to where a geometric series would end.
            for turn in range(high - low):
                membership = high - 1 - turn if backwards else low + turn
                end = efforts[membership] + notes.steps[turn] * step / (last_step - step)
                efforts[membership] = min(
                    max(end, efforts[membership] / 16), arrays.budgets[arrays.members[membership]]
                )
        last_step = step


@kernel
def respond_favouring(
    arrays: GameArrays, knapsack: Knapsack, sheet: Sheet, notes: Notes, favoured: int, favour: float
) -> tuple[float, float, bool]:
    """Plan a member's best response; return its gain, its scale, and whether it is proven best."""
    evaluator, player = arrays.evaluator, arrays.members[favoured]
    mine = arrays.memberships[arrays.first[player] : arrays.first[player + 1]]
    for index, membership in enumerate(mine):
        load_curve(evaluator, arrays.project_of[membership], membership, knapsack.curves[index])
        knapsack.curves[index].coefficient *= 1 + favour * (membership == favoured)
    best, bound = solve_knapsack(evaluator, knapsack, len(mine), arrays.budgets[player], -math.inf)
    gain = scale = 0.0
    for index, membership in enumerate(mine):
        curve = knapsack.curves[index]
        curve.coefficient, sheet.planned[membership] = (
            evaluator.coefficient[curve.project],
            knapsack.items[index].best,
        )
        rise, size = change(notes.pays[curve.project], value(evaluator, curve, sheet.planned[membership]))
        gain, scale = gain + rise, max(scale, size)
    return gain, scale, bound <= best + 1e-12 * abs(best)

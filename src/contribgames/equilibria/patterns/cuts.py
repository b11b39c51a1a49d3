"""Turns a direction that pays in one state into a cut, which every equilibrium meets.

Hypotheses: each reward is a concave, nondecreasing function of its project's total.

Correctness: in a state that breaks the cut, every source of the direction holds some effort, so a small step
is feasible. Each total that it raises is below a threshold, where the right slope is above a *level*, and
each that it lowers is above one, where the left slope is below a level. At those levels no mover loses. So
with the true slopes all gain, and by more than rounding.

Cost: a threshold for each project of the direction. Levels are round numbers, so that cuts share them.
"""

import math
from collections.abc import Iterator, Mapping, Sequence

from contribgames.equilibria.patterns.master import LEAST, MOST, Bound, Cut
from contribgames.model.totals import Curves
from contribgames.rewards.totals import PRECISION
from contribgames.stability.concave_totals.directions import Pattern, net_changes
from contribgames.stability.concave_totals.move_lp import SPARE, Changes

_GAP = 3 * PRECISION  # Between a slope and its level, at least.


def bound_at(curves: Curves, project: int, side: int, level: float) -> Bound:
    """Return a bound on the total that holds if the right slope is at most the level (`LEAST`), or the
    left slope is at least the level (`MOST`).
    """
    return project, side, curves[project].total_at(level * (1 + 1.25 * side * PRECISION))


def cut_of_shift(curves: Curves, exact: Pattern, player: int, source: int, target: int) -> Cut:
    """A player gains alone. One level between the two slopes serves both."""
    low, high = exact.left[source] * (1 + _GAP), exact.right[target] * (1 - _GAP)
    if not low or curves[source].shape.is_piecewise_linear:
        level = low
    elif curves[target].shape.is_piecewise_linear:
        level = high
    else:
        level = _roundest(low, min(high, 16 * low))
    levels = {target: level} if source == SPARE else {target: level, source: level}
    return _cut(curves, {player: {target: 1.0, source: -1.0}}, levels, None)


def cut_of_direction(curves: Curves, exact: Pattern, changes: Changes, project: int | None) -> Cut | None:
    """A group gains. It may move together as members of the `project`, if the concept asks for one."""
    rates = exact.payoff_changes(changes)
    curved = {f for f in rates if not curves[f].shape.is_piecewise_linear} or set(rates)
    room = 1.0  # The fraction by which all the slopes of curved rewards may be worse.
    for player in changes:
        own = [f for f in rates if f in exact.projects[player]]
        gain = sum(rates[f] - 2 * _GAP * abs(rates[f]) for f in own)
        if gain <= 0:
            return None
        room = min(room, gain / (sum(abs(rates[f]) for f in own if f in curved) or gain))
    levels = {}
    for changed, total in net_changes(changes).items():
        side, slope = (-1, exact.right[changed]) if total > 0 else (1, exact.left[changed])
        if total > 0 and not slope:
            continue
        if changed not in curved:
            levels[changed] = slope * (1 + side * _GAP)
        else:
            levels[changed] = _roundest(
                *sorted(slope * (1 + side * (_GAP + room * part)) for part in (0.5, 0.99))
            )
    return _cut(curves, changes, levels, project)


def _cut(curves: Curves, changes: Changes, levels: Mapping[int, float], project: int | None) -> Cut:
    lowered = {project for project, total in net_changes(changes).items() if total < 0}
    bounds = [bound_at(curves, f, MOST if f in lowered else LEAST, level) for f, level in levels.items()]
    targets = {f for own in changes.values() for f, amount in own.items() if amount > 0}
    empty = [(player, f) for player, own in changes.items() for f, amount in own.items() if amount < 0]
    # A total of 0 leaves its sources empty, which the cut has already.
    bounds = [bound for bound in bounds if bound[1:] != (MOST, 0.0)]
    return Cut([*changes], targets if project is None else targets | {project}, empty, bounds)


def cuts_of_split(curves: Curves, pattern: Pattern, project: int, group: Sequence[int]) -> Iterator[Cut]:
    """A member who splits its effort between smooth rewards is indifferent, or gains alone. So it gives
    more at no loss, and another member who draws on a third project can always match a little of that.
    """
    if not curves[project].is_smooth:
        return
    for player in group:
        sources = pattern.sources[player]
        for second in sources if project in sources else ():
            if second in (project, SPARE) or not curves[second].is_smooth:
                continue
            for other in group:
                for third in pattern.sources[other] if second not in pattern.projects[other] else ():
                    if third not in pattern.projects[player]:
                        empty = [(player, project), (player, second), (other, third)]
                        yield Cut((player, other), (project, second), empty, ())


def _roundest(low: float, high: float) -> float:
    """Return the number in a range whose binary logarithm has the fewest binary digits."""
    start, end, step = math.log2(low), math.log2(high), 4.0
    while step > 1e-9 and math.ceil(start / step) * step > end:
        step /= 2
    return min(max(low, 2.0 ** (math.ceil(start / step) * step)), high)

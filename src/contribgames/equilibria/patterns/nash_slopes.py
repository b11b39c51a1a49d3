"""Bounds on the totals in every Nash equilibrium, from any one state that is close to one.

Hypotheses: every reward is a differentiable, concave and rising function of its project's total.

Correctness: in the given state, each player spans the slopes from the least that it funds to the largest
among its projects. Let s be a level inside no span, and D the projects whose slope is at most s here and
above s in an equilibrium, so that they have less effort there. Whoever funds D here has only projects of
slopes up to s, and in the equilibrium funds only slopes above s, and so spends everything on D. Then D has
no less effort there, so it is empty. The same holds with the two states exchanged.

Cost: a sort of the spans, and two thresholds for each project.
"""

import bisect
import math

from contribgames.equilibria.patterns.cuts import bound_at
from contribgames.equilibria.patterns.flow import Flow
from contribgames.equilibria.patterns.master import LEAST, MOST, Bound
from contribgames.model.totals import Curves
from contribgames.stability.concave_totals.move_lp import SPARE

_JOINED = 1e-9


def bounds_of_equilibria(curves: Curves, flow: Flow) -> list[Bound]:
    """Return the bounds, given a flow over a whole game. There are none out of scope."""
    projects = [project for project in flow.members if curves[project].slope(0.0) > 0]
    if not all(curves[project].is_smooth for project in projects):
        return []
    totals, funded = dict.fromkeys(flow.members, 0.0), {}
    for player, holdings in flow.holdings.items():
        efforts = {f: amount for f, amount in holdings.items() if f != SPARE and curves[f].is_smooth}
        funded[player], spent = efforts, math.fsum(efforts.values())
        for project, amount in efforts.items():
            totals[project] += amount * flow.budgets[player] / spent
    slopes = {project: curves[project].slope(total) for project, total in totals.items()}
    spans = [(slopes[project], slopes[project]) for project in projects]
    for player, efforts in funded.items():
        least = min((slopes[project] for project in efforts), default=0.0)
        spans.append((least, max(slopes[project] for project in flow.projects[player])))
    lows, highs = list[float](), list[float]()
    for low, high in sorted(spans):
        if not highs or low > highs[-1] * (1 + _JOINED):
            lows.append(low)
            highs.append(high)
        highs[-1] = max(highs[-1], high)
    bounds = []
    for project in projects:
        at = bisect.bisect_right(lows, slopes[project]) - 1
        bounds += [bound_at(curves, project, LEAST, highs[at]), bound_at(curves, project, MOST, lows[at])]
    return bounds

"""The least factor α such that no move multiplies every mover's utility by more than α (Section 6).

A state is α-approximate exactly if it is stable when each player has the margin (α − 1) times its utility.
So α is found by bisection, with `verify_state` as the test.

Hypotheses: utilities are nonnegative, and the scope of `verify_state`.

Correctness: the lower end is the factor of a move that was found, and the upper end one that was proven.

Cost: some 10 to 30 checks.
"""

import math
from dataclasses import replace

import numpy as np

from contribgames.model.basis import Basis
from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL
from contribgames.model.indexed_game import IndexedGame
from contribgames.runtime import limits, progress
from contribgames.runtime.arrays import Floats
from contribgames.runtime.deadline import Deadline
from contribgames.stability.moves import Move
from contribgames.stability.verify import StabilityCriterion, StabilityResult, verify_state

SCOPE = Scope(BASE_MODEL)
_MOST_UNKNOWNS = 3


def alpha_bounds(
    game: IndexedGame,
    efforts: Floats,
    stability: StabilityResult,
    criterion: StabilityCriterion,
    deadline: Deadline,
    precision: float = 2e-5,
) -> tuple[float, float, Basis]:
    """Bracket α, from the result for α = 1. Moves raise one end; checks lower the other, on a basis."""
    if stability.status == "stable":
        return 1.0, 1.0, stability.basis or "solver"
    if not SCOPE.covers_all(game):
        return 1.0, math.inf, "theorem"
    utilities = game.payoffs.utilities(efforts)
    lower, upper = max(map(factor_of, stability.moves), default=1.0), math.inf
    # A move that beats this factor has only movers who earn nothing now.
    most = game.payoffs.utilities(game.network.upper_bounds())
    trial = float(np.max(most[utilities > 0] / utilities[utilities > 0], initial=lower))
    floor, unknowns, step = lower, 0, 0
    basis: Basis = "theorem"
    while upper > floor * (1 + precision) and unknowns < _MOST_UNKNOWNS and not deadline.expired:
        progress.report(f"Narrowing the approximation factor: {lower:.5g} to {upper:.5g}")
        asked = replace(criterion, margins=(trial - 1) * utilities)
        answer = verify_state(game, efforts, asked, deadline.allot(limits.TRIAL_FACTOR), wanted=20)
        lower = max([lower, *map(factor_of, answer.moves)])
        if answer.status == "stable":
            upper, basis = max(trial, lower), answer.basis or "solver"
        else:
            floor, unknowns = max(trial, lower), unknowns + (answer.status == "unknown")
        step += 1
        # The best move seen is often the best there is, so every third trial is just above it.
        close = step % 3 == 1 and answer.status != "unknown"
        trial = floor * (1 + precision / 2) if close else min(math.sqrt(floor * upper), 4 * floor)
    return lower, max(lower, upper), basis


def factor_of(move: Move) -> float:
    """Return the least factor by which a move that pays multiplies a mover's utility."""
    earning = move.before > 0
    return float(np.min(1 + move.utility_gains[earning] / move.before[earning], initial=math.inf))

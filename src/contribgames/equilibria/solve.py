"""The public `solve`."""

from dataclasses import replace

import numpy as np

from contribgames.equilibria.pipeline import find_equilibrium
from contribgames.equilibria.solution import Solution
from contribgames.model.concepts import checked_concept
from contribgames.model.game import Game, checked_game
from contribgames.model.state import State
from contribgames.model.tolerance import DEFAULT_TOLERANCE, RESOLUTION, checked_tolerance
from contribgames.runtime import limits
from contribgames.runtime.deadline import Deadline
from contribgames.stability.verify import StabilityCriterion, verify_state


def solve(
    game: Game,
    *,
    concept: str = "setwise",
    time_limit: float | None = 60,
    tolerance: float = DEFAULT_TOLERANCE,
    closest: bool = True,
) -> Solution:
    """Find a state from which nobody would move, or show that there is none.

    Each connected component goes to a direct method if its rewards have one, which takes about linear time.
    Any other is searched exactly, small parts of it first, which may take until the time limit.

    Parameters
    ----------
    game
        The game.
    concept
        Who may move together: "nash" (one player), "pairwise" (also two who share a project), "setwise"
        (any group within one project) or "strong" (any group).
    time_limit
        In seconds; `None` sets none.
    tolerance
        A gain counts only above this fraction of the largest reward, above that of no effort, that the move
        changes for the mover. It is at least 1e-10 and below 1.
    closest
        Without an equilibrium, also look for the most stable state, until nothing improves it or the time
        is up. `False` gives the verdict alone.

    Returns
    -------
    Solution
        `found` with a state that has passed `check`, `none` with the reason, or `unknown`. The last two
        come with the most stable state seen.

    Examples
    --------
    >>> import contribgames as cg
    >>> path = cg.Game.from_arrays([0, 1, 2], [1, 2, 3], reward="w*x*y", parameters={"w": [2, 3, 2]})
    >>> solution = cg.solve(path)
    >>> solution.status, solution.welfare, solution.guarantee
    ('found', 6.0, 'strong')
    >>> cg.solve(cg.Game.from_arrays([0, 1, 2], [1, 2, 0], reward="sqrt(x*y)")).status
    'none'
    """
    criterion = StabilityCriterion(checked_concept(concept), checked_tolerance(tolerance))
    deadline, game = Deadline.after(time_limit), checked_game(game)
    turn = _time_for_the_verdict(game, deadline) if closest else deadline
    solution, search = find_equilibrium(game, criterion, turn)
    if solution.status == "found":
        return _polished(solution, criterion, deadline)
    if not closest:
        return solution
    from contribgames.equilibria.most_stable_state import most_stable_verdict

    verdict = most_stable_verdict(
        game, search, solution.obstruction._players if solution.obstruction else None, deadline
    )
    if verdict.status == "stable" and solution.status == "unknown":
        solution = replace(
            solution,
            status="found",
            state=verdict.state,
            reason=verdict.reason,
            guarantee=verdict.concept,
            basis=verdict.basis,
        )
        return _polished(solution, criterion, deadline)
    return replace(solution, closest=verdict)


def _time_for_the_verdict(game: Game, deadline: Deadline) -> Deadline:
    """Keep back enough for the most stable state to get a proven factor."""
    seconds = limits.SECONDS_TO_STABILISE_A_MEMBERSHIP * len(game._indexed.network.members)
    kept = min(seconds, deadline.remaining * limits.STABILISING.fraction)
    return Deadline(min(deadline.end - kept, deadline.allot(limits.VERDICT).end))


def _polished(solution: Solution, criterion: StabilityCriterion, deadline: Deadline) -> Solution:
    """Correct the digits that the tolerance leaves open, if the result passes the check as well."""
    # A certificate holds for the exact efforts of a direct method, and a Nash equilibrium comes polished.
    if solution.state is None or solution.basis == "theorem" or criterion.concept == "nash":
        return solution
    from contribgames.dynamics.polishing import polish

    game, rough = solution.game._indexed, solution.state._efforts
    efforts = polish(game, rough, deadline.allot(limits.POLISHING_OF_AN_EQUILIBRIUM))
    if np.allclose(efforts, rough, rtol=RESOLUTION, atol=0):
        return solution
    efforts = game.without_noise(efforts, RESOLUTION)
    proof = verify_state(game, efforts, criterion, deadline)
    if proof.status != "stable":
        return solution
    state = State(solution.game, efforts)
    return replace(solution, state=state, reason=proof.reason, guarantee=proof.concept, basis=proof.basis)

"""The public `solve`."""

from dataclasses import replace

from contribgames.equilibria.pipeline import find_equilibrium
from contribgames.equilibria.solution import Solution
from contribgames.model.concepts import checked_concept
from contribgames.model.game import Game, checked_game
from contribgames.model.state import State
from contribgames.model.tolerance import DEFAULT_TOLERANCE, checked_tolerance
from contribgames.runtime import limits
from contribgames.runtime.deadline import Deadline
from contribgames.stability.verify import StabilityCriterion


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
    Any other is improved step by step and then searched exactly, which may take until the time limit.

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
        Without an equilibrium, also look for the most stable state. `False` gives the verdict alone.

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
    deadline = Deadline.after(time_limit)
    turn = deadline.allot(limits.VERDICT if closest else limits.ALL)
    solution, search = find_equilibrium(checked_game(game), criterion, turn)
    if solution.status == "found" or not closest:
        return solution
    from contribgames.equilibria.most_stable_state import most_stable_verdict

    state, turn = State(game, search.efforts), deadline.allot(limits.MOST_STABLE_STATE)
    verdict = most_stable_verdict(state, search.unresolved(), search.candidates, criterion, turn)
    if verdict.status == "stable" and solution.status == "unknown":
        return replace(
            solution,
            status="found",
            state=verdict.state,
            reason=verdict.reason,
            guarantee=verdict.concept,
            basis=verdict.basis,
        )
    return replace(solution, closest=verdict)

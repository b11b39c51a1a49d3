"""The public `solve`."""

from contribgames.equilibria.deciding import Decision, decide
from contribgames.equilibria.solution import Solution
from contribgames.model.concepts import checked_concept
from contribgames.model.game import Game, checked_game
from contribgames.model.state import State
from contribgames.model.tolerance import DEFAULT_TOLERANCE, checked_tolerance
from contribgames.runtime.clock import Deadline
from contribgames.runtime.words import listed
from contribgames.stability.inspection import Standard

_SECONDS_FOR_THE_CLOSEST = 8.0


def solve(
    game: Game,
    *,
    concept: str = "setwise",
    time_limit: float | None = 60,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Solution:
    """Find a state from which nobody would move, or prove that there is none.

    Each connected component goes to a direct method if its rewards have one, which takes about linear
    time. Any other is improved step by step and then searched exactly, which may take until the time
    limit. A state is `found` only after it has passed `check`.

    >>> import contribgames as cg
    >>> path = cg.Game.from_arrays([0, 1, 2], [1, 2, 3], reward="w*x*y", parameters={"w": [2, 3, 2]})
    >>> solution = cg.solve(path)
    >>> solution.status, solution.welfare, solution.guarantee
    ('found', 6.0, 'strong')
    >>> cg.solve(cg.Game.from_arrays([0, 1, 2], [1, 2, 0], reward="sqrt(x*y)")).status
    'none'
    """
    standard = Standard(checked_concept(concept), checked_tolerance(tolerance))
    deadline = Deadline.after(time_limit)
    decision = decide(checked_game(game)._arena, standard, deadline.share(0.9))
    method, asked = "; ".join(decision.methods) or "none needed", (standard.concept, standard.tolerance)
    if proof := decision.proof:
        return Solution(
            "found", game, State(game, decision.efforts), method, proof.reason, *asked, proof.concept
        )
    from contribgames.equilibria.closest import closest_state
    from contribgames.stability.checking import judge

    deadline = deadline.share(1.0, at_most=_SECONDS_FOR_THE_CLOSEST)
    closest = judge(State(game, closest_state(decision, deadline.share(0.6))), standard, deadline, alpha=True)
    if closest.status == "stable" and not decision.obstruction:
        return Solution(
            "found", game, closest.state, f"{method}; the optimum", closest.reason, *asked, standard.concept
        )
    return Solution(
        "none" if decision.obstruction else "unknown",
        game,
        None,
        method,
        why_not(game, decision),
        *asked,
        closest=closest,
    )


def why_not(game: Game, decision: Decision) -> str:
    """Say, in the user's names, why a decision has no equilibrium to show."""
    if not (obstruction := decision.obstruction):
        return decision.doubt
    players = [game.players[player] for player in obstruction.players[:7].tolist()]
    projects = [game._project_name(project) for project in obstruction.projects[:7].tolist()]
    return obstruction.reason.format(
        players=listed(players, total=len(obstruction.players)),
        projects=listed(projects, total=len(obstruction.projects)),
    )

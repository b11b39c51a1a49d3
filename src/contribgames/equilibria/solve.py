"""The public `solve`."""

from dataclasses import replace

from contribgames.equilibria.deciding import decide
from contribgames.equilibria.decision import Decision
from contribgames.equilibria.method import Obstruction
from contribgames.equilibria.solution import Solution
from contribgames.model.concepts import checked_concept
from contribgames.model.game import Game, checked_game
from contribgames.model.state import State
from contribgames.model.tolerance import DEFAULT_TOLERANCE, checked_tolerance
from contribgames.runtime import limits
from contribgames.runtime.deadline import Deadline
from contribgames.runtime.text import counted, listed
from contribgames.stability.verify import StabilityCriterion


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
    criterion = StabilityCriterion(checked_concept(concept), checked_tolerance(tolerance))
    deadline = Deadline.after(time_limit)
    solution, decision = find_equilibrium(checked_game(game), criterion, deadline.allot(limits.VERDICT))
    if solution.status == "found":
        return solution
    from contribgames.equilibria.most_stable_state import closest_verdict

    closest = closest_verdict(game, decision, deadline.allot(limits.MOST_STABLE_STATE))
    if closest.status == "stable" and solution.status == "unknown":
        return replace(
            solution, status="found", state=closest.state, reason=closest.reason, guarantee=closest.concept
        )
    return replace(solution, closest=closest)


def find_equilibrium(
    game: Game, criterion: StabilityCriterion, deadline: Deadline
) -> tuple[Solution, Decision]:
    """Like `solve`, without looking for the most stable state where there is no equilibrium to show."""
    decision = decide(game._indexed, criterion, deadline)
    method = "; ".join(decision.methods) or "none needed"
    solution = Solution(
        "unknown", game, None, method, decision.unknown_reason, criterion.concept, criterion.tolerance
    )
    if proof := decision.proof:
        state = State(game, decision.efforts)
        solution = replace(
            solution, status="found", state=state, reason=proof.reason, guarantee=proof.concept
        )
    elif decision.obstruction:
        solution = replace(solution, status="none", reason=_in_names(game, decision.obstruction))
    return solution, decision


def _in_names(game: Game, obstruction: Obstruction) -> str:
    players = [game.players[player] for player in obstruction.players[:7].tolist()]
    projects = [game._project_name(project) for project in obstruction.projects[:7].tolist()]
    return obstruction.reason.format(
        player_count=counted(len(obstruction.players), "player"),
        project_count=counted(len(obstruction.projects), "project"),
        players=listed(players, total=len(obstruction.players)),
        projects=listed(projects, total=len(obstruction.projects)),
    )

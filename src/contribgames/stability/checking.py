"""The public `check`."""

from dataclasses import replace

from contribgames.model.concepts import checked_concept
from contribgames.model.game import Game, checked_game
from contribgames.model.state import State, efforts_in
from contribgames.model.tolerance import DEFAULT_TOLERANCE, checked_tolerance
from contribgames.runtime.clock import Deadline
from contribgames.stability.approximation import alpha_bounds
from contribgames.stability.inspection import Standard, inspect
from contribgames.stability.verdict import Deviation, Verdict


def check(
    game: Game,
    state: State,
    *,
    concept: str = "setwise",
    time_limit: float | None = 60,
    tolerance: float = DEFAULT_TOLERANCE,
    alpha: bool = False,
) -> Verdict:
    """Decide whether anyone would defect from a state.

    `stable` proves that no move that the concept allows gives every mover more than `tolerance` times
    the largest reward that the move changes for it. `unstable` comes with deviations, each replayed
    in plain arithmetic. With `alpha`, the verdict also has the least factor for which the state is
    approximately stable (Section 6 of Anshelevich and Hoefer).

    Certificates take linear time. Other pairs are bounded, and only what is left goes to a global solver.

    >>> import contribgames as cg
    >>> game = cg.Game.from_arrays(["a"], ["b"], reward="x*y")
    >>> idle = cg.State.from_records(game, [])
    >>> cg.check(game, idle, concept="nash").status
    'stable'
    >>> cg.check(game, idle).deviations[0].players
    ('a', 'b')
    """
    standard = Standard(checked_concept(concept), checked_tolerance(tolerance))
    deadline = Deadline.after(time_limit)
    return judge(State(game, efforts_in(checked_game(game), state)), standard, deadline, alpha)


def judge(state: State, standard: Standard, deadline: Deadline, alpha: bool) -> Verdict:
    arena = state.game._arena
    finding = inspect(arena, state._efforts, standard, deadline)
    deviations = tuple(Deviation(state, move) for move in finding.moves)
    verdict = Verdict(
        finding.status,
        state,
        deviations,
        finding.method,
        finding.reason,
        standard.concept,
        standard.tolerance,
    )
    if not alpha:
        return verdict
    lower, upper = alpha_bounds(arena, state._efforts, finding, standard, deadline)
    return replace(verdict, alpha=upper, alpha_lower=lower)

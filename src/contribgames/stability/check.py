"""The public `check`."""

from contribgames.model.basis import Basis
from contribgames.model.concepts import checked_concept
from contribgames.model.game import Game, checked_game
from contribgames.model.state import State, efforts_in
from contribgames.model.tolerance import DEFAULT_TOLERANCE, checked_tolerance
from contribgames.runtime.deadline import Deadline
from contribgames.stability.approximate_equilibrium import alpha_bounds
from contribgames.stability.verdict import Deviation, Verdict
from contribgames.stability.verify import StabilityCriterion, StabilityResult, verify_state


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

    Certificates take linear time. Other pairs are bounded, and only what is left goes to a global solver.

    Parameters
    ----------
    game
        The game.
    state
        The state to judge, such as a plan.
    concept
        Who may move together: "nash" (one player), "pairwise" (also two who share a project), "setwise"
        (any group within one project) or "strong" (any group).
    time_limit
        In seconds; `None` sets none.
    tolerance
        A gain counts only above this fraction of the largest reward, above that of no effort, that the move
        changes for the mover. It is at least 1e-10 and below 1.
    alpha
        Also find the least factor for which the state is approximately stable (Section 6 of Anshelevich and
        Hoefer).

    Returns
    -------
    Verdict
        `stable` says that no move that the concept allows gives every mover more than the tolerance.
        `unstable` comes with deviations, each evaluated in plain arithmetic. `unknown` gives a reason.

    Examples
    --------
    >>> import contribgames as cg
    >>> game = cg.Game.from_arrays(["a"], ["b"], reward="x*y")
    >>> idle = cg.State.from_records(game, [])
    >>> cg.check(game, idle, concept="nash").status
    'stable'
    >>> cg.check(game, idle).deviations[0].players
    ('a', 'b')
    """
    criterion = StabilityCriterion(checked_concept(concept), checked_tolerance(tolerance))
    deadline = Deadline.after(time_limit)
    return verdict_on(State(game, efforts_in(checked_game(game), state)), criterion, deadline, alpha)


def verdict_on(state: State, criterion: StabilityCriterion, deadline: Deadline, alpha: bool) -> Verdict:
    game = state.game._indexed
    stability = verify_state(game, state._efforts, criterion, deadline)
    bounds = alpha_bounds(game, state._efforts, stability, criterion, deadline) if alpha else None
    return verdict_from(state, stability, criterion, bounds)


def verdict_from(
    state: State,
    stability: StabilityResult,
    criterion: StabilityCriterion,
    bounds: tuple[float, float, Basis] | None,
) -> Verdict:
    """`bounds` are those on α, if it was asked for."""
    deviations = tuple(Deviation(state, move) for move in stability.moves)
    grounds = (stability.method, stability.reason, criterion.concept, criterion.tolerance)
    lower, upper, basis = bounds or (None, None, None)
    return Verdict(stability.status, state, deviations, *grounds, upper, lower, stability.basis, basis)

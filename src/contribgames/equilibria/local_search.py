"""A heuristic for any game: unilateral best responses, then the deviations that the check finds, and again.

Joint moves raise no potential, so this may cycle. It stops at a state that it has seen, and proves nothing
itself: the result on its last state is the check's.
"""

from contribgames.dynamics.best_response_iteration import iterate_best_responses
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.tolerance import RESOLUTION
from contribgames.runtime import limits, progress
from contribgames.runtime.arrays import Floats
from contribgames.runtime.deadline import Deadline
from contribgames.stability.moves import evaluate_move
from contribgames.stability.verify import StabilityCriterion, StabilityResult, verify_state

_MOST_MOVES = 20_000


def local_search(
    game: IndexedGame,
    efforts: Floats,
    criterion: StabilityCriterion,
    rounds: int,
    deadline: Deadline,
    checking: Deadline | None = None,
) -> tuple[Floats, StabilityResult]:
    """Alternate best responses with joint moves; return the last state and the check's result on it.

    No round starts after the `deadline`, but a check may go on until `checking`: a slow one mostly passes.
    """
    visited: set[int] = set()
    while True:
        # Going past the tolerance keeps the check clear of moves that nearly count.
        sweeps = 5_000 if criterion.concept == "nash" else 200
        efforts = iterate_best_responses(
            game, efforts, criterion.tolerance / 16, deadline.allot(limits.BEST_RESPONSE_ITERATION), sweeps
        )
        # Efforts that die away would each have to be checked at its own scale.
        if len(visited) % 2 == 0:
            efforts = game.without_noise(efforts, RESOLUTION)
        stability = verify_state(game, efforts, criterion, checking or deadline, _MOST_MOVES)
        checksum = hash(efforts.tobytes())
        exhausted = checksum in visited or len(visited) == rounds or deadline.expired
        if stability.status != "unstable" or exhausted:
            return efforts, stability
        visited.add(checksum)
        progress.report(f"Improving: {len(stability.moves):,} groups still move")
        for planned in stability.moves:
            move = evaluate_move(game, efforts, planned.players, planned.efforts)
            if move.is_profitable(criterion.tolerance):
                efforts[move.memberships] = move.efforts
            if deadline.expired:
                break

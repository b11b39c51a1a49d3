"""Lets players make the moves that pay, in the hope that they come to rest."""

from contribgames.model.arena import Arena
from contribgames.runtime import progress
from contribgames.runtime.arrays import Floats
from contribgames.runtime.clock import Deadline
from contribgames.stability.climbing import climb
from contribgames.stability.inspection import Finding, Standard, inspect
from contribgames.stability.moves import replay

_MOST_MOVES = 20_000


def improve(
    arena: Arena, efforts: Floats, standard: Standard, rounds: int, deadline: Deadline
) -> tuple[Floats, Finding]:
    """Alternate best responses with joint moves; return the last state and the finding on it."""
    visited: set[int] = set()
    while True:
        # Climbing past the tolerance keeps the check clear of moves that nearly count.
        sweeps = 5_000 if standard.concept == "nash" else 200
        efforts = climb(arena, efforts, standard.tolerance / 16, deadline.share(0.5), sweeps)
        finding = inspect(arena, efforts, standard, deadline, _MOST_MOVES)
        fingerprint = hash(efforts.tobytes())
        if (
            finding.status != "unstable"
            or fingerprint in visited
            or len(visited) == rounds
            or deadline.expired
        ):
            return efforts, finding
        visited.add(fingerprint)
        progress.report(f"Improving: {len(finding.moves):,} groups still move")
        for planned in finding.moves:
            move = replay(arena, efforts, planned.players, planned.efforts)
            if move.pays(standard.tolerance):
                efforts[move.seats] = move.efforts
            if deadline.expired:
                break


def even_split(arena: Arena) -> Floats:
    network = arena.network
    degrees = network.total_by_player(arena.no_effort() + 1)
    efforts: Floats = network.seat_budgets() / degrees[network.members]
    return efforts

"""Decides whether a game with rewards c(x + y) has a pairwise equilibrium, and finds one if so.

Hypotheses: `SCOPE`.

Correctness: in a Nash equilibrium each player funds only its steepest edges. An edge is *tempting* if both
ends would gain by moving a little effort to it, unless one of them already gives it everything. So an
equilibrium exists exactly if each tempting edge can have an end of its own, for which it is steepest. That
is an orientation with in-degrees of at most 1, which exists unless some connected set of those edges has
more edges than ends.

Cost: linear.

Source: Theorem 2.8, corrected for budgets of 0: an edge with such an end is never tempting.
"""

import numpy as np

from contribgames.equilibria.counting import crowded_edges
from contribgames.equilibria.method import Method, Refutation
from contribgames.model.citations import cite
from contribgames.model.concepts import JOINT_CONCEPTS
from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL, Hypothesis
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.tolerance import ROUNDING
from contribgames.runtime.arrays import Bools, Floats, Ints, positions_in
from contribgames.runtime.deadline import Deadline
from contribgames.runtime.kernels import kernel

SCOPE = Scope(BASE_MODEL | Hypothesis.LINEAR | Hypothesis.SIMPLE, concepts=JOINT_CONCEPTS)
_UNWANTED = (
    "{movers} would both gain by moving effort to their edge together, whatever else they do, "
    "yet each has a steeper edge and would leave it again alone"
)
_TOO_FEW = (
    "edges each need the whole budget of one of their ends, or both ends would move effort there together; "
    "but only {mover_count} would give that: {movers}"
)


def run(game: IndexedGame, _tolerance: float, _deadline: Deadline) -> Floats | Refutation:
    network = game.network
    is_steepest, edges = _steepest_and_tempting(game)
    memberships = (network.starts[edges][:, None] + np.arange(2)).astype(np.int32)
    if (unwanted := ~is_steepest[memberships].any(axis=1)).any():
        edge = edges[np.argmax(unwanted), None]
        return Refutation(_UNWANTED, network.members_of(edge[0]), _with_steepest(game, edge, is_steepest))
    # An edge that only one end can take has that end twice.
    memberships = np.where(is_steepest[memberships], memberships, memberships[:, ::-1])
    ends = network.members[memberships]
    if len(crowded := crowded_edges(ends, network.player_count)):
        projects = _with_steepest(game, edges[crowded], is_steepest)
        return Refutation(f"{len(crowded):,} {_TOO_FEW}", np.unique(ends[crowded]), projects)
    funded = np.full(network.player_count, -1)
    funded[network.members[is_steepest]] = np.flatnonzero(is_steepest)
    taken = memberships[np.arange(len(memberships)), _give_each_edge_an_end(ends, network.player_count)]
    funded[network.members[taken]] = taken
    efforts = game.no_effort()
    efforts[funded[funded >= 0]] = network.budgets[funded >= 0]
    return efforts


def _steepest_and_tempting(game: IndexedGame) -> tuple[Bools, Ints]:
    network, firsts = game.network, game.network.starts[:-1]
    slopes = np.repeat(
        game.rewards.full_reward / np.add.reduceat(network.upper_bounds(), firsts), network.sizes
    )
    steepest = np.zeros(network.player_count)
    np.maximum.at(steepest, network.members, slopes)
    slopes /= steepest[network.members]  # Now relative to the player's steepest.
    is_steepest = slopes >= 1 - ROUNDING
    tempting = (np.add.reduceat(slopes, firsts) > 1 + ROUNDING) | np.logical_or.reduceat(is_steepest, firsts)
    movable = (network.sizes == 2) & (network.min_by_project(network.upper_bounds()) > 0)
    return is_steepest, np.flatnonzero(tempting & movable)


def _with_steepest(game: IndexedGame, edges: Ints, is_steepest: Bools) -> Ints:
    """Add a steepest project for each end that has none among the edges, since the proof rests on it."""
    network = game.network
    memberships = positions_in(network.starts, edges)
    lacking = np.setdiff1d(
        network.members[memberships], network.members[memberships[is_steepest[memberships]]]
    )
    theirs = network.memberships_of(lacking)
    theirs = theirs[is_steepest[theirs]]
    return np.union1d(
        edges, network.project_of[theirs[np.unique(network.members[theirs], return_index=True)[1]]]
    )


def _give_each_edge_an_end(ends: Ints, player_count: int) -> Ints:
    sides, linked = np.full(len(ends), -1), np.zeros(player_count, np.int64)
    np.bitwise_xor.at(linked, ends, np.arange(len(ends))[:, None])
    _orient(ends, np.bincount(ends.ravel(), minlength=player_count), linked, sides)
    return sides


@kernel
def _orient(ends: Ints, degrees: Ints, linked: Ints, sides: Ints) -> None:
    """Give each leaf its edge, inwards; what is left is cycles. `linked` is the XOR of a player's edges."""
    for start in range(len(degrees) + len(ends)):
        if start < len(degrees):
            player, edge = start, (linked[start] if degrees[start] == 1 else -1)
        else:
            edge = start - len(degrees)
            player = ends[edge, 0]
        while edge >= 0 and sides[edge] < 0:
            sides[edge] = ends[edge, 0] != player
            degrees[player] = -1
            player = ends[edge, 1 - sides[edge]]
            degrees[player] -= 1
            linked[player] ^= edge
            edge = linked[player] if degrees[player] == 1 else -1


METHOD = Method(f"exact decision for linear rewards, by {cite('thm:convexExists')}", SCOPE, run)

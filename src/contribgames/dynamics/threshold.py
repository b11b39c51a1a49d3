"""Plays only those moves of players and pairs that multiply each mover's utility by more than a threshold.

Players join one at a time, and those who have joined come to rest before the next does. So a part of the
network that cannot rest is noticed without a look at the remainder.

Hypotheses: those of `unilateral` and `bilateral`, whose searches these are. A component is `UNPROVEN` where
one of them is undecided, or where the concept allows a group that they do not cover.

Correctness: a player *waits* from any change on its projects until it has been searched again, alone and
with each partner who does not wait. So whoever does not wait has a valid margin and line, and gains nothing
alone; and an edge is searched by whichever end has the later turn. Once nobody waits, no move beats the
threshold by more than the tolerance.

Cost: about one check of the players and edges, and one more of the neighbourhood of each move.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from contribgames.model.components import Components
from contribgames.model.concepts import Concept
from contribgames.responses.workspace import GameArrays, arrays_for, load_player
from contribgames.rewards.properties import Property
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.deadline import Deadline, in_chunks
from contribgames.runtime.kernels import kernel
from contribgames.runtime.limits import CHUNK
from contribgames.runtime.records import Record, Records, columns, new_records
from contribgames.stability.bilateral import PairWorkspace, find_bilateral_deviation, pair_workspace_for
from contribgames.stability.deviation_search import PLAIN_EDGE
from contribgames.stability.dual_bounds import supporting_line
from contribgames.stability.unilateral import (
    DEVIATION,
    UNDECIDED,
    apply_response,
    find_unilateral_deviation,
    fix_and_respond,
)

AT_REST, UNPROVEN, RESTLESS = range(3)  # How a component ends.
_NOT_JOINED, _WAITING, _RESTING = range(3)


class Attempt(NamedTuple):
    """By the label of a component, its threshold and the tolerance; an infinite threshold leaves it alone.

    Movers go this `fraction` of the way. One who moves more often than `patience` allows is restless.
    """

    thresholds: Floats
    tolerances: Floats
    fraction: float = 1.0
    patience: int = 0


class _Player(Record):
    label: int
    threshold: float
    tolerance: float
    status: int
    moves: int
    most_moves: int
    idle_utility: float  # What it earns when nobody gives any effort.


class _Queue(Record):
    head: int
    length: int
    position: int  # Of the membership that the head searches next, or -1 at the start of its turn.


class _Play(NamedTuple):
    """`ring` holds the waiting players, and `seen` the efforts before the move at hand."""

    players: Records[_Player]
    queue: Records[_Queue]
    ring: Ints
    margins: Floats
    seen: Floats
    searched: Bools
    outcomes: Ints
    fraction: float


class ThresholdDynamics:
    """Outcomes, and `has_other_groups` than players and plain edges, are by the label of a component."""

    def __init__(self, components: Components, concept: Concept) -> None:
        game, network = components.game, components.game.network
        self._labels, self._arrays = components.label_of_player, arrays_for(game, game.no_effort())
        self._pair = pair_workspace_for(self._arrays)
        self._idle_utilities = game.payoffs.utilities(game.no_effort())
        shared = components.relevant & (network.sizes > 1) & (concept != "nash")
        plain = game.satisfies(PLAIN_EDGE)
        self._searched = shared & plain & ~game.rewards.have(Property.OF_MAXIMUM)  # By Lemma 5.1.
        self.has_other_groups = np.zeros(network.player_count, bool)
        self.has_other_groups[components.label_of_project[shared & (~plain | (concept == "strong"))]] = True
        self._moves = np.zeros(network.player_count, np.int64)

    def play(self, efforts: Floats, attempt: Attempt, deadline: Deadline) -> Ints:
        """Change the efforts, and return the outcomes. Raises `OutOfTime`, and then changes nothing."""
        count, degrees = len(self._labels), np.diff(self._arrays.first)
        players = new_records(
            _Player,
            count,
            label=self._labels,
            threshold=attempt.thresholds[self._labels],
            tolerance=attempt.tolerances[self._labels],
            most_moves=attempt.patience * (1 + degrees // 8),
            idle_utility=self._idle_utilities,
        )
        outcomes = np.where(self.has_other_groups, UNPROVEN, AT_REST)
        room = new_records(_Queue, 1, position=-1), np.zeros(count, np.int64), np.zeros(count), efforts.copy()
        play = _Play(players, *room, self._searched, outcomes, attempt.fraction)
        self._arrays.evaluator.efforts[:] = efforts
        order = np.argsort(-self._moves, kind="stable")  # Who moved most the last time may fail soonest.
        order = order[np.isfinite(attempt.thresholds[self._labels[order]])]
        in_chunks(
            partial(_join, self._arrays, self._pair, play), order, deadline, "Making the state more stable"
        )
        self._moves = self._moves // 2 + 16 * columns(players)["moves"]
        efforts[:] = self._arrays.evaluator.efforts
        return outcomes


@kernel
def _join(arrays: GameArrays, pair: PairWorkspace, play: _Play, players: Ints) -> int:
    """Return how many of the players have joined and come to rest."""
    queue, work = play.queue[0], pair.knapsacks[0].work
    done, last_work = 0, work[0] + CHUNK
    while done < len(players) and work[0] < last_work:
        work[0] += 1
        if not queue.length:
            if play.players[players[done]].status == _NOT_JOINED:
                _enqueue(play, players[done])
            else:
                done += 1
            continue
        player = play.ring[queue.head]
        if (
            play.outcomes[play.players[player].label] == RESTLESS
            or queue.position == arrays.first[player + 1]
        ):
            _dequeue(play)
            continue
        partner = (
            _search_alone(arrays, pair, play, player)
            if queue.position < 0
            else _search_edge(arrays, pair, play)
        )
        if partner >= 0:
            _dequeue(play)
            _finish_move(arrays, play, player)
            if partner != player:
                _finish_move(arrays, play, partner)
    return done


@kernel
def _search_alone(arrays: GameArrays, pair: PairWorkspace, play: _Play, player: int) -> int:
    """Make a player's move and return the player; or return -1."""
    knapsack, entry = pair.knapsacks[0], play.players[player]
    count, total, _ = load_player(arrays, knapsack, player, -1)
    play.margins[player] = (entry.threshold - 1) * (total + entry.idle_utility)
    outcome = find_unilateral_deviation(arrays, knapsack, player, entry.tolerance, play.margins[player])[0]
    if outcome == DEVIATION:
        apply_response(arrays, knapsack, count)
        return player
    if outcome == UNDECIDED:
        play.outcomes[entry.label] = UNPROVEN
    supporting_line(arrays, knapsack, player, entry.tolerance, pair.lines[player])
    play.queue[0].position = arrays.first[player]
    return -1


@kernel
def _search_edge(arrays: GameArrays, pair: PairWorkspace, play: _Play) -> int:
    """Make a move on the next edge of the queue's head, and return the partner; or return -1."""
    own = np.int64(arrays.memberships[play.queue[0].position])
    edge = np.int64(arrays.project_of[own])
    play.queue[0].position += 1
    if not play.searched[edge]:
        return -1
    low = arrays.evaluator.starts[edge]
    partner = np.int64(arrays.members[2 * low + 1 - own])
    if play.players[partner].status != _RESTING:
        return -1
    outcome, tolerance = UNDECIDED, play.players[partner].tolerance
    for closely in range(2):  # The lines alone clear most edges.
        if outcome == UNDECIDED:
            outcome = find_bilateral_deviation(arrays, pair, edge, tolerance, play.margins, closely > 0)[0]
    if outcome == UNDECIDED:
        play.outcomes[play.players[partner].label] = UNPROVEN
    if outcome != DEVIATION:
        return -1
    for end in range(2):
        fix_and_respond(arrays, pair.knapsacks[0], pair.ends[end].player, low + end, pair.ends[end].answer)
    return int(partner)


@kernel
def _finish_move(arrays: GameArrays, play: _Play, mover: int) -> None:
    """Shorten a mover's step to the fraction, and let whoever sees it wait."""
    efforts, starts, entry = arrays.evaluator.efforts, arrays.evaluator.starts, play.players[mover]
    entry.moves += 1
    if entry.moves > entry.most_moves:
        play.outcomes[entry.label] = RESTLESS
    for membership in arrays.memberships[arrays.first[mover] : arrays.first[mover + 1]]:
        if efforts[membership] != play.seen[membership]:
            efforts[membership] += (1 - play.fraction) * (play.seen[membership] - efforts[membership])
            play.seen[membership], project = efforts[membership], arrays.project_of[membership]
            for member in arrays.members[starts[project] : starts[project + 1]]:
                if play.players[member].status == _RESTING and member != mover:
                    _enqueue(play, np.int64(member))
    if entry.status == _RESTING:
        _enqueue(play, mover)


@kernel
def _enqueue(play: _Play, player: int) -> None:
    queue = play.queue[0]
    play.ring[(queue.head + queue.length) % len(play.ring)] = player
    play.players[player].status, queue.length = _WAITING, queue.length + 1


@kernel
def _dequeue(play: _Play) -> None:
    queue = play.queue[0]
    play.players[play.ring[queue.head]].status = _RESTING
    queue.head, queue.length, queue.position = (queue.head + 1) % len(play.ring), queue.length - 1, -1

"""Plays only those moves of players and pairs that multiply each mover's utility by more than a threshold.

Players join one at a time, and those who have joined come to rest before the next does. So a part of the
network that cannot rest is noticed without a look at the remainder. To *measure* a state, no move is made:
the threshold rises above each one that turns up, so one pass finds the approximation factor.

Hypotheses: those of `unilateral` and `bilateral`, whose searches these are. A component is `UNPROVEN` where
one of them is undecided, or where the concept allows a group that they do not cover.

Correctness: a player *waits* from any change on its projects until it has been searched again, alone and
with each partner who rests. So whoever rests has a valid utility and lines, and gains nothing alone; and an
edge is searched by whichever end has the later turn. Once all rest, no move beats the threshold by more than
the tolerance. What is cleared at one threshold is cleared at any higher one.

Cost: about one check of the players and edges, and one more of the neighbourhood of each move.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from contribgames.model.components import Components
from contribgames.model.concepts import Concept
from contribgames.responses.workspace import GameArrays, arrays_for, load_player
from contribgames.rewards.properties import Property
from contribgames.runtime.arrays import Bools, Floats, Ints, as_int64
from contribgames.runtime.deadline import Deadline, in_chunks
from contribgames.runtime.kernels import kernel
from contribgames.runtime.limits import CHUNK
from contribgames.runtime.records import Record, Records, columns, new_records
from contribgames.stability.bilateral import find_bilateral_deviation
from contribgames.stability.deviation_search import PLAIN_EDGE
from contribgames.stability.dual_bounds import supporting_line
from contribgames.stability.loss_envelopes import (
    Envelopes,
    envelopes_for,
    find_lines,
    guess_move,
    is_cleared,
    most_gain_alone,
)
from contribgames.stability.pair_workspace import PairWorkspace, pair_workspace_for
from contribgames.stability.unilateral import (
    DEVIATION,
    NO_DEVIATION,
    UNDECIDED,
    apply_response,
    find_unilateral_deviation,
    fix_and_respond,
)

AT_REST, UNPROVEN, GIVEN_UP = range(3)
ACTIVITY = "Making the state more stable"
_HEADROOM = 1.002  # Above the strongest move, so that the lines clear the many that tie with it.
_NOT_JOINED, _WAITING, _RESTING = range(3)


class Component(Record):
    """What is asked of one component, and how that ends. An infinite threshold leaves it alone."""

    threshold: float
    tolerance: float
    ceiling: float  # If this is above 0, the component is measured, and given up at this threshold.
    outcome: int
    mover: int  # With its partner, which may be itself, it made the threshold rise last; or -1.
    partner: int


class _Player(Record):
    label: int
    status: int
    moves_left: int
    utility: float
    idle_utility: float  # What it earns when nobody gives any effort.


class _Queue(Record):
    head: int
    length: int
    position: int  # Of the membership that the head searches next, or -1 at the start of its turn.


class _Play(NamedTuple):
    """`ring` holds the waiting players, and `seen` the efforts before the move at hand."""

    components: Records[Component]
    players: Records[_Player]
    envelopes: Envelopes
    queue: Records[_Queue]
    ring: Ints
    margins: Floats
    seen: Floats
    searched: Bools
    doubtful: Bools  # The edges that the lines did not clear.
    exact: bool  # Otherwise those are only tried with one move, and prove nothing.
    fraction: float


class ThresholdDynamics:
    """`has_other_groups` marks the labels of the components with movers beyond players and plain edges."""

    def __init__(self, components: Components, concept: Concept) -> None:
        game, network = components.game, components.game.network
        self._labels, self._arrays = components.label_of_player, arrays_for(game, game.no_effort())
        self._pair, self._envelopes = pair_workspace_for(self._arrays), envelopes_for(network.player_count)
        self._idle_utilities = game.payoffs.utilities(game.no_effort())
        shared = components.relevant & (network.sizes > 1) & (concept != "nash")
        plain = game.satisfies(PLAIN_EDGE)
        self._searched = shared & plain & ~game.rewards.have(Property.OF_MAXIMUM)  # By Lemma 5.1.
        self.has_other_groups = np.zeros(network.player_count, bool)
        self.has_other_groups[components.label_of_project[shared & (~plain | (concept == "strong"))]] = True
        self._moves = np.zeros(network.player_count, np.int64)

    def asking(self, thresholds: Floats, tolerances: Floats | float) -> Records[Component]:
        """Return a record for each label."""
        outcomes = np.where(self.has_other_groups, UNPROVEN, AT_REST)
        return new_records(
            Component, len(outcomes), threshold=thresholds, tolerance=tolerances, outcome=outcomes, mover=-1
        )

    def play(
        self, efforts: Floats, asked: Records[Component], fraction: float, patience: int, deadline: Deadline
    ) -> None:
        """Change the efforts, unless this raises `OutOfTime`.

        Movers go this `fraction` of the way. Where one moves more often than the `patience` allows, which
        is more for a hub, its component is given up.
        """
        allowed = np.minimum(patience + np.diff(self._arrays.first) // 4, 8 * patience)
        order = np.argsort(-self._moves, kind="stable")  # Who moved most the last time may fail soonest.
        play = self._new_play(efforts, asked, allowed)._replace(fraction=fraction)
        self._run(play, order, deadline)
        self._moves = self._moves // 2 + 16 * (allowed - columns(play.players)["moves_left"])
        efforts[:] = self._arrays.evaluator.efforts

    def measure(self, efforts: Floats, asked: Records[Component], deadline: Deadline) -> None:
        """Raise the thresholds. Close cases wait for the end, when most are no longer close."""
        rough = self._new_play(efforts, asked, 0)._replace(exact=False)
        self._run(rough, np.arange(len(self._labels)), deadline)
        columns(asked)["threshold"][columns(asked)["mover"] >= 0] *= _HEADROOM
        ends = np.unique(self._arrays.members[rough.doubtful[self._arrays.project_of]]).astype(np.int64)
        self._run(self._new_play(efforts, asked, 0)._replace(searched=rough.doubtful), ends, deadline)

    def _new_play(self, efforts: Floats, asked: Records[Component], allowed: Ints | int) -> _Play:
        count, self._arrays.evaluator.efforts[:] = len(self._labels), efforts
        players = new_records(
            _Player, count, label=self._labels, moves_left=allowed, idle_utility=self._idle_utilities
        )
        room = new_records(_Queue, 1, position=-1), np.zeros(count, np.int64), np.zeros(count), efforts.copy()
        edges = self._searched, np.zeros_like(self._searched)
        return _Play(asked, players, self._envelopes, *room, *edges, exact=True, fraction=1.0)

    def _run(self, play: _Play, players: Ints, deadline: Deadline) -> None:
        players = players[np.isfinite(columns(play.components)["threshold"][self._labels[players]])]
        in_chunks(partial(_join, self._arrays, self._pair, play), players, deadline, ACTIVITY)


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
        component = play.components[play.players[player].label]
        if component.outcome == GIVEN_UP or queue.position == arrays.first[player + 1]:
            _dequeue(play)
        elif queue.position < 0:
            _search_alone(arrays, pair, play, component, player)
        else:
            _search_edge(arrays, pair, play, component, player)
    return done


@kernel
def _search_alone(
    arrays: GameArrays, pair: PairWorkspace, play: _Play, component: Component, player: int
) -> None:
    knapsack, entry = pair.knapsacks[0], play.players[player]
    count, total, _ = load_player(arrays, knapsack, player, -1)
    entry.utility = total + entry.idle_utility
    margin, outcome, gain = (component.threshold - 1) * entry.utility, NO_DEVIATION, 0.0
    find_lines(arrays, knapsack, play.envelopes, player, as_int64(1))
    if not play.envelopes.intercepts[player, 0] <= margin:  # That bounds any gain alone.
        outcome, gain = find_unilateral_deviation(arrays, knapsack, player, component.tolerance, margin)
    if outcome == UNDECIDED:
        gain = most_gain_alone(arrays, knapsack, play.envelopes, player)
        if gain > margin and component.ceiling > 0:
            outcome = DEVIATION
        elif gain > margin:
            component.outcome = UNPROVEN
    if outcome != DEVIATION:
        play.queue[0].position = arrays.first[player]
    elif component.ceiling > 0:
        _raise_threshold(component, player, player, (1 + gain / entry.utility) * (1 + component.tolerance))
    else:
        apply_response(arrays, knapsack, count)
        _dequeue(play)
        _finish_move(arrays, play, component, player)


@kernel
def _search_edge(
    arrays: GameArrays, pair: PairWorkspace, play: _Play, component: Component, player: int
) -> None:
    """Search the next edge of the player at the head of the queue."""
    queue = play.queue[0]
    own = arrays.memberships[queue.position]
    edge = as_int64(arrays.project_of[own])
    queue.position += 1
    if not play.searched[edge]:
        return
    low = arrays.evaluator.starts[edge]
    partner = as_int64(arrays.members[2 * low + 1 - own])
    if play.players[partner].status != _RESTING:
        return
    outcome, excess = _find_move(arrays, pair, play, edge, component.threshold, component.tolerance)
    if outcome != NO_DEVIATION and component.ceiling > 0:
        _raise_threshold(component, player, partner, _factor(arrays, pair, play, component, edge, excess))
    elif outcome == UNDECIDED:
        component.outcome = UNPROVEN
    elif outcome == DEVIATION:
        _move_jointly(arrays, pair, edge)
        _dequeue(play)
        for mover in (player, partner):
            _finish_move(arrays, play, component, mover)


@kernel
def _find_move(
    arrays: GameArrays, pair: PairWorkspace, play: _Play, edge: int, threshold: float, tolerance: float
) -> tuple[int, float]:
    """Like `find_bilateral_deviation`, which is left for the close cases."""
    knapsack, low, efforts = pair.knapsacks[0], arrays.evaluator.starts[edge], arrays.evaluator.efforts
    players = arrays.members[low : low + 2]
    for player in players:
        play.margins[player] = (threshold - 1) * play.players[player].utility
    if is_cleared(arrays, knapsack, play.envelopes, edge, tolerance, play.margins):
        return NO_DEVIATION, 0.0
    play.doubtful[edge] = True
    one, other = guess_move(arrays, knapsack, play.envelopes, edge, tolerance)
    pair.ends[0].answer, pair.ends[1].answer = efforts[low] + one, efforts[low + 1] + other
    _move_jointly(arrays, pair, edge)
    # Short moves creep up to the threshold, where a proof is costly. So they are made if they nearly pay.
    excess, credit = np.inf, (1 + tolerance if play.fraction < 1 else 1 - tolerance / 2)
    for player in players:
        after, entry = load_player(arrays, knapsack, as_int64(player), -1)[1], play.players[player]
        excess = min(excess, after * credit + entry.idle_utility - threshold * entry.utility)
    for player in players:
        for membership in arrays.memberships[arrays.first[player] : arrays.first[player + 1]]:
            efforts[membership] = play.seen[membership]
    if excess > 0 or not play.exact:
        return (DEVIATION if excess > 0 else NO_DEVIATION), excess
    for player in players:
        supporting_line(arrays, knapsack, as_int64(player), tolerance, pair.lines[player])
        if pair.lines[player].gap == np.inf:  # The curvature is unproven, so no box would be cleared.
            return UNDECIDED, 0.0
    return find_bilateral_deviation(arrays, pair, edge, tolerance, play.margins, play.exact)


@kernel
def _move_jointly(arrays: GameArrays, pair: PairWorkspace, edge: int) -> None:
    for end in range(2):
        membership = arrays.evaluator.starts[edge] + end
        player = as_int64(arrays.members[membership])
        fix_and_respond(arrays, pair.knapsacks[0], player, membership, pair.ends[end].answer)


@kernel
def _factor(
    arrays: GameArrays, pair: PairWorkspace, play: _Play, component: Component, edge: int, excess: float
) -> float:
    """Return about the least threshold that clears an edge, or the ceiling; a move has this `excess` now."""
    ends = arrays.members[arrays.evaluator.starts[edge] : arrays.evaluator.starts[edge + 1]]
    utility = max(play.players[ends[0]].utility, play.players[ends[1]].utility)
    if utility == 0:
        return np.inf
    low, high, stride = component.threshold + excess / utility, component.ceiling, component.tolerance
    while high > low * (1 + 2 * component.tolerance):
        trial = min(low * (1 + stride), np.sqrt(low * high))
        outcome, excess = _find_move(arrays, pair, play, edge, trial, component.tolerance)
        if outcome == NO_DEVIATION:
            high = trial
        else:
            low, stride = trial + excess / utility, 3 * stride
    return high


@kernel
def _raise_threshold(component: Component, mover: int, partner: int, threshold: float) -> None:
    component.threshold, component.mover, component.partner = threshold, mover, partner
    if not threshold < component.ceiling:
        component.outcome = GIVEN_UP


@kernel
def _finish_move(arrays: GameArrays, play: _Play, component: Component, mover: int) -> None:
    """Shorten a mover's step to the fraction, and let whoever sees it wait."""
    efforts, starts, entry = arrays.evaluator.efforts, arrays.evaluator.starts, play.players[mover]
    entry.moves_left -= 1
    if entry.moves_left < 0:
        component.outcome = GIVEN_UP
    for membership in arrays.memberships[arrays.first[mover] : arrays.first[mover + 1]]:
        if efforts[membership] != play.seen[membership]:
            efforts[membership] += (1 - play.fraction) * (play.seen[membership] - efforts[membership])
            play.seen[membership], project = efforts[membership], arrays.project_of[membership]
            for member in arrays.members[starts[project] : starts[project + 1]]:
                if play.players[member].status == _RESTING and member != mover:
                    _enqueue(play, as_int64(member))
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

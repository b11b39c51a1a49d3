"""The one improvement loop: give actors their turns, make their moves, and activate who sees them.

The schedule says who has a turn, and the rule what they do with it. `simulate` runs this loop under the
paper's schedules, where all actors of a round plan against the same state before any of them moves.
`solve`, `prices` and `optimum` run it through `best_response_iteration`, where each move is made at once.
It is compiled as a whole, and can stop between any two turns and go on later.

Correctness: since an inactive actor declined a turn, or made its best response alone, nothing has changed
on its players' projects. So once nobody is active the rule has no move left. Whether that is an equilibrium
is for the check to say.

Cost: a turn costs the rule's response; a move also visits the members of each project that it changes.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from contribgames.dynamics.active_set import (
    INACTIVE,
    ActiveSet,
    Counts,
    activate,
    active_set_for,
    deactivate,
    player_of,
    size_of,
)
from contribgames.dynamics.options import MOST_ROUNDS, SCHEDULES, Options
from contribgames.dynamics.rules import Rule, respond, rule_for, update_project
from contribgames.dynamics.schedules import LISTED, ROUND_ROBIN, draw_round, uniform
from contribgames.dynamics.trajectory import Trajectory, is_full, is_kept, trajectory_for
from contribgames.model.indexed_game import IndexedGame
from contribgames.responses.workspace import ResponseBuffers, buffers_for
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.kernels import kernel
from contribgames.runtime.limits import CHUNK
from contribgames.runtime.records import Record, Records, columns, new_records
from contribgames.stability.moves import Move

# Why `play` returns: it has worked long enough; a round has moved; nobody is active; the fixed order has
# come round; or the next move would come after the last round.
PAUSED, MOVED, AT_REST, SWEEP_DONE, ROUND_LIMIT = range(5)

# A better response overshoots by a fraction between these, so that it can upset a balance that no best
# response would. Larger ones keep a large concave game from converging.
_LEAST_OVERSHOOT, _MOST_OVERSHOOT = 1e-4, 0.1


class _Control(Record):
    schedule: int
    overshoots: int
    last_round: int
    stepping: int
    pause_at: int  # A number of moves.
    asked: int  # Of the actors that are due, so many have had their turn,
    willing: int  # and so many, now at the front, have planned a move.
    swept: int  # The last round at which SWEEP_DONE was returned.


class EngineState(NamedTuple):
    """`weights` are those of `Payoffs`, and `pending_efforts` the efforts of the pending moves."""

    control: Records[_Control]
    first: Ints
    memberships: Ints
    project_of: Ints
    weights: Ints
    pending_efforts: Floats


def state_for(game: IndexedGame, schedule: int, last_round: int = MOST_ROUNDS) -> EngineState:
    network = game.network
    control = new_records(_Control, 1, schedule=schedule, last_round=last_round, pause_at=MOST_ROUNDS)
    pending = np.zeros(0 if schedule == LISTED else len(network.members))
    return EngineState(
        control, *network.memberships_by_player, network.project_of, game.payoffs.weights, pending
    )


class Engine:
    """A run of `simulate`, which draws no conclusions. Moves that gain less than `precision` are not made."""

    def __init__(self, game: IndexedGame, efforts: Floats, options: Options, precision: float) -> None:
        self.game, self.options = game, options
        self._buffers = buffers_for(efforts, precision)
        self._rule = rule_for(game, self._buffers, options.kind)
        moving_projects = (game.network.sizes > 1) & (options.kind != "unilateral")
        self._active_set = active_set_for(game.network, moving_projects, options.seed)
        self._state = state_for(game, SCHEDULES.index(options.schedule), options.last_round)
        self._state.control[0].overshoots = options.kind == "better" and options.schedule != "round-robin"
        self._trajectory = trajectory_for(len(efforts), game.payoffs.welfare(efforts))
        self.last_rows = self.rows.copy()

    @property
    def efforts(self) -> Floats:
        """The state itself, which later turns change."""
        return self._buffers.efforts

    @property
    def precision(self) -> float:
        return float(self._buffers.precision[0])

    @property
    def round(self) -> int:
        """The last round drawn, which may have been idle."""
        return int(self._active_set.counts[0].round_number)

    @property
    def round_of_last_move(self) -> int:
        return int(self._trajectory.totals[0].round_number)

    @property
    def moves(self) -> int:
        return int(self._trajectory.totals[0].moves)

    @property
    def actor_count(self) -> int:
        return len(self._active_set.actors)

    @property
    def rows(self) -> NDArray[np.void]:
        return self._trajectory.written()

    def play(self, stepping: bool, pause_at: int) -> int:
        """Play for a moment, and say why that ended. If `stepping`, `last_rows` gets the round that moved."""
        control, known = self._state.control[0], len(self.rows)
        control.stepping, control.pause_at = stepping, pause_at
        try:
            return play(self._state, self._active_set, self._trajectory, self._buffers, self._rule)
        finally:
            if stepping:
                self.last_rows = self.rows[known:].copy()
                self._trajectory.drop_unkept(known)
            self._trajectory.thin()

    def play_unthinned(self, pause_at: int) -> tuple[int, NDArray[np.void]]:
        """Play like `play`, but hand over the rows of all the moves, and keep none."""
        totals = self._trajectory.totals[0]
        totals.rows, totals.head, totals.stride = 0, MOST_ROUNDS, 2**52
        self._state.control[0].pause_at = pause_at
        event = play(self._state, self._active_set, self._trajectory, self._buffers, self._rule)
        return event, self.rows.copy()

    def refine(self, precision: float) -> None:
        """At rest, let everyone think again about smaller gains."""
        self._buffers.precision[0] = precision
        self._rule = rule_for(self.game, self._buffers, self.options.kind)  # It may cache who had no move.
        self._rewind()
        self._active_set.activate_all(np.flatnonzero(columns(self._active_set.actors)["place"] == INACTIVE))

    def add_pending(self, moves: list[tuple[int, Move]]) -> None:
        """At rest, give actors a move for their next turn. It lapses if something changes around them."""
        network, taken, actors = self.game.network, set[int](), []
        for actor, move in moves:
            project = actor - network.player_count
            players = move.players if project < 0 else network.members_of(project)
            if taken.isdisjoint(players.tolist()):
                taken.update(players.tolist())
                actors.append(actor)
                memberships = network.memberships_of(players)
                self._state.pending_efforts[memberships] = self.efforts[memberships]
                self._state.pending_efforts[move.memberships] = move.efforts
        self._rewind()
        columns(self._active_set.actors)["pending"][actors] = True
        self._active_set.activate_all(np.array(actors))

    def _rewind(self) -> None:
        """Take back the idle rounds since the last move. A fixed order goes on from the start of a sweep."""
        last = self.round_of_last_move
        if self.options.schedule == "round-robin":
            last += -last % self.actor_count
        self._active_set.counts[0].round_number = self._state.control[0].swept = last


@kernel
def play(
    state: EngineState, active_set: ActiveSet, trajectory: Trajectory, buffers: ResponseBuffers, rule: Rule
) -> int:
    control, counts, totals = state.control[0], active_set.counts[0], trajectory.totals[0]
    counts.work = buffers.work[0] = 0
    listed, in_order = control.schedule == LISTED, control.schedule == ROUND_ROBIN
    while counts.work + buffers.work[0] < CHUNK:
        if control.asked < counts.due and not (listed and control.willing):
            actor = active_set.due[control.asked]
            overshoot = _draw_overshoot(counts) if control.overshoots else 0.0
            pending = active_set.actors[actor].pending
            for at in range(size_of(active_set, actor)):
                player = player_of(active_set, actor, at)
                counts.work += state.first[player + 1] - state.first[player]
                if pending:
                    for membership in state.memberships[state.first[player] : state.first[player + 1]]:
                        buffers.planned[membership] = state.pending_efforts[membership]
            deactivate(active_set, actor)
            control.asked += 1
            if pending or respond(rule, actor, overshoot):
                active_set.due[control.willing] = actor
                control.willing += 1
        elif control.willing:
            if counts.round_number > control.last_round:
                return ROUND_LIMIT
            first_row, totals.round_number = totals.rows, counts.round_number
            for actor in active_set.due[: control.willing]:
                _make_move(state, active_set, trajectory, buffers, rule, actor)
                if (
                    listed and active_set.actors[actor].place >= 0
                ):  # Nobody moved with it, so it is at its best.
                    deactivate(active_set, actor)
            for row in range(first_row, totals.rows):
                trajectory.rows[row].welfare = totals.welfare
            control.willing = 0
            if control.stepping or is_full(totals) or totals.moves >= control.pause_at:
                return MOVED
        elif listed or (in_order and counts.round_number > control.swept and _ends_sweep(active_set)):
            control.swept = counts.round_number
            return SWEEP_DONE
        elif counts.active == 0 and (not in_order or counts.round_number == control.swept):
            return AT_REST
        else:
            control.asked = 0
            draw_round(active_set, control.schedule)
    return PAUSED


@kernel
def _draw_overshoot(counts: Counts) -> float:
    return _MOST_OVERSHOOT * math.exp(uniform(counts) * math.log(_LEAST_OVERSHOOT / _MOST_OVERSHOOT))


@kernel
def _ends_sweep(active_set: ActiveSet) -> bool:
    return bool(active_set.counts[0].round_number % len(active_set.actors) == 0)


@kernel
def _make_move(
    state: EngineState,
    active_set: ActiveSet,
    trajectory: Trajectory,
    buffers: ResponseBuffers,
    rule: Rule,
    actor: int,
) -> None:
    """Make an actor's plan the state, and activate whoever sees the change."""
    totals, efforts, planned = trajectory.totals[0], buffers.efforts, buffers.planned
    totals.moves += 1
    kept = state.control[0].stepping or is_kept(totals, totals.moves)
    for at in range(size_of(active_set, actor)):
        player = player_of(active_set, actor, at)
        for membership in state.memberships[state.first[player] : state.first[player + 1]]:
            if planned[membership] == efforts[membership]:
                continue
            if kept:
                row = trajectory.rows[totals.rows]
                row.move, row.round_number = totals.moves, totals.round_number
                row.project, row.membership = max(-1, actor - len(active_set.players)), membership
                row.before, row.effort = efforts[membership], planned[membership]
                totals.rows += 1
            efforts[membership], project = planned[membership], state.project_of[membership]
            if len(trajectory.rows):  # Only a recorded run needs the welfare, or has a rule with a cache.
                totals.welfare += state.weights[project] * update_project(rule, project)
            members = active_set.members[active_set.starts[project] : active_set.starts[project + 1]]
            active_set.counts[0].work += len(members)
            for member in members:
                activate(active_set, member)

"""Plays rounds in one compiled loop, which can stop between any two turns and go on later."""

import math
from typing import NamedTuple

import numpy as np

from contribgames.dynamics.active_set import (
    CALM,
    Agenda,
    Records,
    agenda_for,
    calm,
    player_of,
    rouse,
    size_of,
    wake,
)
from contribgames.dynamics.buffers import Sheet, sheet_for
from contribgames.dynamics.options import SCHEDULES, Options
from contribgames.dynamics.rules import Rule, notice, respond, rule_for
from contribgames.dynamics.schedules import (
    RANDOM,
    ROUND_ROBIN,
    draw_concurrent,
    draw_in_order,
    draw_random,
    uniform,
)
from contribgames.dynamics.trajectory import (
    Journal,
    Rows,
    drop_unkept,
    is_crowded,
    is_kept,
    journal_for,
    thin,
    written,
)
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.network import Network
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.kernels import kernel
from contribgames.runtime.limits import CHUNK
from contribgames.stability.moves import Move

# Why `play` returns: it has worked long enough; a round has moved; nobody is restless; the fixed order has
# come round; or the next move would come after the last round.
PAUSED, MOVED, RESTED, SWEPT, BARRED = range(5)

# A better response overshoots by a share between these, so that it can upset a balance that no best response
# would. Larger shares keep a large concave game from settling.
_LEAST_STRETCH, _MOST_STRETCH = 1e-4, 0.1

# Of the round's actors, `asked` have had their turn and the first `willing` have a plan. `swept` is the
# last round at which SWEPT was returned.
_SETTINGS = ("schedule", "stretches", "last_round", "stepping", "pause_at")
_CONTROL = np.dtype([(name, np.int64) for name in (*_SETTINGS, "asked", "willing", "swept")])


class Stage(NamedTuple):
    """`advice` holds the efforts of the advised actors' players."""

    control: Records
    first: Ints
    memberships: Ints
    project_of: Ints
    advice: Floats


def stage_for(network: Network, options: Options) -> Stage:
    control = np.zeros(1, _CONTROL)
    control["schedule"], control["last_round"] = SCHEDULES.index(options.schedule), options.last_round
    control["stretches"] = options.kind == "better" and options.schedule != "round-robin"
    return Stage(control, *network.memberships_by_player, network.project_of, np.zeros(len(network.members)))


@kernel
def play(stage: Stage, agenda: Agenda, journal: Journal, sheet: Sheet, rule: Rule) -> int:
    control, counts, totals = stage.control[0], agenda.counts[0], journal.totals[0]
    counts.work = sheet.work[0] = 0
    while counts.work + sheet.work[0] < CHUNK:
        if control.asked < counts.due:
            actor = agenda.due[control.asked]
            stretch = _stretch(counts) if control.stretches else 0.0
            advised = agenda.actors[actor].advised
            for at in range(size_of(agenda, actor)):
                player = player_of(agenda, actor, at)
                counts.work += stage.first[player + 1] - stage.first[player]
                if advised:
                    for membership in stage.memberships[stage.first[player] : stage.first[player + 1]]:
                        sheet.planned[membership] = stage.advice[membership]
            calm(agenda, actor)
            control.asked += 1
            if advised or respond(rule, actor, stretch):
                agenda.due[control.willing] = actor
                control.willing += 1
        elif control.willing:
            if counts.round > control.last_round:
                return BARRED
            first_row, totals.round = totals.rows, counts.round
            for actor in agenda.due[: control.willing]:
                _make_move(stage, agenda, journal, sheet, rule, actor)
            for row in range(first_row, totals.rows):
                journal.rows[row].welfare = totals.welfare
            control.willing = 0
            if control.stepping or is_crowded(totals) or totals.moves >= control.pause_at:
                return MOVED
        elif control.schedule == ROUND_ROBIN and counts.round > control.swept and _ends_sweep(agenda):
            control.swept = counts.round
            return SWEPT
        elif counts.restless == 0 and (control.schedule != ROUND_ROBIN or counts.round == control.swept):
            return RESTED
        else:
            control.asked = 0
            if control.schedule == RANDOM:
                draw_random(agenda)
            elif control.schedule == ROUND_ROBIN:
                draw_in_order(agenda)
            else:
                draw_concurrent(agenda)
    return PAUSED


@kernel
def _stretch(counts: Records) -> float:
    return _MOST_STRETCH * math.exp(uniform(counts) * math.log(_LEAST_STRETCH / _MOST_STRETCH))


@kernel
def _ends_sweep(agenda: Agenda) -> bool:
    return bool(agenda.counts[0].round % len(agenda.actors) == 0)


@kernel
def _make_move(stage: Stage, agenda: Agenda, journal: Journal, sheet: Sheet, rule: Rule, actor: int) -> None:
    """Make an actor's plan the state, and wake whoever sees the change."""
    totals, efforts = journal.totals[0], sheet.efforts
    totals.moves += 1
    kept = stage.control[0].stepping or is_kept(totals, totals.moves)
    for at in range(size_of(agenda, actor)):
        player = player_of(agenda, actor, at)
        for membership in stage.memberships[stage.first[player] : stage.first[player + 1]]:
            if sheet.planned[membership] == efforts[membership]:
                continue
            if kept:
                row = journal.rows[totals.rows]
                row.move, row.round, row.project = (
                    totals.moves,
                    totals.round,
                    max(-1, actor - len(agenda.players)),
                )
                row.membership, row.before, row.effort = (
                    membership,
                    efforts[membership],
                    sheet.planned[membership],
                )
                totals.rows += 1
            efforts[membership], project = sheet.planned[membership], stage.project_of[membership]
            members = agenda.members[agenda.starts[project] : agenda.starts[project + 1]]
            totals.welfare += len(members) * notice(rule, project)
            agenda.counts[0].work += len(members)
            for member in members:
                wake(agenda, member)


class Process:
    """Plays turns, and draws no conclusions. Moves that gain less than `precision` are not made."""

    def __init__(self, game: IndexedGame, efforts: Floats, options: Options, precision: float) -> None:
        self.game, self.options = game, options
        self._sheet = sheet_for(efforts, precision)
        self._rule = rule_for(game, self._sheet, options.kind)
        self._agenda = agenda_for(game.network, options.kind != "unilateral", options.seed)
        self._stage = stage_for(game.network, options)
        self._journal = journal_for(len(efforts), game.payoffs.welfare(efforts))
        self.last_rows: Rows = self.rows.copy()

    @property
    def efforts(self) -> Floats:
        """The state itself, which later turns change."""
        return self._sheet.efforts

    @property
    def precision(self) -> float:
        return float(self._sheet.precision[0])

    @property
    def round(self) -> int:
        """The last round drawn, which may have been idle."""
        return int(self._agenda.counts["round"][0])

    @property
    def round_of_last_move(self) -> int:
        return int(self._journal.totals["round"][0])

    @property
    def moves(self) -> int:
        return int(self._journal.totals["moves"][0])

    @property
    def actor_count(self) -> int:
        return len(self._agenda.actors)

    @property
    def rows(self) -> Rows:
        return written(self._journal)

    def play(self, stepping: bool, pause_at: int) -> int:
        """Play for a moment, and say why that ended. If `stepping`, `last_rows` gets the round that moved."""
        control, known = self._stage.control, len(self.rows)
        control["stepping"], control["pause_at"] = stepping, pause_at
        try:
            return play(self._stage, self._agenda, self._journal, self._sheet, self._rule)
        finally:
            if stepping:
                self.last_rows = self.rows[known:].copy()
                drop_unkept(self._journal, known)
            thin(self._journal)

    def refine(self, precision: float) -> None:
        """At rest, let everyone think again about smaller gains."""
        self._sheet.precision[0] = precision
        self._rule = rule_for(self.game, self._sheet, self.options.kind)  # It may remember who was content.
        self._rewind()
        rouse(self._agenda, np.flatnonzero(self._agenda.actors["place"] == CALM))

    def advise(self, moves: list[tuple[int, Move]]) -> None:
        """At rest, give actors a move for their next turn. It lapses if something changes around them."""
        network, taken, actors = self.game.network, set[int](), []
        for actor, move in moves:
            project = actor - network.player_count
            players = move.players if project < 0 else network.members_of(project)
            if taken.isdisjoint(players.tolist()):
                taken.update(players.tolist())
                actors.append(actor)
                memberships = self.game.network.memberships_of(players)
                self._stage.advice[memberships] = self.efforts[memberships]
                self._stage.advice[move.memberships] = move.efforts
        self._rewind()
        self._agenda.actors["advised"][actors] = True
        rouse(self._agenda, np.array(actors))

    def _rewind(self) -> None:
        """Take back the idle rounds since the last move. A fixed order goes on from the start of a sweep."""
        last = self.round_of_last_move
        if self.options.schedule == "round-robin":
            last += -last % self.actor_count
        self._agenda.counts["round"] = self._stage.control["swept"] = last

"""Plays rounds in one compiled loop, which can stop between any two turns and go on later."""

import math
from typing import NamedTuple

import numpy as np

from contribgames.dynamics.agenda import Agenda, Records, calm, player_of, size_of, wake
from contribgames.dynamics.journal import Journal, is_crowded, is_kept
from contribgames.dynamics.options import SCHEDULES, Options
from contribgames.dynamics.schedules import (
    RANDOM,
    ROUND_ROBIN,
    draw_concurrent,
    draw_in_order,
    draw_random,
    uniform,
)
from contribgames.model.arena import Network
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.kernels import leaf
from contribgames.runtime.slices import SLICE
from contribgames.stability.replies import Rule, notice, respond
from contribgames.stability.replies.sheet import Sheet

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
    seats: Ints
    project_of: Ints
    advice: Floats


def stage_for(network: Network, options: Options) -> Stage:
    control = np.zeros(1, _CONTROL)
    control["schedule"], control["last_round"] = SCHEDULES.index(options.schedule), options.last_round
    control["stretches"] = options.kind == "better" and options.schedule != "round-robin"
    return Stage(control, *network.seats_by_player, network.project_of, np.zeros(len(network.members)))


@leaf
def play(stage: Stage, agenda: Agenda, journal: Journal, sheet: Sheet, rule: Rule) -> int:
    control, counts, totals = stage.control[0], agenda.counts[0], journal.totals[0]
    counts.work = sheet.work[0] = 0
    while counts.work + sheet.work[0] < SLICE:
        if control.asked < counts.due:
            actor = agenda.due[control.asked]
            stretch = _stretch(counts) if control.stretches else 0.0
            advised = agenda.actors[actor].advised
            for at in range(size_of(agenda, actor)):
                player = player_of(agenda, actor, at)
                counts.work += stage.first[player + 1] - stage.first[player]
                if advised:
                    for seat in stage.seats[stage.first[player] : stage.first[player + 1]]:
                        sheet.planned[seat] = stage.advice[seat]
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


@leaf
def _stretch(counts: Records) -> float:
    return _MOST_STRETCH * math.exp(uniform(counts) * math.log(_LEAST_STRETCH / _MOST_STRETCH))


@leaf
def _ends_sweep(agenda: Agenda) -> bool:
    return bool(agenda.counts[0].round % len(agenda.actors) == 0)


@leaf
def _make_move(stage: Stage, agenda: Agenda, journal: Journal, sheet: Sheet, rule: Rule, actor: int) -> None:
    """Make an actor's plan the state, and wake whoever sees the change."""
    totals, efforts = journal.totals[0], sheet.efforts
    totals.moves += 1
    kept = stage.control[0].stepping or is_kept(totals, totals.moves)
    for at in range(size_of(agenda, actor)):
        player = player_of(agenda, actor, at)
        for seat in stage.seats[stage.first[player] : stage.first[player + 1]]:
            if sheet.planned[seat] == efforts[seat]:
                continue
            if kept:
                row = journal.rows[totals.rows]
                row.move, row.round, row.project = (
                    totals.moves,
                    totals.round,
                    max(-1, actor - len(agenda.players)),
                )
                row.seat, row.before, row.effort = seat, efforts[seat], sheet.planned[seat]
                totals.rows += 1
            efforts[seat], project = sheet.planned[seat], stage.project_of[seat]
            members = agenda.members[agenda.starts[project] : agenda.starts[project + 1]]
            totals.welfare += len(members) * notice(rule, project)
            agenda.counts[0].work += len(members)
            for member in members:
                wake(agenda, member)

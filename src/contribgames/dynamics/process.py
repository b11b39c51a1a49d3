"""The engine with all its arrays, as one object."""

import numpy as np

from contribgames.dynamics.agenda import CALM, agenda_for, rouse
from contribgames.dynamics.engine import play, stage_for
from contribgames.dynamics.journal import drop_unkept, journal_for, thin, written
from contribgames.dynamics.options import Options
from contribgames.dynamics.steps import Rows
from contribgames.model.arena import Arena
from contribgames.runtime.arrays import Floats
from contribgames.stability.moves import Move, seats_of
from contribgames.stability.replies import rule_for
from contribgames.stability.replies.sheet import sheet_for


class Process:
    """Plays turns, and draws no conclusions. Moves that gain less than `precision` are not made."""

    def __init__(self, arena: Arena, efforts: Floats, options: Options, precision: float) -> None:
        self.arena, self.options = arena, options
        self._sheet = sheet_for(efforts, precision)
        self._rule = rule_for(arena, self._sheet, options.kind)
        self._agenda = agenda_for(arena.network, options.kind != "unilateral", options.seed)
        self._stage = stage_for(arena.network, options)
        self._journal = journal_for(len(efforts), arena.welfare(efforts))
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
        self._rule = rule_for(self.arena, self._sheet, self.options.kind)  # It may remember who was content.
        self._rewind()
        rouse(self._agenda, np.flatnonzero(self._agenda.actors["place"] == CALM))

    def advise(self, moves: list[tuple[int, Move]]) -> None:
        """At rest, give actors a move for their next turn. It lapses if something changes around them."""
        network, taken, actors = self.arena.network, set[int](), []
        for actor, move in moves:
            project = actor - network.player_count
            players = move.players if project < 0 else network.members_of(project)
            if taken.isdisjoint(players.tolist()):
                taken.update(players.tolist())
                actors.append(actor)
                seats = seats_of(self.arena, players)
                self._stage.advice[seats] = self.efforts[seats]
                self._stage.advice[move.seats] = move.efforts
        self._rewind()
        self._agenda.actors["advised"][actors] = True
        rouse(self._agenda, np.array(actors))

    def _rewind(self) -> None:
        """Take back the idle rounds since the last move. A fixed order goes on from the start of a sweep."""
        last = self.round_of_last_move
        if self.options.schedule == "round-robin":
            last += -last % self.actor_count
        self._agenda.counts["round"] = self._stage.control["swept"] = last

"""A patient search of one state for joint best responses, which also proves where there is none."""

from functools import cached_property

import numpy as np

from contribgames.model.arena import Arena
from contribgames.runtime import progress
from contribgames.runtime.arrays import Bools, Floats, Ints, frozen
from contribgames.runtime.clock import Deadline
from contribgames.stability.moves import Move, replay, seats_of
from contribgames.stability.replies import convex
from contribgames.stability.replies.dominance import is_pinned
from contribgames.stability.replies.general import AloneRule, general_parts
from contribgames.stability.replies.interplay import COMPLEMENTS, interplay_of
from contribgames.stability.replies.joint import FOUND, RULED_OUT, plan_jointly, settle
from contribgames.stability.replies.sheet import sheet_for

_ENOUGH = 200
_CLEARLY = 100  # Responses that settle slowly stop short, which can look like a small gain.


class Survey:
    """For a state in which the quick rules find no move. Its proofs hold if nobody gains alone."""

    def __init__(self, arena: Arena, efforts: Floats, tolerance: float, precision: float) -> None:
        self._arena, self._efforts, self._tolerance, self._precision = arena, efforts, tolerance, precision

    def grown_from(self, deviations: tuple[Move, ...], deadline: Deadline) -> list[Move]:
        """Let the movers of each deviation respond to each other; return the outcomes that still pay all."""
        moves = []
        for deviation in deviations:
            deadline.enforce()
            played = self._rule.sheet.efforts
            played[deviation.seats] = deviation.efforts
            if settle(*self._rule, frozen(deviation.players, np.int32)):
                moves += self._planned(deviation.players)
            played[deviation.seats] = self._efforts[deviation.seats]
        return [move for move in moves if move.pays(_CLEARLY * self._tolerance)]

    def of_projects(self, deadline: Deadline) -> tuple[list[Move], int]:
        """Return joint best responses of whole projects; if there is none, also how many may yet have one."""
        network, moves, undecided = self._arena.network, list[Move](), 0
        projects = [] if self._is_listed() else np.flatnonzero(network.sizes > 1).tolist()
        for done, project in enumerate(projects):
            deadline.enforce()
            if done % 256 == 255:
                progress.report("Looking for joint best responses", done, len(projects))
            outcome = plan_jointly(*self._rule, project, self._tolerance)
            if outcome == FOUND:
                moves += self._planned(network.members_of(project))
            if not (moves or (outcome == RULED_OUT and self._is_provable(project))):
                undecided += self._has_two_unpinned(project, deadline)
            if len(moves) >= _ENOUGH:
                break
        return moves, undecided

    @cached_property
    def _rule(self) -> AloneRule:
        return AloneRule(*general_parts(self._arena, sheet_for(self._efforts, self._precision)))

    @cached_property
    def _complements(self) -> Bools:
        return (interplay_of(self._arena) & COMPLEMENTS).astype(bool)

    def _is_listed(self) -> bool:
        """Say whether the closed rule for convex rewards has already listed every candidate."""
        return convex.applies(self._arena, "best") and bool(self._complements.all())

    def _is_provable(self, project: int) -> bool:
        """The members must share nothing else. With complements, what pays some of a team pays all of it."""
        network = self._arena.network
        if network.sizes[project] == 2:
            return bool(network.is_simple[project])
        projects = network.project_of[seats_of(self._arena, network.members_of(project))]
        return bool(self._complements[project]) and len(np.unique(projects)) + network.sizes[
            project
        ] - 1 == len(projects)

    def _has_two_unpinned(self, project: int, deadline: Deadline) -> bool:
        """A joint move needs two members who change something that they share."""
        network, unpinned = self._arena.network, 0
        for player in (members := network.members_of(project)).tolist():
            deadline.enforce()
            unpinned += not is_pinned(self._rule, network, player, members)
            if unpinned == 2:
                return True
        return False

    def _planned(self, players: Ints) -> list[Move]:
        efforts = self._rule.sheet.planned[seats_of(self._arena, players)]
        move = replay(self._arena, self._efforts, players, efforts)
        return [move] if move.pays(self._precision) else []

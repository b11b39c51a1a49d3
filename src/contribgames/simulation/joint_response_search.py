"""An exhaustive search of one state for joint best responses, which also proves where there is none.

A run has *stalled* if it is no equilibrium and no best response is left, as in Theorem 7.3. The rules take
short cuts, so that claim needs this search.

Hypotheses: nobody gains alone.

Correctness: a project is ruled out by `joint_response` where its hypotheses hold, or if all members but one
have a dominant strategy on what they share. Any other project is counted as undecided.

Cost: a few knapsacks for each member of each project.
"""

from functools import cached_property

import numpy as np

from contribgames.dynamics.rules import convex
from contribgames.dynamics.rules.joint_response import (
    FOUND,
    RULED_OUT,
    TIE_BREAK,
    JointRule,
    joint_rule,
    plan_jointly,
    respond_in_turn,
    respond_with_tie_break,
)
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.network import Network
from contribgames.responses.workspace import buffers_for
from contribgames.rewards.supermodularity import COMPLEMENTS, SUBSTITUTES, modularity_of
from contribgames.runtime import progress
from contribgames.runtime.arrays import Bools, Floats, Ints, frozen
from contribgames.runtime.deadline import Deadline
from contribgames.stability.moves import Move, evaluate_move

_ENOUGH = 200
_CLEARLY = 100  # Responses that converge slowly stop short, which can look like a small gain.


class JointResponseSearch:
    """For a state in which the rules find no move."""

    def __init__(self, game: IndexedGame, efforts: Floats, tolerance: float, precision: float) -> None:
        self._game, self._efforts, self._tolerance, self._precision = game, efforts, tolerance, precision

    def grown_from(self, deviations: tuple[Move, ...], deadline: Deadline) -> list[Move]:
        """Let the movers of each deviation respond to each other; return the outcomes that still pay all."""
        moves = []
        for deviation in deviations:
            deadline.enforce()
            played = self._rule.alone.buffers.efforts
            played[deviation.memberships] = deviation.efforts
            if respond_in_turn(self._rule.alone, frozen(deviation.players, np.int32)):
                moves += self._planned(deviation.players)
            played[deviation.memberships] = self._efforts[deviation.memberships]
        return [move for move in moves if move.is_profitable(_CLEARLY * self._tolerance)]

    def of_projects(self, deadline: Deadline) -> tuple[list[Move], int]:
        """Return joint best responses of whole projects; if there is none, also how many may yet have one."""
        network, moves, undecided = self._game.network, list[Move](), 0
        projects = [] if self._is_listed() else np.flatnonzero(network.sizes > 1).tolist()
        for done, project in enumerate(projects):
            deadline.enforce()
            if done % 256 == 255:
                progress.report("Looking for joint best responses", done, len(projects))
            outcome = plan_jointly(self._rule, project, self._tolerance)
            if outcome == FOUND:
                moves += self._planned(network.members_of(project))
            if not (moves or (outcome == RULED_OUT and self._is_provable(project))):
                undecided += self._has_two_responsive(project, deadline)
            if len(moves) >= _ENOUGH:
                break
        return moves, undecided

    @cached_property
    def _rule(self) -> JointRule:
        return joint_rule(self._game, buffers_for(self._efforts, self._precision))

    @cached_property
    def _complements(self) -> Bools:
        return (modularity_of(self._game.rewards) & COMPLEMENTS).astype(bool)

    def _is_listed(self) -> bool:
        """Say whether the closed rule for convex rewards has already listed every candidate."""
        return convex.SCOPE.covers_all(self._game) and bool(self._complements.all())

    def _is_provable(self, project: int) -> bool:
        """The members must share nothing else. With complements, what pays some of a team pays all of it."""
        network = self._game.network
        if network.sizes[project] == 2:
            return bool(network.is_simple[project])
        projects = network.project_of[self._game.network.memberships_of(network.members_of(project))]
        return bool(self._complements[project]) and len(np.unique(projects)) + network.sizes[
            project
        ] - 1 == len(projects)

    def _has_two_responsive(self, project: int, deadline: Deadline) -> bool:
        """A joint move needs two members who change something that they share."""
        network, responsive = self._game.network, 0
        for player in (members := network.members_of(project)).tolist():
            deadline.enforce()
            responsive += not _has_dominant_strategy(self._rule, network, player, members)
            if responsive == 2:
                return True
        return False

    def _planned(self, players: Ints) -> list[Move]:
        efforts = self._rule.alone.buffers.planned[self._game.network.memberships_of(players)]
        move = evaluate_move(self._game, self._efforts, players, efforts)
        return [move] if move.is_profitable(self._precision) else []


def _has_dominant_strategy(rule: JointRule, network: Network, player: int, group: Ints) -> bool:
    """Say whether a player keeps its efforts on the projects that it shares with a group, ties included.

    An effort of nothing can only rise and a whole budget only fall, so on each such project one extreme of
    the others' efforts is the most tempting. An effort in between must not depend on theirs at all.
    """
    efforts, negligible = rule.alone.buffers.efforts, rule.alone.arrays.negligible_efforts[player]
    shared, tempting = [], dict[int, float]()
    for membership in network.memberships_of_player(player).tolist():
        project = network.project_of[membership]
        memberships = np.arange(network.starts[project], network.starts[project + 1])
        others = memberships[np.isin(network.members[memberships], group) & (memberships != membership)]
        flags = rule.modularity[project] & (COMPLEMENTS | SUBSTITUTES)
        shared += [membership] * bool(len(others))
        if len(others) and flags != COMPLEMENTS | SUBSTITUTES:
            if not flags or 0 < efforts[membership] < network.budgets[player] - negligible:
                return False
            gives = (efforts[membership] == 0) == (flags == COMPLEMENTS)
            tempting |= zip(others.tolist(), (gives * network.upper_bounds(others)).tolist(), strict=True)
    changed = list(tempting)
    saved, efforts[changed] = efforts[changed], list(tempting.values())
    try:
        return all(
            _keeps_effort(rule, membership, tie_break, negligible)
            for membership in shared
            for tie_break in (TIE_BREAK, -TIE_BREAK)
        )
    finally:
        efforts[changed] = saved


def _keeps_effort(rule: JointRule, membership: int, tie_break: float, negligible: float) -> bool:
    proven, buffers = respond_with_tie_break(rule.alone, membership, tie_break)[2], rule.alone.buffers
    return bool(proven and abs(buffers.planned[membership] - buffers.efforts[membership]) <= negligible)

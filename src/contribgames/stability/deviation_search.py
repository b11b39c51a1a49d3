"""The search for deviations in any game, from cheap bounds to the global solver.

The stages are single players (`unilateral`), the ends of plain edges (`bilateral`), the members of other
projects (`coalition_pruning`, `concave_totals`, `coalition_heuristics`), and the solver for each group that
those left undecided (`coalition_minlp`). For a strong equilibrium all other coalitions follow.

Correctness: every group that the concept allows is cleared by a bound or reaches the solver. A later stage
may assume that nobody gains alone, since its silence counts only if all earlier stages were silent too.
"""

import itertools
from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from contribgames.model.concepts import Concept
from contribgames.model.graph_kernels import groups_among
from contribgames.model.hypotheses import BASE_MODEL, SIMPLE_GRAPH, Hypothesis
from contribgames.rewards.properties import Property
from contribgames.runtime import limits, progress
from contribgames.runtime.arrays import Bools, Floats, Ints, groups_of, positions_in, starts_of
from contribgames.runtime.deadline import in_chunks
from contribgames.runtime.limits import CHUNK
from contribgames.stability.bilateral import scan_pairs
from contribgames.stability.coalition_heuristics import heuristic_deviation
from contribgames.stability.coalition_pruning import candidate_members
from contribgames.stability.concave_totals import directions
from contribgames.stability.concave_totals.groups import ConcaveGroups
from contribgames.stability.deviation_problem import DeviationProblem
from contribgames.stability.dual_bounds import supporting_lines
from contribgames.stability.moves import GroupAnswers, Move
from contribgames.stability.pair_workspace import pair_workspace_for
from contribgames.stability.unilateral import (
    DEVIATION,
    UNDECIDED,
    apply_response,
    find_unilateral_deviation,
    scan_players,
)

_WORK_BETWEEN_YIELDS = 100 * CHUNK
_BATCH = 200
PLAIN_EDGE = BASE_MODEL | SIMPLE_GRAPH | Hypothesis.NONDECREASING  # What `bilateral` needs.


class DeviationSearch:
    """Each stage yields moves that may pay, and leaves the groups that it cannot decide to the solver."""

    def __init__(self, problem: DeviationProblem, concept: Concept, known: GroupAnswers) -> None:
        self.problem, self.concept, self.network = problem, concept, problem.game.network
        self.unknown_reason = ""  # Why some group stayed undecided.
        self.used_solver, self._known = False, known
        self._plain_edges = problem.game.satisfies(PLAIN_EDGE)
        self._deferred: dict[tuple[int, ...], None] = {}

    def stages(self, thorough: bool) -> list[Iterator[Move]]:
        """A search ends with the first stage that finds a move. If `thorough`, the cheap ones are one."""
        cheap = [self.players(), self.edges(), self.teams()][: 1 if self.concept == "nash" else 3]
        stages = [itertools.chain(*cheap), self.solver()] if thorough else [*cheap, self.solver()]
        return [*stages, self.coalitions()] if self.concept == "strong" else stages

    def players(self) -> Iterator[Move]:
        """Scan the players in batches, so that the first finds are not lost to the time limit."""
        problem, count = self.problem, self.network.player_count
        arrays, knapsack, tolerance = problem.arrays, problem.knapsack, problem.tolerance
        outcomes, gains, waiting = np.zeros(count, np.int64), np.zeros(count), np.arange(count)
        while len(waiting):
            done, last_work = 0, knapsack.work[0] + _WORK_BETWEEN_YIELDS
            turn = problem.deadline.allot(limits.SCAN_OF_PLAYERS)
            while done < len(waiting) and (not done or (knapsack.work[0] < last_work and not turn.expired)):
                problem.deadline.enforce()
                if done:
                    progress.report("Checking players", waiting[done], count)
                done += scan_players(
                    arrays, knapsack, tolerance, problem.margins, outcomes, gains, waiting[done:]
                )
            scanned, waiting = waiting[:done], waiting[done:]
            self._deferred |= {(player,): None for player in scanned[outcomes[scanned] == UNDECIDED].tolist()}
            for player in _largest_first(scanned[outcomes[scanned] == DEVIATION], gains):
                find_unilateral_deviation(arrays, knapsack, player, tolerance, problem.margins[player])
                apply_response(arrays, knapsack, len(self.network.memberships_of_player(player)))
                yield self._verified(problem.take_move(np.array([player])))

    def edges(self) -> Iterator[Move]:
        problem, rewards = self.problem, self.problem.game.rewards
        # Under a maximum, the one who gives more could have made the same move alone (Lemma 5.1).
        edges = np.flatnonzero(self._plain_edges & ~rewards.have(Property.OF_MAXIMUM))
        if not len(edges):
            return

        workspace, found = pair_workspace_for(problem.arrays), np.zeros((self.network.project_count, 4))
        step = partial(supporting_lines, problem.arrays, problem.knapsack, workspace.lines, problem.tolerance)
        in_chunks(step, np.arange(self.network.player_count), problem.deadline, "Checking players")
        scan = partial(scan_pairs, problem.arrays, workspace, problem.tolerance, problem.margins)
        in_chunks(partial(scan, False, found), edges, problem.deadline, "Checking pairs")
        edges = edges[found[edges, 0] == UNDECIDED]
        # The search ends with the first batch that has enough moves, so the richest edges go first.
        edges = edges[np.argsort(problem.net_rewards[edges] - rewards.full_reward[edges], kind="stable")]
        for done in range(0, len(edges), _BATCH):
            batch = edges[done : done + _BATCH]
            batch = batch[self._are_candidates(batch)[0::2]]
            in_chunks(partial(scan, True, found), batch, problem.deadline, "Checking pairs closely")
            for edge in batch[found[batch, 0] == UNDECIDED]:
                self._defer(self.network.members_of(edge))
            for edge in _largest_first(batch[found[batch, 0] == DEVIATION], found[:, 1]):
                yield self._verified(
                    problem.joint_move(self.network.starts[edge] + np.arange(2), found[edge, 2:])
                )

    def teams(self) -> Iterator[Move]:
        """Look at every other project of several members, and try the obvious moves."""
        network = self.network
        projects = np.flatnonzero(~self._plain_edges & (network.sizes > 1))
        if not len(projects):
            return
        memberships = positions_in(network.starts, projects)
        memberships = memberships[self._are_candidates(projects)]
        for team in (memberships[group] for group in groups_of(network.project_of[memberships])):
            decided, move = self._by_linear_programs(network.members[team])
            if not decided:
                self._defer(network.members[team])
                move = heuristic_deviation(self.problem, team, in_pairs=self.concept == "pairwise")
            yield from filter(None, [move])

    def solver(self) -> Iterator[Move]:
        """Give each group a short turn first, so that a hard one does not hide an easy deviation."""
        waiting, self._deferred, groups = sorted(self._deferred, key=len), {}, []
        for group in waiting:
            decided, move = self._by_linear_programs(np.array(group))
            groups += [group] * (not decided)
            yield from filter(None, [move])
        if not groups:
            return
        from contribgames.stability.coalition_minlp import Undecided, find_coalition_deviation

        deadline, self.used_solver = self.problem.deadline, True
        turns = [(group, len(groups) > 1) for group in groups]
        for done, (group, short) in enumerate(turns):
            progress.report("Checking groups with the global solver", done, len(turns))
            turn = deadline.allot(limits.FIRST_TRY_OF_A_COALITION) if short else deadline
            most = 2 if self.concept == "pairwise" else len(group)
            try:
                move = find_coalition_deviation(self.problem, np.array(group), most, turn, self._known)
            except Undecided as undecided:
                deadline.enforce()
                if turn.expired:
                    turns.append((group, False))
                else:
                    self.unknown_reason = str(undecided)
            else:
                yield from filter(None, [move])

    def coalitions(self) -> Iterator[Move]:
        """Look at all coalitions. One that pays has a connected part that pays."""

        count = self.network.player_count
        candidates = candidate_members(self.problem, np.array([0, count]), np.arange(count))
        for group in groups_among(self.network.starts, self.network.members, candidates):
            if len(group) > 2:
                self._defer(group)
        yield from self.solver()

    @cached_property
    def _concave_groups(self) -> ConcaveGroups:
        return ConcaveGroups(self.problem)

    def _by_linear_programs(self, group: Ints) -> tuple[bool, Move | None]:
        """Say whether they decide the group, and return its deviation if it has one."""
        self.problem.deadline.enforce()
        try:
            return True, self._concave_groups.deviation(
                group, 2 if self.concept == "pairwise" else len(group)
            )
        except directions.Undecided:
            return False, None

    def _are_candidates(self, projects: Ints) -> Bools:

        members = self.network.members[positions_in(self.network.starts, projects)]
        return candidate_members(self.problem, starts_of(self.network.sizes[projects]), members)

    def _verified(self, move: Move) -> Move:
        """A kernel's find that does not hold in plain arithmetic is the solver's to decide."""
        if not self.problem.is_profitable(move):
            self._defer(move.players)
        return move

    def _defer(self, players: Ints) -> None:
        self._deferred[tuple(sorted(players.tolist()))] = None


def _largest_first(chosen: Ints, gains: Floats) -> list[int]:
    ordered: list[int] = chosen[np.argsort(-gains[chosen], kind="stable")].tolist()
    return ordered

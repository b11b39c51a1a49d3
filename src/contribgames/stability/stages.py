"""The search for deviations, from cheap bounds to the global solver."""

import itertools
from collections.abc import Iterator
from functools import partial

import numpy as np

from contribgames.model.concepts import Concept
from contribgames.rewards.traits import Trait
from contribgames.runtime import progress
from contribgames.runtime.arrays import Bools, Floats, Ints, groups_of, positions_in, starts_of
from contribgames.runtime.slices import SLICE, in_slices
from contribgames.stability.inquiry import Inquiry
from contribgames.stability.moves import Move
from contribgames.stability.singles import GAINS, UNDECIDED, adopt, scan_singles, try_alone
from contribgames.stability.teamwork import easy_move

_STRETCH = 100 * SLICE
_BATCH = 200


class Search:
    """Each stage yields moves that may pay, and leaves the groups that it cannot decide to the solver."""

    def __init__(self, inquiry: Inquiry, concept: Concept) -> None:
        self.inquiry, self.concept, self.network = inquiry, concept, inquiry.arena.network
        self.doubt = ""  # Why some group stayed undecided.
        self.used_solver = False
        self._left: dict[tuple[int, ...], None] = {}

    def stages(self, thorough: bool) -> list[Iterator[Move]]:
        """A search ends with the first stage that finds a move. If `thorough`, the cheap ones are one."""
        cheap = [self.singles(), self.edges(), self.teams()][: 1 if self.concept == "nash" else 3]
        stages = [itertools.chain(*cheap), self.solver()] if thorough else [*cheap, self.solver()]
        return [*stages, self.anyone()] if self.concept == "strong" else stages

    def singles(self) -> Iterator[Move]:
        """Scan the players in stretches, so that the first finds are not lost to the time limit."""
        inquiry, count = self.inquiry, self.network.player_count
        board, desk, tolerance = inquiry.board, inquiry.desk, inquiry.tolerance
        findings, gains, waiting = np.zeros(count, np.int64), np.zeros(count), np.arange(count)
        while len(waiting):
            done, turn, last_work = 0, inquiry.deadline.share(0.3), desk.work[0] + _STRETCH
            while done < len(waiting) and (not done or (desk.work[0] < last_work and not turn.expired)):
                inquiry.deadline.enforce()
                if done:
                    progress.report("Checking players", waiting[done], count)
                done += scan_singles(board, desk, tolerance, inquiry.margins, findings, gains, waiting[done:])
            scanned, waiting = waiting[:done], waiting[done:]
            self._left |= {(player,): None for player in scanned[findings[scanned] == UNDECIDED].tolist()}
            for player in _largest_first(scanned[findings[scanned] == GAINS], gains):
                try_alone(board, desk, player, tolerance, inquiry.margins[player])
                adopt(board, desk, len(self.network.seats_of_player(player)))
                yield self._noted(inquiry.take_from_board(np.array([player])))

    def edges(self) -> Iterator[Move]:
        inquiry, rewards = self.inquiry, self.inquiry.arena.rewards
        # Under a maximum, the one who gives more could have made the same move alone.
        edges = np.flatnonzero(self._plain_edges() & ~rewards.have(Trait.OF_MAXIMUM))
        if not len(edges):
            return
        from contribgames.stability.lines import draw_lines
        from contribgames.stability.pairs import scan_pairs, table_for

        table, found = table_for(inquiry.board), np.zeros((self.network.project_count, 4))
        step = partial(draw_lines, inquiry.board, inquiry.desk, table.lines, inquiry.tolerance)
        in_slices(step, np.arange(self.network.player_count), inquiry.deadline, "Checking players")
        scan = partial(scan_pairs, inquiry.board, table, inquiry.tolerance, inquiry.margins)
        in_slices(partial(scan, False, found), edges, inquiry.deadline, "Checking pairs")
        edges = edges[found[edges, 0] == UNDECIDED]
        # The search ends with the first batch that has enough moves, so the richest edges go first.
        edges = edges[np.argsort(inquiry.gains[edges] - rewards.full[edges], kind="stable")]
        for done in range(0, len(edges), _BATCH):
            batch = edges[done : done + _BATCH]
            batch = batch[self._tempted_seats(batch)[0::2]]
            in_slices(partial(scan, True, found), batch, inquiry.deadline, "Checking pairs closely")
            for edge in batch[found[batch, 0] == UNDECIDED]:
                self._leave(self.network.members_of(edge))
            for edge in _largest_first(batch[found[batch, 0] == GAINS], found[:, 1]):
                yield self._noted(
                    inquiry.joint_move(self.network.starts[edge] + np.arange(2), found[edge, 2:])
                )

    def teams(self) -> Iterator[Move]:
        """Look at every other project of several members, and try the obvious moves."""
        network = self.network
        projects = np.flatnonzero(~self._plain_edges() & (network.sizes > 1))
        if not len(projects):
            return
        seats = positions_in(network.starts, projects)
        seats = seats[self._tempted_seats(projects)]
        for team in (seats[group] for group in groups_of(network.project_of[seats])):
            self._leave(network.members[team])
            if move := easy_move(self.inquiry, team, in_pairs=self.concept == "pairwise"):
                yield move

    def solver(self) -> Iterator[Move]:
        """Give each group a short turn first, so that a hard one does not hide an easy deviation."""
        groups, self._left = sorted(self._left, key=len), {}
        if not groups:
            return
        from contribgames.stability.coalitions import Undecided, find_move

        deadline, self.used_solver = self.inquiry.deadline, True
        turns = [(group, len(groups) > 1) for group in groups]
        for done, (group, short) in enumerate(turns):
            progress.report("Checking groups with the global solver", done, len(turns))
            turn = deadline.share(0.5, at_most=3.0) if short else deadline
            try:
                move = find_move(
                    self.inquiry, np.array(group), 2 if self.concept == "pairwise" else len(group), turn
                )
            except Undecided as doubt:
                deadline.enforce()
                if turn.expired:
                    turns.append((group, False))
                else:
                    self.doubt = str(doubt)
            else:
                yield from filter(None, [move])

    def anyone(self) -> Iterator[Move]:
        """Look at all coalitions. One that pays has a connected part that pays."""
        from contribgames.model.connections import groups_among
        from contribgames.stability.peeling import tempted_members

        count = self.network.player_count
        tempted = tempted_members(self.inquiry, np.array([0, count]), np.arange(count))
        for group in groups_among(self.network.starts, self.network.members, tempted):
            if len(group) > 2:
                self._leave(group)
        yield from self.solver()

    def _plain_edges(self) -> Bools:
        monotone = self.inquiry.arena.rewards.have(Trait.MONOTONE)
        plain: Bools = self.network.is_simple & (self.network.sizes == 2) & monotone
        return plain

    def _tempted_seats(self, projects: Ints) -> Bools:
        from contribgames.stability.peeling import tempted_members

        members = self.network.members[positions_in(self.network.starts, projects)]
        return tempted_members(self.inquiry, starts_of(self.network.sizes[projects]), members)

    def _noted(self, move: Move) -> Move:
        """A kernel's find that does not survive its replay is the solver's to decide."""
        if not self.inquiry.pays(move):
            self._leave(move.players)
        return move

    def _leave(self, players: Ints) -> None:
        self._left[tuple(sorted(players.tolist()))] = None


def _largest_first(chosen: Ints, gains: Floats) -> list[int]:
    ordered: list[int] = chosen[np.argsort(-gains[chosen], kind="stable")].tolist()
    return ordered

"""Runs an exact search on small sets of movers before the whole game, and shrinks a refutation.

Correctness: a search that is given some movers assumes nothing of the other players, so its refutation
holds in any game that contains the movers' projects.

Cost: one search for each set, and about one for each player of a refutation.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from contribgames.equilibria.method import ExactSearch, Refutation, Search
from contribgames.model.indexed_game import Restriction
from contribgames.model.network import Network
from contribgames.runtime import limits, progress
from contribgames.runtime.arrays import Floats, Ints, positions_in
from contribgames.runtime.deadline import Deadline
from contribgames.stability.verify import StabilityCriterion

_NEIGHBOURHOOD = 12  # Players around one seed.


@dataclass(eq=False)
class ComponentSearch:
    """One method's work on one component. Refutations are shrunk, and numbered as in the whole game."""

    method: ExactSearch
    component: Restriction
    criterion: StabilityCriterion

    @property
    def size(self) -> int:
        return len(self.component.game.network.members)

    def local_proof(self, seeds: Ints | None, deadline: Deadline) -> Refutation | None:
        """Look around some players of the component; by default, where the network is sparse."""
        network, trying = self.component.game.network, deadline.allot(limits.LOCAL_PROOFS)
        sizes = _sizes_for(network.player_count, self.method.sizes)
        for movers in _sets_of_movers(network, seeds, sizes) if sizes else ():
            if trying.expired:
                break
            progress.report(f"Looking for an obstruction among {len(movers):,} players")
            part = self._around(movers)
            if isinstance(answer := part.decide(movers, trying.allot(limits.ONE_LOCAL_PROOF)), Refutation):
                return self.shrunk(answer, deadline, part)
        return None

    def decide(self, turn: Deadline, deadline: Deadline) -> Floats | Refutation | None:
        """Search the whole component for a `turn`, going on from where the last one ended."""
        answer = self._whole.decide(self._whole.part.players, turn)
        return self.shrunk(answer, deadline, self._whole) if isinstance(answer, Refutation) else answer

    def shrunk(
        self, proof: Refutation, deadline: Deadline, search: "_PartSearch | None" = None
    ) -> Refutation:
        """Drop movers, in ever smaller batches, as long as the rest are still refuted."""
        network, deadline = self.component.game.network, deadline.allot(limits.SHRINKING)
        degrees, batch = np.diff(network.memberships_by_player[0]), max(1, len(proof.players) // 8)
        while batch:
            waiting = proof.players[np.argsort(-degrees[proof.players], kind="stable")]
            while len(waiting) and not deadline.expired:
                progress.report(f"Shrinking an obstruction of {len(proof.players):,} players")
                if not search or 4 * len(network.projects_of(proof.players)) < len(search.part.projects):
                    search = self._around(proof.players)
                movers, waiting = np.setdiff1d(proof.players, waiting[:batch]), waiting[batch:]
                turn = deadline.allot(limits.ONE_PLAYER_FEWER)
                if len(movers) and isinstance(answer := search.decide(movers, turn), Refutation):
                    proof, waiting = answer, waiting[np.isin(waiting, answer.players)]
            batch = min(batch // 2, max(1, len(proof.players) // 8))
        return proof.in_whole(self.component)

    @cached_property
    def _whole(self) -> "_PartSearch":
        return self._around(np.arange(len(self.component.players)))

    def _around(self, players: Ints) -> "_PartSearch":
        game = self.component.game
        part = game.restrict(game.network.projects_of(players))
        return _PartSearch(part, self.method.start(part.game, self.criterion))


class _PartSearch(NamedTuple):
    """A search of the projects of some players, asked and answered in the numbers of the component."""

    part: Restriction
    search: Search

    def decide(self, movers: Ints, deadline: Deadline) -> Floats | Refutation | None:
        answer = self.search.decide(np.isin(self.part.players, movers), deadline)
        return answer.in_whole(self.part) if isinstance(answer, Refutation) else answer


def _sizes_for(player_count: int, sizes: tuple[int, ...]) -> list[int]:
    """Repeat the last size until a tenth of the players are tried, and never try more than half."""
    more = [*sizes, *sizes[-1:] * (player_count // 10 // sizes[-1])]
    return more[: np.searchsorted(np.cumsum(more), player_count / 2, side="right")]


def _sets_of_movers(network: Network, seeds: Ints | None, sizes: list[int]) -> Iterator[Ints]:
    """Yield sets of about these sizes, each made of the neighbourhoods of seeds that no earlier one had."""
    if seeds is None:
        seeds = np.argsort(-_sparseness(network), kind="stable")
    waiting, taken = iter(seeds.tolist()), set[int]()
    for size in sizes:
        chosen: set[int] = set()
        for seed in waiting:
            if seed not in taken:
                chosen |= (around := _neighbourhood(network, seed, min(size, _NEIGHBOURHOOD)))
                taken |= around
            if len(chosen) >= size:
                break
        if chosen:
            yield np.array(sorted(chosen))


def _sparseness(network: Network) -> Floats:
    """Average the inverse square of the number of partners, over the players two steps away."""
    partners = np.maximum(network.sum_by_player((network.sizes[network.project_of] - 1).astype(float)), 1)
    sparseness: Floats = 1 / partners**2
    for _ in range(2):
        own = sparseness[network.members]
        others = np.add.reduceat(own, network.starts[:-1])[network.project_of] - own
        sparseness = network.sum_by_player(others) / partners
    return sparseness


def _neighbourhood(network: Network, seed: int, size: int) -> set[int]:
    """Take in all partners of one player after another, always of the one who brings the fewest."""
    first = network.memberships_by_player[0]
    chosen, waiting = {seed}, [(0, seed)]
    while waiting and len(chosen) < size:
        projects = network.project_of[network.memberships_of_player(heapq.heappop(waiting)[1])]
        partners = set(network.members[positions_in(network.starts, projects)].tolist()) - chosen
        for partner in sorted(partners, key=lambda v: (first[v + 1] - first[v], v))[:size]:
            chosen.add(partner)
            heapq.heappush(waiting, (int(first[partner + 1] - first[partner]), partner))
    return chosen

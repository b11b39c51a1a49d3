"""Runs an exact search on small sets of movers before the whole game, and shrinks a refutation.

Correctness: a search that is given some movers assumes nothing of the other players, so its refutation
holds in any game that contains the movers' projects.

Cost: the sets grow geometrically, so those that fail cost about as much as the last.
"""

import heapq
from collections.abc import Iterator

import numpy as np

from contribgames.equilibria.method import ExactSearch, Refutation
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.network import Network
from contribgames.runtime import limits, progress
from contribgames.runtime.arrays import Floats, Ints, positions_in
from contribgames.runtime.deadline import Deadline
from contribgames.stability.verify import StabilityCriterion

_NEIGHBOURHOOD = 12  # Players around one seed.


def local_proof(
    method: ExactSearch, game: IndexedGame, criterion: StabilityCriterion, deadline: Deadline
) -> Refutation | None:
    """Look for a refutation among a few players."""
    trying = deadline.allot(limits.LOCAL_PROOFS)
    sizes = [size for size in method.sizes if 2 * size <= game.network.player_count]
    for movers in _sets_of_movers(game.network, sizes):
        if trying.expired:
            break
        progress.report(f"Looking for an obstruction among {len(movers):,} players")
        part = _PartSearch(method, game, criterion, movers)
        if isinstance(answer := part.decide(movers, trying.allot(limits.ONE_LOCAL_PROOF)), Refutation):
            return part.shrunk(answer, deadline.allot(limits.SHRINKING))
    return None


def decide(
    method: ExactSearch, game: IndexedGame, criterion: StabilityCriterion, deadline: Deadline
) -> Floats | Refutation | None:
    """Search the whole game; return an equilibrium that has passed the check, or a small refutation."""
    everyone = np.arange(game.network.player_count)
    whole = _PartSearch(method, game, criterion, everyone)
    if isinstance(answer := whole.decide(everyone, deadline), Refutation):
        return whole.shrunk(answer, deadline.allot(limits.SHRINKING))
    return answer


def shrunk(
    method: ExactSearch,
    game: IndexedGame,
    criterion: StabilityCriterion,
    proof: Refutation,
    deadline: Deadline,
) -> Refutation:
    return _PartSearch(method, game, criterion, proof.players).shrunk(proof, deadline.allot(limits.SHRINKING))


class _PartSearch:
    """A search of the projects of some players. Players and projects keep the numbers of the whole."""

    def __init__(
        self, method: ExactSearch, game: IndexedGame, criterion: StabilityCriterion, players: Ints
    ) -> None:
        self.method, self.game, self.criterion = method, game, criterion
        self.part = game.restrict(game.network.projects_of(players))
        self.search = method.start(self.part.game, criterion)

    def decide(self, movers: Ints, deadline: Deadline) -> Floats | Refutation | None:
        answer = self.search.decide(np.isin(self.part.players, movers), deadline)
        return answer.in_whole(self.part) if isinstance(answer, Refutation) else answer

    def shrunk(self, refutation: Refutation, deadline: Deadline) -> Refutation:
        """Drop movers, in ever smaller batches, as long as the rest are still refuted."""
        search, network = self, self.game.network
        degrees = np.diff(network.memberships_by_player[0])
        batch = max(1, len(refutation.players) // 8)
        while batch:
            waiting = refutation.players[np.argsort(-degrees[refutation.players], kind="stable")]
            while len(waiting) and not deadline.expired:
                progress.report(f"Shrinking an obstruction of {len(refutation.players):,} players")
                if 4 * len(network.projects_of(refutation.players)) < len(search.part.projects):
                    search = _PartSearch(self.method, self.game, self.criterion, refutation.players)
                movers, waiting = np.setdiff1d(refutation.players, waiting[:batch]), waiting[batch:]
                turn = deadline.allot(limits.ONE_PLAYER_FEWER)
                if len(movers) and isinstance(answer := search.decide(movers, turn), Refutation):
                    refutation, waiting = answer, waiting[np.isin(waiting, answer.players)]
            batch = min(batch // 2, max(1, len(refutation.players) // 8))
        return refutation


def _sets_of_movers(network: Network, sizes: list[int]) -> Iterator[Ints]:
    """Yield disjoint sets of about these sizes, each made of neighbourhoods with few ties to the rest."""
    reach = (
        network.sum_by_player((network.sizes[network.project_of] - 1).astype(float)) if sizes else np.zeros(0)
    )
    seeds, taken = iter(np.argsort(reach, kind="stable").tolist()), set[int]()
    for size in sizes:
        chosen: set[int] = set()
        for seed in seeds:
            if seed not in taken:
                chosen |= (around := _neighbourhood(network, seed, min(size, _NEIGHBOURHOOD)))
                taken |= around
            if len(chosen) >= size:
                break
        if chosen:
            yield np.array(sorted(chosen))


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

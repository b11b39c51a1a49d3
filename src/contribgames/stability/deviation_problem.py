"""One question about one state, and what the searches that answer it share."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from contribgames.model.indexed_game import IndexedGame
from contribgames.responses.workspace import GameArrays, Knapsack, arrays_for, knapsack_for, load_player
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.deadline import Deadline
from contribgames.runtime.fields import fingerprint
from contribgames.runtime.kernels import kernel
from contribgames.runtime.records import columns
from contribgames.stability.moves import Move, evaluate_move
from contribgames.stability.unilateral import fix_and_respond


@dataclass(frozen=True, eq=False)
class DeviationProblem:
    """Is there a move that gives every mover more than its margin plus the tolerance?"""

    game: IndexedGame
    efforts: Floats
    tolerance: float
    margins: Floats
    deadline: Deadline

    @cached_property
    def net_rewards(self) -> Floats:
        return self.game.net_rewards(self.efforts)

    @cached_property
    def arrays(self) -> GameArrays:
        """Whoever changes the state in them puts it back."""
        return arrays_for(self.game, self.efforts)

    @cached_property
    def knapsack(self) -> Knapsack:
        return knapsack_for(self.arrays)

    def is_profitable(self, move: Move) -> bool:
        return move.is_profitable(self.tolerance, self.margins)

    def fingerprint_of(self, players: Ints) -> Hashable:
        """Return a value that is equal only for groups whose moves pay the same, in any game."""
        network = self.game.network
        part = self.game.restrict(network.projects_of(players))
        numbers = (
            self.efforts[part.memberships],
            np.searchsorted(part.players, players),
            self.margins[players],
        )
        return (fingerprint(part.game), self.tolerance, *[array.tobytes() for array in numbers])

    def needed_efforts(self, player: int, without: int = -1) -> tuple[Floats, float]:
        """Return the efforts that keep up a player's payoffs, but for one, and what is then free."""
        count, _, free = load_player(self.arrays, self.knapsack, player, without)
        return columns(self.knapsack.items)["needed"][:count].copy(), free

    def move_of_free_effort(self, memberships: Ints) -> Move:
        """Let some members of a project add to it all the effort that earns them nothing now."""
        network, plans = self.game.network, []
        players = network.members[memberships]
        for player, membership in zip(players.tolist(), memberships.tolist(), strict=True):
            useful, free = self.needed_efforts(player, membership)
            place = np.searchsorted(network.memberships_of_player(player), membership)
            plans.append(np.insert(useful, place, self.efforts[membership] + free))
        return evaluate_move(self.game, self.efforts, players, np.concatenate(plans))

    def take_move(self, players: Ints) -> Move:
        """Evaluate what some players have done in `arrays`, and put the state back."""
        memberships, played = self.game.network.memberships_of(players), self.arrays.evaluator.efforts
        efforts = played[memberships]
        played[memberships] = self.efforts[memberships]
        return evaluate_move(self.game, self.efforts, players, efforts)

    def joint_move(self, memberships: Ints, efforts: Floats) -> Move:
        """Let some members of a project put these efforts on it, and each make the best of what is left."""
        self._play_jointly(memberships, efforts)
        return self.take_move(self.game.network.members[memberships])

    def least_joint_gain(self, memberships: Ints, efforts: Floats) -> float:
        """Return roughly what `joint_move` pays at least, at a tenth of its cost."""
        gain = self._play_jointly(memberships, efforts)
        theirs = self.game.network.memberships_of(self.game.network.members[memberships])
        self.arrays.evaluator.efforts[theirs] = self.efforts[theirs]
        return gain

    def _play_jointly(self, memberships: Ints, efforts: Floats) -> float:
        return _play(
            self.arrays, self.knapsack, memberships.astype(np.int64), np.array(efforts), self.net_rewards
        )


@kernel
def _play(
    arrays: GameArrays, knapsack: Knapsack, memberships: Ints, efforts: Floats, before: Floats
) -> float:
    for at, membership in enumerate(memberships):
        arrays.evaluator.efforts[membership] = efforts[at]
    for at, membership in enumerate(memberships):
        fix_and_respond(arrays, knapsack, int(arrays.members[membership]), membership, efforts[at])
    least = np.inf
    for membership in memberships:
        gain = 0.0
        for index in range(load_player(arrays, knapsack, int(arrays.members[membership]), -1)[0]):
            gain += knapsack.items[index].payoff - before[knapsack.curves[index].project]
        least = min(least, gain)
    return least

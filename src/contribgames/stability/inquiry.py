"""One question about one state, and what the stages that answer it share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from contribgames.model.arena import Arena
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.clock import Deadline
from contribgames.stability.board import Board, Desk, board_for, desk_for, lay_out
from contribgames.stability.moves import Move, replay, seats_of
from contribgames.stability.singles import commit


@dataclass(frozen=True, eq=False)
class Inquiry:
    """Is there a move that gives every mover more than its margin plus the tolerance?"""

    arena: Arena
    efforts: Floats
    tolerance: float
    margins: Floats
    deadline: Deadline

    @cached_property
    def gains(self) -> Floats:
        return self.arena.gains(self.efforts)

    @cached_property
    def board(self) -> Board:
        """Whoever changes the state on it puts it back."""
        return board_for(self.arena, self.efforts)

    @cached_property
    def desk(self) -> Desk:
        return desk_for(self.board)

    def pays(self, move: Move) -> bool:
        return move.pays(self.tolerance, self.margins)

    def useful_efforts(self, player: int, without: int = -1) -> tuple[Floats, float]:
        """Return the efforts that keep up a player's rewards, leaving out a seat, and what is then free."""
        count, _, free = lay_out(self.board, self.desk, player, without)
        return self.desk.items["held"][:count].copy(), free

    def free_move(self, seats: Ints) -> Move:
        """Let some members of a project add to it all the effort that earns them nothing now."""
        network, plans = self.arena.network, []
        players = network.members[seats]
        for player, seat in zip(players.tolist(), seats.tolist(), strict=True):
            useful, free = self.useful_efforts(player, seat)
            place = np.searchsorted(network.seats_of_player(player), seat)
            plans.append(np.insert(useful, place, self.efforts[seat] + free))
        return replay(self.arena, self.efforts, players, np.concatenate(plans))

    def take_from_board(self, players: Ints) -> Move:
        """Replay what some players have done on the board, and put the state back."""
        seats, played = seats_of(self.arena, players), self.board.machine.efforts
        efforts = played[seats]
        played[seats] = self.efforts[seats]
        return replay(self.arena, self.efforts, players, efforts)

    def joint_move(self, seats: Ints, efforts: Floats) -> Move:
        """Let some members of a project put these efforts on it, and each make the best of what is left."""
        players = self.arena.network.members[seats]
        self.board.machine.efforts[seats] = efforts
        for player, seat, effort in zip(players.tolist(), seats.tolist(), efforts.tolist(), strict=True):
            commit(self.board, self.desk, player, seat, effort)
        return self.take_from_board(players)

"""One question about one state, and what the stages that answer it share."""

from dataclasses import dataclass
from functools import cached_property

from contribgames.model.arena import Arena
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.clock import Deadline
from contribgames.stability.board import Board, Desk, board_for, desk_for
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

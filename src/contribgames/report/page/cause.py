"""The report's sentences about an obstruction, in which each player's name can be clicked."""

from typing import NamedTuple

from contribgames.equilibria.obstruction import Obstruction, Wording
from contribgames.model.game import Game
from contribgames.report.text import shortened

_LONGEST_NAME = 60
_AROUND_A_PLAYER = "\0"  # No shortened name has it.


class Piece(NamedTuple):
    """Plain text, or the name of the `player`."""

    text: str
    player: int | None = None


def cause_of(obstruction: Obstruction | None) -> list[list[Piece]]:
    if obstruction is None:
        return []
    game = obstruction._game
    wording = Wording(
        obstruction,
        lambda player: f"{_AROUND_A_PLAYER}{player}{_AROUND_A_PLAYER}",
        lambda project: shortened(game.projects[project], _LONGEST_NAME),
    )
    sentences = [f"The reason: {wording.reason}.", obstruction._summary, *wording.lists]
    return [_pieces(game, sentence) for sentence in sentences]


def _pieces(game: Game, sentence: str) -> list[Piece]:
    return [
        Piece(shortened(game.players[int(part)], _LONGEST_NAME), int(part)) if at % 2 else Piece(part)
        for at, part in enumerate(sentence.split(_AROUND_A_PLAYER))
    ]

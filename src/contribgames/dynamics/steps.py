"""One move of a run, with the user's names."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from contribgames.model.game import Game
from contribgames.model.results import Result
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.words import figure, listed

Rows: TypeAlias = Any

# One changed effort. `project` is -1 for a player who moves alone, and `welfare` is that after the round.
ROW = np.dtype(
    [(name, np.int64) for name in ("move", "round", "project", "seat")]
    + [(name, np.float64) for name in ("before", "effort", "welfare")]
)


@dataclass(frozen=True, repr=False, eq=False)
class Step(Result):
    """A move: its `number` in the run, its `round`, and the `welfare` after that round."""

    number: int
    round: int
    welfare: float
    _game: Game
    _rows: Rows

    @property
    def players(self) -> tuple[Hashable, ...]:
        """Those whose efforts change."""
        movers = self._game._arena.network.members[self._seats].tolist()
        return tuple(self._game.players[player] for player in dict.fromkeys(movers))

    @property
    def project(self) -> Hashable | None:
        """The project whose members had the turn, or `None` for a player alone."""
        project = int(self._rows["project"][0])
        return None if project < 0 else self._game.projects[project]

    @property
    def changes(self) -> list[dict[str, Any]]:
        """A row `{"project", "player", "effort", "before"}` for each effort that changes."""
        game, network = self._game, self._game._arena.network
        return [
            {
                "project": game.projects[int(network.project_of[seat])],
                "player": game.players[int(network.members[seat])],
                "effort": effort,
                "before": before,
            }
            for seat, effort, before in self._rows[["seat", "effort", "before"]].tolist()
        ]

    @property
    def _seats(self) -> Ints:
        return np.array(self._rows["seat"])

    @property
    def _efforts(self) -> Floats:
        return np.array(self._rows["effort"])

    def to_dict(self) -> dict[str, Any]:
        return {
            "number": self.number,
            "round": self.round,
            "players": list(self.players),
            "project": self.project,
            "changes": self.changes,
            "welfare": self.welfare,
        }

    def _lines(self) -> list[str]:
        changes, players = self.changes, self.players
        parts = [_told(player, [row for row in changes if row["player"] == player]) for player in players[:3]]
        return [f"Round {self.round:,}: {listed(parts, 3, len(players))}; welfare {figure(self.welfare)}."]


def _told(player: Hashable, changes: list[dict[str, Any]]) -> str:
    most = max(changes, key=lambda row: row["effort"] - row["before"])
    return f"{player} puts {figure(most['effort'])} on {most['project']}"


def steps_of(game: Game, rows: Rows) -> tuple[Step, ...]:
    moves = np.split(rows, np.flatnonzero(np.diff(rows["move"])) + 1) if len(rows) else []
    return tuple(
        Step(int(move["move"][0]), int(move["round"][0]), float(move["welfare"][0]), game, move)
        for move in moves
    )

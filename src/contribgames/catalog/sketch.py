"""A small game with named states, written down by hand."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from contribgames.model.game import Game
from contribgames.model.state import State

# For each project that gets effort: one effort for every member, or one each in the members' order.
Efforts: TypeAlias = Mapping[str, float | Sequence[float]]


class Project(NamedTuple):
    members: Sequence[str]
    reward: str
    parameters: Mapping[str, float] = {}


@dataclass(frozen=True)
class Sketch:
    budgets: Mapping[str, float]
    projects: Mapping[str, Project]
    states: Mapping[str, Efforts] = field(default_factory=dict)

    def game(self) -> Game:
        return Game.from_dict(
            {
                "format": "contribgames-game",
                "version": 1,
                "players": [{"id": player, "budget": budget} for player, budget in self.budgets.items()],
                "projects": [
                    {"id": name, "members": list(members), "reward": reward, "parameters": dict(parameters)}
                    for name, (members, reward, parameters) in self.projects.items()
                ],
            }
        )

    def state(self, game: Game, efforts: Efforts) -> State:
        rows: list[dict[str, Any]] = []
        for project, given in efforts.items():
            members = self.projects[project].members
            each = given if isinstance(given, Sequence) else [given] * len(members)
            rows += [
                {"project": project, "player": player, "effort": effort}
                for player, effort in zip(members, each, strict=True)
            ]
        return State.from_records(game, rows)


def path(players: Sequence[str], *rewards: str, **parameters: float) -> dict[str, Project]:
    """Join the players in turn by the projects e1, e2 and so on. A repeated player closes a cycle."""
    return {
        f"e{number}": Project(players[number - 1 : number + 1], reward, parameters)
        for number, reward in enumerate(rewards, 1)
    }

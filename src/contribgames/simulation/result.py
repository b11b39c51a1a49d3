"""What `simulate` returns: how the run ended, and its moves with the user's names."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from contribgames.model.export.methods import Exportable
from contribgames.model.game import Game
from contribgames.model.results import Result
from contribgames.model.state import State, membership_records
from contribgames.runtime import limits
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.text import counted, figure, listed
from contribgames.stability.moves import Move
from contribgames.stability.verdict import Deviation

Status: TypeAlias = Literal["converged", "stalled", "cycle", "limit"]
_STEPS_SHOWN = 8
Rows: TypeAlias = NDArray[np.void]  # Of `dynamics.trajectory.Row`.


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
        movers = self._game._indexed.network.members[self._memberships].tolist()
        return tuple(self._game.players[player] for player in dict.fromkeys(movers))

    @property
    def project(self) -> Hashable | None:
        """The project whose members had the turn, or `None` for a player alone."""
        project = int(self._rows["project"][0])
        return None if project < 0 else self._game.projects[project]

    @property
    def changes(self) -> list[dict[str, Any]]:
        """A row `{"project", "player", "effort", "before"}` for each effort that changes."""
        game, network = self._game, self._game._indexed.network
        return [
            {
                "project": game.projects[int(network.project_of[membership])],
                "player": game.players[int(network.members[membership])],
                "effort": effort,
                "before": before,
            }
            for membership, effort, before in self._rows[["membership", "effort", "before"]].tolist()
        ]

    @property
    def _memberships(self) -> Ints:
        return np.array(self._rows["membership"])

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
        Step(int(move["move"][0]), int(move["round_number"][0]), float(move["welfare"][0]), game, move)
        for move in moves
    )


@dataclass(frozen=True, eq=False)
class Cycle:
    """The rounds after `start` and up to `end` lead back to where they began, in this many `moves`."""

    start: int
    end: int
    moves: int
    rows: Rows


@dataclass(frozen=True, eq=False)
class Ending:
    """`rounds` is given where the run ends later than its last move."""

    status: Status
    reason: str
    deviations: tuple[Move, ...] = ()
    rounds: int | None = None
    cycle: Cycle | None = None


# After these three, a run can go on.
OUT_OF_TIME = Ending("limit", limits.OUT_OF_TIME)
UNCHECKED = Ending(
    "limit", f"the players came to rest, but {limits.OUT_OF_TIME} before that state was judged"
)
INTERRUPTED = Ending("limit", "the run was interrupted")


@dataclass(frozen=True, repr=False, eq=False)
class Simulation(Result, Exportable):
    """How a run ended, and a record of it. The record is thinned, so it stays small.

    Attributes
    ----------
    status
        "converged", "stalled", "cycle" or "limit".
    rounds
        The rounds up to the last move, or to `max_rounds` or the end of a cycle.
    moves
        The number of moves.
    state
        The last state.
    start
        The first state.
    reason
        Why the run ended.
    method
        The schedule and the kind of move, in words.
    schedule
        The schedule that was asked for.
    kind
        The kind of move that was asked for.
    seed
        The seed, which makes the same run again.
    tolerance
        The tolerance that was asked for.
    notes
        What was assumed of the start and of the rewards.
    """

    status: Status
    rounds: int
    moves: int
    state: State
    start: State
    reason: str
    method: str
    schedule: str
    kind: str
    seed: int
    tolerance: float
    notes: tuple[str, ...]
    _ending: Ending
    _rows: Rows

    @property
    def welfare(self) -> float:
        """The welfare of the last state."""
        return self.state.welfare

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C ended the run."""
        return self.reason == INTERRUPTED.reason

    @cached_property
    def deviations(self) -> tuple[Deviation, ...]:
        """Moves that would pay in the last state, if it was checked and found unstable."""
        return tuple(Deviation(self.state, move) for move in self._ending.deviations)

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """The first 1,000 moves (fewer if they change over 20,000 efforts), then evenly spaced ones."""
        return steps_of(self.state.game, self._rows)

    @cached_property
    def history(self) -> tuple[tuple[int, float], ...]:
        """Pairs of a round and the welfare after it: the start, the rounds of `steps`, and the end."""
        rounds, first_rows = np.unique(self._rows["round_number"], return_index=True)
        recorded = dict(zip(rounds.tolist(), self._rows["welfare"][first_rows].tolist(), strict=True))
        return tuple(({0: self.start.welfare} | recorded | {self.rounds: self.welfare}).items())

    @cached_property
    def cycle(self) -> tuple[Step, ...]:
        """For the status `cycle`, the moves from the last state back to it, thinned like `steps`."""
        return steps_of(self.state.game, self._ending.cycle.rows) if self._ending.cycle else ()

    @property
    def cycle_start(self) -> int | None:
        """For the status `cycle`, the earlier round after which the state was the same."""
        return self._ending.cycle.start if self._ending.cycle else None

    def to_dict(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "rounds": self.rounds,
            "moves": self.moves,
            "welfare": self.welfare,
            "state": self.state.to_records(),
            "reason": self.reason,
            "method": self.method,
            "schedule": self.schedule,
            "kind": self.kind,
            "seed": self.seed,
            "tolerance": self.tolerance,
            "deviations": [deviation.to_dict() for deviation in self.deviations],
            "cycle_start": self.cycle_start,
            "cycle": [step.to_dict() for step in self.cycle],
            "history": [{"round": round, "welfare": welfare} for round, welfare in self.history],
            "notes": list(self.notes),
        }

    def _tables(self) -> dict[str, dict[str, list[Any]]]:
        rows = self._rows
        changes = membership_records(self.state.game, rows["membership"], rows["effort"])
        moves = {"move": rows["move"].tolist(), "round": rows["round_number"].tolist()}
        moves |= {name: [change[name] for change in changes] for name in ("player", "project")}
        moves |= {name: rows[name].tolist() for name in ("before", "effort", "welfare")}
        rounds, welfare = map(list, zip(*self.history, strict=True))
        return {"moves": moves, "welfare": {"round": rounds, "welfare": welfare}}

    def _lines(self) -> list[str]:
        verdict = {"limit": "Stopped"}.get(self.status, self.status.capitalize())
        length = f"{counted(self.rounds, 'round')} and {counted(self.moves, 'move')}"
        lines = [f"{verdict} after {length}.", f"Why: {self.reason}."]
        if cycle := self._ending.cycle:
            lines += map(repr, self.cycle[:_STEPS_SHOWN])
            if cycle.moves > _STEPS_SHOWN:
                lines.append(f"The whole cycle has {counted(cycle.moves, 'move')}.")
        elif self.deviations:
            lines.append(f"A deviation: {self.deviations[0]!r}")
        lines.append(f"Welfare: {figure(self.welfare)}, from {figure(self.start.welfare)} at the start.")
        seeded = "" if self.schedule == "round-robin" else f", seed {self.seed}"
        return [*lines, f"Method: {self.method}{seeded}.", *self.notes]

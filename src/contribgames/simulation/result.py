"""What `simulate` returns: how the run ended, and its moves with the user's names."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from contribgames.dynamics.options import Options
from contribgames.model.basis import Basis, basis_lines
from contribgames.model.export.methods import Exportable
from contribgames.model.export.view import Columns
from contribgames.model.game import Game
from contribgames.model.results import Result
from contribgames.model.state import State
from contribgames.runtime import limits
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.text import counted, figure, listed
from contribgames.stability.moves import Move
from contribgames.stability.verdict import Deviation

if TYPE_CHECKING:
    from contribgames.simulation.replay import Help

Status: TypeAlias = Literal["converged", "stalled", "cycle", "limit"]
MOST_DEVIATIONS = 5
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


def _moves_in(rows: Rows) -> int:
    return len(np.unique(rows["move"]))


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
    basis: Basis | None = None


# After these three, a run can go on.
OUT_OF_TIME = Ending("limit", limits.OUT_OF_TIME)
UNCHECKED = Ending(
    "limit", f"the players came to rest, but {limits.OUT_OF_TIME} before that state was judged"
)
INTERRUPTED = Ending("limit", "the run was interrupted")


@dataclass(frozen=True, repr=False, eq=False)
class Simulation(Result, Exportable):
    """How a run ended, and a record of it. The record is thinned, so it stays small; its tables are whole.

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
    _options: Options
    _helps: "tuple[Help, ...]"

    @property
    def welfare(self) -> float:
        """The welfare of the last state."""
        return self.state.welfare

    @property
    def basis(self) -> Basis | None:
        """What the status rests on: "theorem", "bounds" or "solver". A limit has none."""
        return self._ending.basis

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C ended the run."""
        return self.reason == INTERRUPTED.reason

    @cached_property
    def deviations(self) -> tuple[Deviation, ...]:
        """A few moves that would pay in the last state, if it was checked and found unstable."""
        return tuple(Deviation(self.state, move) for move in self._ending.deviations)

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """The first 1,000 moves (fewer if they change over 20,000 efforts), then evenly spaced ones."""
        return steps_of(self.state.game, self._rows)

    @cached_property
    def history(self) -> tuple[tuple[int, float], ...]:
        """Pairs of a round and the welfare after it: the start, the rounds of `steps`, and the end."""
        return tuple(zip(*(column.tolist() for column in self._history_of(self._rows)), strict=True))

    @cached_property
    def cycle(self) -> tuple[Step, ...]:
        """For the status `cycle`, the moves from the last state back to it, thinned like `steps`."""
        return steps_of(self.state.game, self._ending.cycle.rows) if self._ending.cycle else ()

    @property
    def cycle_start(self) -> int | None:
        """For the status `cycle`, the earlier round after which the state was the same."""
        return self._ending.cycle.start if self._ending.cycle else None

    @property
    def cut(self) -> tuple[str, ...]:
        """Which of "steps", "history" and "cycle" are thinned, and "deviations" if that list is full."""
        cycle, thinned = self._ending.cycle, _moves_in(self._rows) < self.moves
        lists = {
            "steps": thinned,
            "history": thinned,
            "cycle": cycle is not None and _moves_in(cycle.rows) < cycle.moves,
            "deviations": len(self._ending.deviations) >= MOST_DEVIATIONS,
        }
        return tuple(name for name, is_cut in lists.items() if is_cut)

    def to_dict(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "basis": self.basis,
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
            "cut": [name for name in self.cut if name != "steps"],
            "notes": list(self.notes),
        }

    def _tables(self, wanted: str | None, most_rows: int, say: Callable[[str], None]) -> dict[str, Columns]:
        if wanted not in (None, "moves", "welfare"):
            return {}
        rows, game = self._all_rows(most_rows), self.state.game
        if rows is None:
            rows = self._rows
            say(
                f"Only {_moves_in(rows):,} of the {self.moves:,} moves are listed: the first, and evenly "
                f"spaced ones. This table holds a whole run only if it changes at most {most_rows:,} efforts."
            )
        tables: dict[str, Columns] = {}
        if wanted != "welfare":
            network, players, projects = game._indexed.network, game.players[:], game.projects[:]
            tables["moves"] = {
                "move": rows["move"].copy(),
                "round": rows["round_number"].copy(),
                "player": [players[v] for v in network.members[rows["membership"]].tolist()],
                "project": [projects[e] for e in network.project_of[rows["membership"]].tolist()],
                **{name: rows[name].copy() for name in ("before", "effort", "welfare")},
            }
        return tables | {"welfare": dict(zip(("round", "welfare"), self._history_of(rows), strict=True))}

    def _all_rows(self, most_rows: int) -> Rows | None:
        from contribgames.dynamics.engine import Engine
        from contribgames.simulation.replay import all_rows

        if _moves_in(self._rows) == self.moves:
            return self._rows
        if self.moves > most_rows:
            return None
        engine = Engine(
            self.start.game._indexed, self.start._efforts, self._options, self._options.first_precision
        )
        return all_rows(engine, self._helps, self.moves, self.state._efforts, most_rows)

    def _history_of(self, rows: Rows) -> tuple[NDArray[Any], Floats]:
        """The end is listed first, so its welfare stands for a round that is there twice."""
        rounds = np.concatenate([[self.rounds], rows["round_number"], [0]])
        rounds, first = np.unique(rounds, return_index=True)
        return rounds, np.concatenate([[self.welfare], rows["welfare"], [self.start.welfare]])[first]

    def _lines(self) -> list[str]:
        verdict = {"limit": "Stopped"}.get(self.status, self.status.capitalize())
        length = f"{counted(self.rounds, 'round')} and {counted(self.moves, 'move')}"
        lines = [f"{verdict} after {length}.", f"Why: {self.reason}.", *basis_lines(self.basis)]
        if cycle := self._ending.cycle:
            lines += map(repr, self.cycle[:_STEPS_SHOWN])
            if cycle.moves > _STEPS_SHOWN:
                lines.append(f"The whole cycle has {counted(cycle.moves, 'move')}.")
        elif self.deviations:
            lines.append(f"A deviation: {self.deviations[0]!r}")
        lines.append(f"Welfare: {figure(self.welfare)}, from {figure(self.start.welfare)} at the start.")
        seeded = "" if self.schedule == "round-robin" else f", seed {self.seed}"
        return [*lines, f"Method: {self.method}{seeded}.", *self.notes]

"""What `simulate_many` returns."""

import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from contribgames.dynamics.endings import Status
from contribgames.model.export.methods import Exportable
from contribgames.model.game import Game
from contribgames.model.results import Result, json_number
from contribgames.runtime.words import counted, figure, listed

if TYPE_CHECKING:
    from contribgames.optima import Optimum

_OTHER_ENDINGS = {"stalled": "stalled", "cycle": "cycled", "limit": "stopped at a limit"}


@dataclass(frozen=True, repr=False, eq=False)
class Runs(Result, Exportable):
    """Runs of one game with different seeds. Each tuple has one entry for each run.

    `simulate` with one of the `seeds` makes that run again, with its record.
    """

    game: Game
    seeds: tuple[int, ...]
    statuses: tuple[Status, ...]
    rounds: tuple[int, ...]
    moves: tuple[int, ...]
    welfares: tuple[float, ...]
    optimum: "Optimum"
    method: str
    interrupted: bool
    notes: tuple[str, ...]

    @property
    def converged_share(self) -> float:
        """The share of the runs that converged."""
        return self.statuses.count("converged") / len(self.statuses)

    def to_dict(self) -> dict[str, Any]:
        """`rounds` and `welfare` give the spread among the runs that converged."""
        table, best = self._tables()["runs"], self.optimum
        return {
            "converged_share": self.converged_share,
            "rounds": _spread(self._of_converged(self.rounds)),
            "welfare": _spread(self._of_converged(self.welfares)),
            "optimum": {"lower": best.welfare, "upper": json_number(best.upper_bound)},
            "runs": [dict(zip(table, run, strict=True)) for run in zip(*table.values(), strict=True)],
            "method": self.method,
            "notes": list(self.notes),
        }

    def _tables(self) -> dict[str, dict[str, list[Any]]]:
        columns = (self.seeds, self.statuses, self.rounds, self.moves, self.welfares)
        return {
            "runs": dict(
                zip(("seed", "status", "rounds", "moves", "welfare"), map(list, columns), strict=True)
            )
        }

    def _of_converged(self, values: Sequence[float]) -> list[float]:
        return [value for value, status in zip(values, self.statuses, strict=True) if status == "converged"]

    def _lines(self) -> list[str]:
        tally, best = Counter[str](self.statuses), self.optimum
        others = listed(
            [f"{tally[status]:,} {word}" for status, word in _OTHER_ENDINGS.items() if tally[status]]
        )
        share = f"{tally['converged']:,} of {counted(len(self.seeds), 'run')} converged"
        lines = [f"{share}; {others}." if others else f"{share}."]
        if tally["converged"]:
            lines.append(f"Rounds to converge: {_in_words(self._of_converged(self.rounds))}.")
            lines.append(f"Welfare in equilibrium: {_in_words(self._of_converged(self.welfares))}.")
        if others:
            ends = zip(self.welfares, self.statuses, strict=True)
            rest = [welfare for welfare, status in ends if status != "converged"]
            lines.append(f"Last welfare without convergence: {_in_words(rest)}.")
        bounds = f"between {figure(best.welfare)} and {figure(best.upper_bound)}"
        lines.append(f"Optimum: {figure(best.welfare) if best.status == 'optimal' else bounds}.")
        seeds = (
            f"seeds {self.seeds[0]} to {self.seeds[-1]}" if len(self.seeds) > 1 else f"seed {self.seeds[0]}"
        )
        return [*lines, f"Method: {self.method}, {seeds}.", *self.notes]


def _spread(values: Sequence[float]) -> dict[str, float] | None:
    if not values:
        return None
    middle = {"median": statistics.median(values), "mean": statistics.fmean(values)}
    return {"min": min(values), **middle, "max": max(values), "sd": statistics.pstdev(values)}


def _in_words(values: Sequence[float]) -> str:
    write = "{:,.0f}".format if isinstance(values[0], int) else figure
    least, most = write(min(values)), write(max(values))
    return least if least == most else f"{least} to {most}, median {write(statistics.median(values))}"

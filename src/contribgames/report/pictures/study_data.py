"""Picks out of a study's table what to plot, and against which settings."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from contribgames.errors import InputError
from contribgames.report.pictures.study_table import StudyTable, study_table_of
from contribgames.runtime.arrays import Floats
from contribgames.runtime.text import listed, suggestion

_NAMES = {
    "anarchy": "Price of anarchy",
    "ratio": "Optimum ÷ equilibrium found",
    "solve_welfare": "Welfare of the equilibrium found",
    "optimum_welfare": "Welfare of the best state found",
    "simulate_rounds": "Rounds of the dynamics",
    "simulate_moves": "Moves of the dynamics",
    "simulate_welfare": "Welfare after the dynamics",
    "stability": "Price of stability",
}
_RATIOS = ("anarchy", "stability", "ratio")


@dataclass(frozen=True, eq=False)
class StudyData:
    """For each game an interval, which is a point where the value is exact, and NaN where there is none."""

    table: StudyTable
    x: str | None
    y: str
    by: str | None
    lower: Floats
    upper: Floats

    @property
    def name(self) -> str:
        return _NAMES.get(self.y, self.y)

    @property
    def is_ratio(self) -> bool:
        return self.y in _RATIOS

    @property
    def pooled(self) -> list[str]:
        """The settings that vary, but are not told apart."""
        return [name for name in _varying(self.table) if name not in (self.x, self.by)]

    @property
    def without_equilibrium(self) -> int:
        """How many games lack a value, and are proven to have no equilibrium."""
        names = [name for name in ("prices_status", "solve_status") if name in self.table.columns]
        proven = [[status == "none" for status in self.table.columns[name]] for name in names]
        return int((np.any(proven, axis=0) & np.isnan(self.lower)).sum())

    @property
    def bound_of_two_applies(self) -> bool:
        """The paper's bound is for graphs, and for concepts that let pairs move."""
        models, concepts = (set(self.table.distinct(name)) for name in ("model", "concept"))
        return self.is_ratio and bool(models) and not models & {"teams", None} and "nash" not in concepts


def study_data_of(frame: Any, x: str | None, y: str | None, by: str | None) -> StudyData:
    table = study_table_of(frame)
    if not len(table):
        raise InputError("there is nothing to draw: the table has no rows")
    y = y or _first_measure(table)
    for name in (x, by, None if f"{y}_lower" in table.columns and f"{y}_upper" in table.columns else y):
        if name is not None and name not in table.columns:
            hint = suggestion(str(name), [*table.columns, "anarchy", "stability"])
            known = listed(list(table.columns), most=40)
            raise InputError(f"the table has no column {name!r}; it has {known}.{hint}")
    free = [name for name in _varying(table) if name not in (x, by)]
    if x is None:
        x = "reward" if "reward" in free else next(iter(free), None)
    by = by or next((name for name in free if name != x and len(table.distinct(name)) <= 6), None)
    return StudyData(table, x, y, by, *_interval(table, y))


def _varying(table: StudyTable) -> list[str]:
    names = list(table.columns)
    if "row" not in names or "repeat" not in names:
        return []
    settings = names[names.index("row") + 1 : names.index("repeat")]
    return [name for name in settings if len(table.distinct(name)) > 1]


def _first_measure(table: StudyTable) -> str:
    present = [name for name in _NAMES if name in table.columns or f"{name}_upper" in table.columns]
    if not present:
        raise InputError("the table holds no measure of a study; name the column to plot with y=")
    return next((name for name in present if not np.isnan(_interval(table, name)[0]).all()), present[0])


def _interval(table: StudyTable, name: str) -> tuple[Floats, Floats]:
    if name in table.columns:
        return table.numbers(name), table.numbers(name)
    lower, upper = table.numbers(f"{name}_lower"), table.numbers(f"{name}_upper")
    if "prices_status" in table.columns:  # Bounds that hold only if an equilibrium exists measure nothing.
        lower = np.where([status == "unknown" for status in table.columns["prices_status"]], np.nan, lower)
    return lower, upper

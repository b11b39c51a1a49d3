"""A study's results in brief: one line for each combination of settings."""

from dataclasses import dataclass
from typing import Any

import polars as pl

from contribgames.model.results import Result, json_number
from contribgames.runtime.text import counted, listed
from contribgames.sweep.evaluate import STATUSES
from contribgames.sweep.study import Study

_MOST_LINES = 60
_TOLD = {"done": "done", "open": "left open", "timeout": "timed out", "failed": "failed"}


@dataclass(frozen=True, repr=False)
class StudySummary(Result):
    """`groups` has the `settings` that vary, and then each figure over the games that have it."""

    study: str
    statuses: dict[str, int]
    settings: list[str]
    groups: list[dict[str, Any]]

    def to_dict(self) -> dict[str, Any]:
        groups = [{name: _json(value) for name, value in group.items()} for group in self.groups]
        return {"study": self.study, "games": sum(self.statuses.values()), **self.statuses, "groups": groups}

    def _lines(self) -> list[str]:
        told = [f"{count:,} {_TOLD[status]}" for status, count in self.statuses.items() if count]
        lines = [f"{counted(sum(self.statuses.values()), 'game')}: {listed(told)}."]
        groups = self.groups[:_MOST_LINES]
        columns = [self._column(name, [group[name] for group in groups]) for name in groups[0]]
        lines += ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]
        if left := len(self.groups) - len(groups):
            lines.append(f"… and {counted(left, 'more line')}; --json has them all.")
        if len(told) > 1 or not self.statuses["done"]:
            lines.append(
                "Each figure is over the games that have it. The column 'note' says why others lack it."
            )
        return lines

    def _column(self, name: str, values: list[Any]) -> list[str]:
        heading = name if name in self.settings else name.replace("_", " ")
        cells = [heading, *map(_shown, values)]
        align = str.ljust if any(isinstance(value, str) for value in values) else str.rjust
        return [align(cell, max(map(len, cells))) for cell in cells]


def summarise(study: Study, settings: list[str], results: pl.DataFrame) -> StudySummary:
    statuses = {status: int((results["status"] == status).sum()) for status in STATUSES}
    figures = {"games": pl.len()}
    figures |= {status: (pl.col("status") == status).sum() for status in STATUSES[1:] if statuses[status]}
    figures |= _figures(study.measures)
    varying = [name for name in settings if results[name].n_unique() > 1]
    first_row = (pl.col("row") - pl.col("repeat")).alias("combination")
    numbers = results.group_by(first_row, maintain_order=True).agg(**figures).drop("combination")
    labels = results.filter(pl.col("repeat") == 1)
    # A parameter may share its name with a figure.
    names = {name: f"game.{name}" if name in figures else name for name in varying}
    groups = [
        {names[name]: label[name] for name in varying} | row
        for label, row in zip(labels.iter_rows(named=True), numbers.iter_rows(named=True), strict=True)
    ]
    return StudySummary(study.id, statuses, list(names.values()), groups)


def _figures(measures: tuple[str, ...]) -> dict[str, pl.Expr]:
    figures = {}
    if "solve" in measures:
        figures["found"] = (pl.col("solve_status") == "found").sum()
        figures["mean_welfare"] = pl.col("solve_welfare").mean()
    if "optimum" in measures:
        figures["mean_optimum"] = _interval("optimum_welfare", "optimum_upper_bound", "mean")
    if "solve" in measures and "optimum" in measures:
        figures["mean_ratio"] = pl.col("ratio").mean()
        figures["max_ratio"] = pl.col("ratio").max()
    if "prices" in measures:
        figures["priced"] = pl.col("anarchy_lower").count()
        figures["mean_anarchy"] = _interval("anarchy_lower", "anarchy_upper", "mean")
        figures["max_anarchy"] = _interval("anarchy_lower", "anarchy_upper", "max")
        figures["mean_stability"] = _interval("stability_lower", "stability_upper", "mean")
    if "simulate" in measures:
        converged = pl.col("simulate_status") == "converged"
        figures["converged"] = converged.sum()
        figures["mean_rounds"] = pl.col("simulate_rounds").filter(converged).mean()
    return figures


def _interval(lower: str, upper: str, statistic: str) -> pl.Expr:
    """An interval that has no ends is left out."""
    low, high = (getattr(pl.col(end), statistic)() for end in (lower, upper))
    return pl.when(low.is_not_null()).then(pl.struct(lower=low, upper=high))


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return " to ".join(dict.fromkeys(map(_shown, value.values())))
    if isinstance(value, float):
        return f"{value:.4g}" if abs(value) < 1e3 or abs(value) >= 1e15 else f"{value:.0f}"
    return "-" if value is None else str(value)


def _json(value: Any) -> Any:
    if isinstance(value, dict):
        return {end: json_number(number) for end, number in value.items()}
    return json_number(value) if isinstance(value, float) else value

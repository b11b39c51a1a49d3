"""Charts of the dynamics: the welfare along one run, and how many runs ended."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from contribgames.report import palette
from contribgames.report.panels import optimum_name
from contribgames.report.pictures.canvas import Canvas, add_legend, name_axes, set_titles
from contribgames.report.text import brief
from contribgames.runtime.text import counted
from contribgames.simulation import Runs, Simulation

_INCHES = (4.8, 3.0)
_MOST_DOTS = 60
_MARK: dict[str, Any] = {"linestyle": "none", "markersize": 4.5, "markeredgewidth": 0, "alpha": 0.6}
_ENDINGS = {"converged": "converged", "stalled": "stalled", "cycle": "cycled", "limit": "stopped at a limit"}


def draw_simulation(canvas: Canvas, run: Simulation, title: str | None) -> Axes:
    ax = canvas.chart_axes(_INCHES)
    rounds, welfare = np.array(run.history, float).T
    dots: dict[str, Any] = {"marker": "o", "markersize": 2.5} if len(rounds) <= _MOST_DOTS else {}
    ax.plot(rounds, welfare, drawstyle="steps-post", color=palette.SERIES[0], linewidth=1.1, **dots)
    if run.cycle_start is not None:
        lap = ax.axvspan(run.cycle_start, run.rounds, color=palette.DEVIATION, alpha=0.12, linewidth=0)
        add_legend(ax, [lap], ["repeats for ever"], loc="lower right")
    _name_axes(ax, "Round", "Welfare")
    ending = f"{_ENDINGS[run.status].capitalize()} after {counted(run.moves, 'move')}"
    thinned = f" The line is drawn through {len(run.steps):,} of the moves." * (len(run.steps) < run.moves)
    default = f"{ending}: welfare {brief(run.welfare, 5)}"
    set_titles(ax, default if title is None else title, f"{run.method.capitalize()}.{thinned}")
    return ax


def draw_runs(canvas: Canvas, runs: Runs, title: str | None) -> Axes:
    ax = canvas.chart_axes((_INCHES[0] + 1, _INCHES[1]))
    ends, entries = np.array([runs.rounds, runs.welfares], float), dict[str, Any]()
    for number, (status, word) in enumerate(_ENDINGS.items()):
        if chosen := [at for at, ended in enumerate(runs.statuses) if ended == status]:
            style: dict[str, Any] = {"marker": palette.MARKERS[number], "color": palette.SERIES[number]}
            marks = ax.plot(*ends[:, chosen], **_MARK, **style)
            entries[f"{len(chosen):,} {word}"] = marks[0]
    best, line = runs.optimum, dict[str, Any](color=palette.DEVIATION, linewidth=0.9, zorder=1)
    name = optimum_name(best.status == "optimal").lower()
    entries[name] = ax.axhline(best.welfare, linestyle=(0, (4, 2)), **line)
    if best.status != "optimal" and math.isfinite(best.upper_bound):
        entries["bound on the optimum"] = ax.axhline(best.upper_bound, linestyle=(0, (1, 2)), **line)
    ax.margins(y=0.08)
    ax.autoscale_view()
    _name_axes(ax, "Rounds", "Last welfare")
    add_legend(ax, list(entries.values()), list(entries), **canvas.legend_place)
    default = f"{runs.statuses.count('converged'):,} of {counted(len(runs.seeds), 'run')} converged"
    default += f"; {runs.not_made:,} more not made" * bool(runs.not_made)
    set_titles(ax, default if title is None else title, f"{runs.method.capitalize()}; one mark for each run.")
    return ax


def _name_axes(ax: Axes, x: str, y: str) -> None:
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: brief(value)))
    name_axes(ax, x, y)

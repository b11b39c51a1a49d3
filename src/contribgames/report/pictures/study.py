"""A study's results: one mark for each game, grouped by up to two settings."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from contribgames.errors import InputError
from contribgames.inefficiency.result import EXACT_WITHIN
from contribgames.model.construction.values import number_in
from contribgames.report import palette
from contribgames.report.pictures.canvas import Canvas, add_legend, name_axes, set_titles
from contribgames.report.pictures.fonts import NORMAL, plain, width_of
from contribgames.report.pictures.study_data import StudyData
from contribgames.report.text import brief, shortened
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.text import counted, listed

_MOST_GROUPS = 40
_GROUP_WIDTH = 0.8
_HOLLOW: dict[str, Any] = {"markerfacecolor": "white", "markeredgewidth": 0.5, "markersize": 2.6}
_INFINITE: dict[str, Any] = {"marker": "x", "markeredgewidth": 0.8}


def draw_study(canvas: Canvas, data: StudyData, title: str | None) -> Axes:
    (groups, group_of), (series, series_of) = _categories(data, data.x), _categories(data, data.by)
    width = float(np.clip(3.0 + 0.27 * len(groups) * (1 + len(series) / 2), 4.8, 10))
    slanted = max(width_of(name, NORMAL) for name in groups) > 60 * (width - 2) / len(groups)
    ax = canvas.chart_axes((width, 3.3 + 0.7 * slanted))
    low, high = _range(data)
    slot, known = _GROUP_WIDTH / len(series), ~np.isnan(data.lower)
    for number in range(len(series)):
        for group in range(len(groups)):
            rows = np.flatnonzero(known & (group_of == group) & (series_of == number))
            centre = group + (number - (len(series) - 1) / 2) * slot
            _draw_games(ax, centre, slot, data.lower[rows], data.upper[rows], number, high)
    ax.set(xlim=(-0.55, len(groups) - 0.45), ylim=(low, high))
    slant: dict[str, Any] = {"rotation": 28, "ha": "right", "rotation_mode": "anchor"} if slanted else {}
    ax.set_xticks(range(len(groups)), groups, **slant, **plain("".join(groups)))
    if data.bound_of_two_applies:
        ax.axhline(2, color=palette.DEVIATION, linewidth=0.9, linestyle=(0, (4, 2)))
        place: dict[str, Any] = {"xycoords": ax.get_yaxis_transform(), "textcoords": "offset points"}
        style = plain("", colour=palette.DEVIATION)
        ax.annotate("the paper's bound of 2", (1, 2), (0, 3), ha="right", **place, **style)
    name_axes(ax, data.x or "", data.name)
    _draw_legend(ax, data, series, canvas.legend_place)
    default = f"{data.name} in {counted(int(known.sum()), 'game')}"
    set_titles(ax, default if title is None else title, _note(data))
    return ax


def _categories(data: StudyData, column: str | None) -> tuple[list[str], Ints]:
    """Name a setting's values, numbers in rising order and texts as they come, and number each row's."""
    if column is None:
        return ["all games"], np.zeros(len(data.table), int)
    cells, values = data.table.columns[column], data.table.distinct(column)
    if all(value is None or number_in(value) is not None for value in values):
        values.sort(key=lambda value: -np.inf if value is None else value)
    if len(values) > _MOST_GROUPS:
        raise InputError(
            f"cannot group by {column!r}: it has {len(values):,} values, and a plot fits {_MOST_GROUPS}"
        )
    names = [
        brief(value, 6) if isinstance(value, float) else shortened("–" if value is None else value, 40)
        for value in values
    ]
    numbers = {repr(value): number for number, value in enumerate(values)}
    return names, np.array([numbers[repr(cell)] for cell in cells])


def _range(data: StudyData) -> tuple[float, float]:
    ends = np.concatenate([data.lower, data.upper, [1] * data.is_ratio, [2] * data.bound_of_two_applies])
    ends = ends[np.isfinite(ends)]
    low, high = (ends.min(), ends.max()) if len(ends) else (0.0, 1.0)
    span = high - low or abs(high) or 1.0
    return low - 0.05 * span, high + 0.1 * span


def _is_exact(lower: Floats, upper: Floats) -> Any:
    return np.isclose(lower, upper, rtol=EXACT_WITHIN, atol=0)


def _style(number: int) -> dict[str, Any]:
    colour, marker = (choices[number % len(choices)] for choices in (palette.SERIES, palette.MARKERS))
    return {"color": colour, "marker": marker, "markersize": 3, "markeredgewidth": 0, "linestyle": "none"}


def _draw_games(
    ax: Axes, centre: float, slot: float, lower: Floats, upper: Floats, series: int, top: float
) -> None:
    """Stand the games side by side in rising order, so that none hides another."""
    order = np.lexsort((upper, lower))
    lower, upper = lower[order], upper[order]
    places = centre + 0.8 * slot * ((np.arange(len(order)) + 0.5) / max(len(order), 1) - 0.5)
    exact, infinite, style = _is_exact(lower, upper), np.isinf(lower), _style(series)
    spans = (places[~exact], lower[~exact], np.fmin(upper[~exact], top))
    ax.vlines(*spans, style["color"], linewidth=0.6, alpha=0.35, snap=False)
    ax.plot(*spans[:2], **(style | _HOLLOW))
    ax.plot(places[exact & ~infinite], lower[exact & ~infinite], alpha=0.85, **style)
    ax.plot(places[infinite], np.full(infinite.sum(), top), clip_on=False, **(style | _INFINITE))


def _draw_legend(ax: Axes, data: StudyData, series: list[str], place: dict[str, Any]) -> None:
    entries = {f"{data.by}: {name}": _style(at) for at, name in enumerate(series) if data.by}
    known = ~np.isnan(data.lower)
    grey = _style(0) | {"color": palette.MUTED}
    if not _is_exact(data.lower[known], data.upper[known]).all():
        entries |= {
            "exact": grey,
            "lower bound": grey | _HOLLOW,
            "up to the upper bound": grey | {"marker": "|", "markersize": 9, "markeredgewidth": 0.6},
        }
    if np.isinf(data.lower).any():
        entries["infinite"] = grey | _INFINITE
    if entries:
        handles = [Line2D([], [], **style) for style in entries.values()]
        labels = [shortened(label, 48) for label in entries]
        add_legend(ax, handles, labels, handletextpad=0.2, **place)


def _note(data: StudyData) -> str:
    none = data.without_equilibrium
    causes = {"without an equilibrium": none, "without a value": int(np.isnan(data.lower).sum()) - none}
    missing = [f"{counted(count, 'game')} {cause}" for cause, count in causes.items() if count]
    notes = [f"Left out: {listed(missing)}."] * bool(missing)
    notes += [f"Pooled over {listed(data.pooled)}."] * bool(data.pooled)
    return " ".join(notes)
